// Readings and results through a real Mosquitto, on the site's own loopback address.

#include <fmt/core.h>

#include <csignal>
#include <list>
#include <nlohmann/json.hpp>

#include "tests/deploy/checks.hpp"

namespace starling::test {
namespace {

/// A broker that lets in one user, and keeps nothing when it restarts.
class Broker {
 public:
  static constexpr const char* kPort = "7883";
  static constexpr const char* kPassword = "$(x);'y";

  /// `more` is further lines of its configuration.
  explicit Broker(const Site& site, const std::string& more = "") : site_(site) {
    must_run({"mosquitto_passwd", "-c", "-b", site.path("passwords"), "house", kPassword});
    // As root, Mosquitto would otherwise become a user who cannot read the site's files.
    site.write("broker.conf", fmt::format("user root\nlistener {} {}\npassword_file {}\n{}", kPort,
                                          site.address, site.path("passwords"), more));
  }

  void start() {
    process_.emplace(Words{"env", "PATH=/usr/sbin:/usr/local/sbin:/usr/bin", "mosquitto", "-c",
                           site_.path("broker.conf")});
    REQUIRE(eventually([&] { return contains(process_->errors(), " running") || !process_->running(); }));
    REQUIRE_MESSAGE(process_->running(), process_->errors());
  }
  void stop() { process_.reset(); }
  std::string log() const { return process_ ? process_->errors() : ""; }
  static std::string login() { return fmt::format("-u house\n-P {}\n", kPassword); }

  Words client(const std::string& program, const std::string& topic) const {
    return {program, "-h", site_.address, "-p", kPort, "-u", "house", "-P", kPassword, "-t", topic};
  }
  std::string next_message(const std::string& topic) const {
    return must_run(client("mosquitto_sub", topic) + Words{"-C", "1", "-W", "120"});
  }

  /// The sensors go on sending, as real ones do, until a result with this mean comes out.
  void await_mean(const std::map<std::string, double>& readings, double mean) const {
    std::string result;
    const bool came = eventually([&] {
      for (const auto& [node, value] : readings) {
        const std::string message = fmt::format("{{\n  \"battery\": 97,\n  \"temperature\": {}\n}}", value);
        must_run(client("mosquitto_pub", "my sensors/" + node) + Words{"-m", message});
      }
      result = next_message("house/mean/#");  // failures too, which come while no reading has
      return reports(result, "converged", mean);
    });
    REQUIRE_MESSAGE(came, result);
    CHECK(field(result, "readings") == "3");
  }

 private:
  const Site& site_;
  std::optional<Process> process_;
};

TEST_CASE("readings go in and the mean comes out through Mosquitto, and again after it restarts" *
          doctest::test_suite("mqtt")) {
  if (!have("mosquitto_passwd") || !have("mosquitto_sub")) return;
  const Site site;
  Broker broker(site);
  site.deploy({"--mqtt-broker", site.address + ':' + Broker::kPort, "--mqtt-readings", "my sensors/{node}",
               "--mqtt-results", "house/mean", "--mqtt-unit", "°C", "--reading-field", "temperature",
               "--period", "0.4", "--timeout", "60"});
  std::list<Process> nodes;
  for (const std::string node : {"kitchen", "attic", "cellar"}) {
    site.write("fleet/" + node + "/mqtt.secret", Broker::login());
    nodes.emplace_back(Words{program("starling-mqtt"), site.path("fleet/" + node + "/node.toml")});
  }
  const auto logs = [&](const char* text) {
    return eventually([&] { return contains(nodes.front().errors(), text); });
  };
  REQUIRE(logs("cannot subscribe"));

  for (const double attic : {27.0, 30.0}) {
    broker.start();
    broker.await_mean({{"kitchen", 21.5}, {"attic", attic}, {"cellar", 11.5}}, (33 + attic) / 3);
    const auto sensor = nlohmann::json::parse(broker.next_message("homeassistant/sensor/+/+/config"));
    CHECK(sensor.at("state_topic").get<std::string>() == "house/mean");
    CHECK(sensor.at("unit_of_measurement").get<std::string>() == "°C");
    const std::size_t logged = nodes.front().errors().size();
    broker.stop();
    REQUIRE(eventually([&] { return contains(nodes.front().errors().substr(logged), "cannot publish"); }));
  }

  for (Process& node : nodes) node.signal(SIGTERM);
  for (Process& node : nodes) {
    const Finished finished = node.wait();
    CHECK(finished.status == 0);
    check_has(finished.out, "converged");
  }
  // The clients and the shells that supervise them carry the broker's address or the site's path.
  CHECK(eventually([&] {
    return run({"pgrep", "-f", site.path("fleet") + "|-h " + site.address + " "}).status == 1;
  }));
}

/// Deploys for a radio whose node 1, "Living room \"A&B\"", has only `attic` for company.
void deploy_named_radio(const Site& site, const Words& flags) {
  site.write("pair.csv",
             "source,target\nattic,\"Living room \"\"A&B\"\"\"\n\"Living room \"\"A&B\"\"\",attic\n");
  must_run(Words{program("starling-deploy"), site.path("pair.csv"), "--radio", "--method", "gather", "-o",
                 site.path("fleet")} +
           flags);
}

TEST_CASE("a radio's topics have the nodes' names, and mqtt.secret may give the port and a client id" *
          doctest::test_suite("mqtt")) {
  if (!have("mosquitto_passwd") || !have("mosquitto_sub")) return;
  const Site site;
  Broker broker(site);
  broker.start();
  deploy_named_radio(site, {"--mqtt-broker", site.address + ":7884", "--mqtt-readings", "my sensors/{node}",
                            "--mqtt-results", "mean/{node}", "--reading-field", "temperature", "--period",
                            "0.4", "--slot", "0.01"});
  site.write("fleet/mqtt.secret", Broker::login() + fmt::format("-p {}\n-i house\n", Broker::kPort));
  std::list<Process> nodes;
  for (const int index : {0, 1}) {
    nodes.emplace_back(Words{program("starling-mqtt"), site.path("fleet/node.toml"), "--index",
                             std::to_string(index), "--listen",
                             fmt::format("udp://{}:740{}", site.address, index), "--send",
                             fmt::format("udp://{}:740{}", site.address, 1 - index)});
  }
  const std::string room = "Living room \"A&B\"";
  CHECK(eventually([&] {
    for (const auto& [node, value] : {std::pair<std::string, int>("attic", 10), {room, 20}}) {
      must_run(broker.client("mosquitto_pub", "my sensors/" + node) +
               Words{"-m", fmt::format(R"({{"temperature":{}}})", value)});
    }
    return reports(broker.next_message("mean/" + room), "converged", 15);
  }));
  const std::string index = site.read("fleet/nodes.csv").find("0,attic") == std::string::npos ? "0" : "1";
  const auto sensor =
      nlohmann::json::parse(broker.next_message("homeassistant/sensor/+/mean0_" + index + "/config"));
  CHECK(sensor.at("name").get<std::string>() == "Mean at " + room);
  CHECK(sensor.at("state_topic").get<std::string>() == "mean/" + room);
  check_has(broker.log(), "as house-1-sub");
  CHECK_FALSE(contains(broker.log(), "already connected"));
}

/// A fleet of one node, whose lines of standard input are its readings.
Words lone_node(const Site& site, const Words& flags, const std::string& secret) {
  must_run(Words{program("starling-deploy"), "--radio", "--nodes", "1", "--slot", "0.01", "-o",
                 site.path("fleet"), "--mqtt-results", "mean"} +
           flags);
  site.write("fleet/mqtt.secret", secret);
  return {program("starling-mqtt"),
          site.path("fleet/node.toml"),
          "--index",
          "0",
          "--listen",
          fmt::format("udp://{}:7400", site.address)};
}

TEST_CASE("a failure stays off a shared topic, and what the broker denies is logged" *
          doctest::test_suite("mqtt")) {
  if (!have("mosquitto_passwd") || !have("mosquitto_sub")) return;
  const Site site;
  Broker broker(site,
                fmt::format("log_type all\nacl_file {}\n", site.write("acl", "user house\ntopic mean\n")));
  broker.start();
  Process listener(broker.client("mosquitto_sub", "mean") + Words{"-C", "2"});
  REQUIRE(eventually([&] { return contains(broker.log(), "Sending SUBACK"); }));
  Process node(lone_node(site, {"--mqtt-broker", site.address + ':' + Broker::kPort}, Broker::login()));
  node.send("5\nunplugged\n");
  CHECK(eventually([&] { return contains(node.errors(), "cannot publish to mean/failed: "); }));
  node.send("7\n");
  CHECK(reports(listener.read_line(), "converged", 5));
  CHECK(reports(listener.read_line(), "converged", 7));
  check_has(node.errors(), "cannot announce the sensor to Home Assistant: homeassistant/sensor/");
  check_has(node.errors(), "Not authorized");
}

TEST_CASE("with --cafile in mqtt.secret and no port given, results go over TLS to port 8883" *
          doctest::test_suite("mqtt")) {
  if (!have("mosquitto_passwd") || !have("mosquitto_sub") || !have("openssl")) return;
  const Site site;
  const std::string certificate = site.path("broker.pem"), key = site.path("broker.key");
  must_run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", "/CN=broker", "-addext", "subjectAltName=IP:" + site.address, "-keyout", key, "-out",
            certificate});
  Broker broker(site,
                fmt::format("listener 8883 {}\ncertfile {}\nkeyfile {}\n", site.address, certificate, key));
  broker.start();
  Process node(lone_node(site, {"--mqtt-broker", site.address}, Broker::login() + "--cafile " + certificate));
  node.send("5\n");
  check_has(broker.next_message("homeassistant/sensor/+/+/config"), R"("state_topic":"mean")");
  check_has(broker.log(), "on port 8883.\n");
}

TEST_CASE("{node} in a topic is the node's own name, unless no topic can hold it") {
  const Site site;
  site.write("links.csv", "source,target\nLiving room,C++\nC++,Living room\n");
  site.host_locally({"Living room", "C++"});
  site.deploy({"--mqtt-broker", "broker.example", "--mqtt-readings", "zigbee2mqtt/{node}"});
  check_has(site.read("fleet/" + folder_name("Living room") + "/mqtt.conf"), "=zigbee2mqtt/Living room\n");
  check_has(site.read("fleet/" + folder_name("C++") + "/mqtt.conf"),
            "=zigbee2mqtt/" + instance_name("C++") + '\n');
}

TEST_CASE("Home Assistant's value outlasts three slow epochs and the wait for a dead node") {
  const Site site;
  const auto summary = nlohmann::json::parse(
      must_run({program("starling-deploy"), "--radio", "--nodes", "200", "--method", "gather", "--slot", "30",
                "--timeout", "3000", "--newest", "--mqtt-broker", "broker.example", "--mqtt-results", "mean",
                "-o", site.path("fleet"), "--json"}));
  const double epoch = 30 * summary.at("gather_slots").get<double>();
  REQUIRE(epoch > 100);
  CHECK(std::stod(field(site.read("fleet/mqtt.conf"), "expire_after")) == std::ceil(3 * epoch + 3000 + 60));
}

TEST_CASE("a topic for each node gives Home Assistant a sensor for each node and component") {
  const Site site;
  const Words flags{"--mqtt-broker",  "[2001:db8::1]",  "--mqtt-readings", "in/{node}",
                    "--mqtt-results", "out/\"{node}\"", "--length",        "2",
                    "--relay",        "cellar"};
  site.deploy(flags);
  const std::string attic = site.read("fleet/attic/mqtt.conf");
  check_has(attic, "\nhost=2001:db8::1\nreadings=in/attic\nresults=out/\"attic\"\n");
  const auto sensor = nlohmann::json::parse(attic.substr(attic.rfind("/config ") + 8));
  CHECK(sensor.at("name").get<std::string>() == "Mean 2 at attic");
  CHECK(sensor.at("unique_id").get<std::string>().ends_with("_mean1_1"));
  CHECK(sensor.at("state_topic").get<std::string>() == "out/\"attic\"");
  CHECK(sensor.at("value_template").get<std::string>() ==
        "{{ value_json.value[1] if value_json.value else None }}");
  CHECK_FALSE(contains(site.read("fleet/cellar/mqtt.conf"), "readings="));
  check_has(site.read("fleet/attic/service.env"), "STARLING_PROGRAM=starling-mqtt");

  check_has(site.deploy(flags + Words{"--mqtt-discovery", "off"}),
            "'kitchen', 'attic', 'cellar': MQTT settings");
  CHECK_FALSE(contains(site.read("fleet/attic/mqtt.conf"), "discovery="));
  site.deploy();
  CHECK_FALSE(site.files().contains("attic/mqtt.conf"));
  const Finished unconfigured = run({program("starling-mqtt"), site.path("fleet/attic/node.toml")});
  CHECK(unconfigured.status == 2);
  check_has(unconfigured.err, "mqtt.conf: cannot read");
}

TEST_CASE("MQTT flags that cannot work are refused") {
  const Site site;
  check_refused(site, {"--mqtt-results", "mean"}, "MQTT needs --mqtt-broker");
  check_refused(site, {"--mqtt-results", "mean", "--mqtt-broker", "mqtt://broker.example"},
                "takes HOST, HOST:PORT");
  const std::vector<std::pair<Words, std::string>> cases{
      {{}, "MQTT needs"},
      {{"--mqtt-readings", "sensor"}, "every node would read the same sensor"},
      {{"--mqtt-readings", "{node}/#"}, "no + or #"},
      {{"--mqtt-readings", "{node}", "--mqtt-results", "{node}"}, "must differ"},
      {{"--mqtt-readings", "{node}", "--reading-file", "x"}, "only one of"},
      {{"--mqtt-results", "mean\nhost=other"}, "control characters"},
      {{"--mqtt-readings", "{node}", "--mqtt-unit", "Pa"}, "--mqtt-unit needs --mqtt-results"}};
  for (const auto& [flags, cause] : cases)
    check_refused(site, flags + Words{"--mqtt-broker", "broker.example"}, cause);
}

}  // namespace
}  // namespace starling::test
