#include "deploy/mqtt.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <starling/error.hpp>

#include "base/quote.hpp"
#include "deploy/names.hpp"
#include "network/files/text/words.hpp"
#include "node/config/address.hpp"

namespace starling {
namespace {

/// Who a node is to the broker. In a radio's bundle these are marks, which starling-mqtt fills in.
struct MqttIdentity {
  std::string fleet_id;
  std::string name;      ///< Replaces "{node}" in topics.
  std::string instance;  ///< The same where a space is not allowed.
  std::string index;     ///< Tells the node's sensor from others in Home Assistant.
};

/// No topic can hold a wildcard, so a name with one goes by its escaped form.
std::string name_in_topics(const std::string& name) {
  return name.find_first_of("+#") == std::string::npos ? name : instance_name(name);
}

bool has_port(const std::string& broker) {
  return broker.find(':') != std::string::npos && !broker.ends_with(']');
}

Address broker_address(const std::string& text) {
  try {
    Address address = Address::parse(fmt::format("tcp://{}{}", text, has_port(text) ? "" : ":1883"));
    if (!address.wildcard()) return address;
  } catch (const InputError&) {
    // Its message is about a ZeroMQ endpoint, which is not what the operator wrote.
  }
  throw InputError(
      fmt::format("--mqtt-broker takes HOST, HOST:PORT or [IPv6]:PORT, not {}", in_quotes(text)));
}

bool differs_by_node(const std::string& topic, const MqttIdentity& node) {
  return topic.find(kNodeMark) != std::string::npos ||
         (node.index == kIndexMark && topic.find(kIndexMark) != std::string::npos);
}

/// One topic, so no wildcard: with several sensors behind it, whichever spoke last would be the reading.
std::string mqtt_topic(const std::string& pattern, const std::string& instance, std::string_view flag) {
  std::string topic = expand_line(pattern, instance, flag);
  if (topic.find_first_of("+#") != std::string::npos) {
    throw InputError(fmt::format("{} takes one topic, with no + or #; {{node}} stands for the node", flag));
  }
  return topic;
}

/// Home Assistant drops a value that is this old: three results have not come, although the fleet has had the
/// time to give up on a dead node.
std::chrono::seconds expiry(const NodeConfig& config, RadioConfig::Seconds epoch_time) {
  const ReadingConfig& reading = config.reading;
  if (reading.polled()) epoch_time += reading.timeout;
  const auto between_results = std::max<RadioConfig::Seconds>(reading.period, epoch_time);
  return std::chrono::ceil<std::chrono::seconds>(3 * between_results + config.core.timeout +
                                                 std::chrono::minutes(1));
}

/// One number of the results, as Home Assistant shows it.
struct HomeSensor {
  std::string object, name;
  std::string value;  ///< A Jinja expression.
  /// Another, for its attributes. Empty: all the result's fields. Unset: none.
  std::optional<std::string> attributes;
};

/// A user's text as a Jinja string, in which nothing can end the string or the expression.
std::string jinja_string(std::string_view text) {
  std::string literal = "'";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    literal +=
        code >= 0x80 || std::isalnum(code) != 0 ? std::string(1, letter) : fmt::format("\\x{:02x}", code);
  }
  return literal + '\'';
}

/// The sensors for the k-th number of a reading.
std::vector<HomeSensor> home_sensors(const NodeConfig& config, std::size_t k) {
  const std::string number = config.core.length > 1 ? fmt::format(" {}", k + 1) : "";
  const auto field = [&](std::string_view name) {
    return fmt::format("value_json.{0}[{1}] if value_json.{0} else None", name, k);
  };
  const auto whose = [&](std::string_view name) {
    return fmt::format("dict(node={}) | tojson", field(name));
  };
  const auto object = [&](std::string_view name) { return fmt::format("{}{}", name, k); };
  std::vector<HomeSensor> sensors;
  sensors.push_back({object("mean"), "Mean" + number, field("value"), ""});
  if (!config.timed) return sensors;
  sensors.push_back({object("minimum"), "Minimum" + number, field("minimum"), whose("minimum_at")});
  sensors.push_back({object("maximum"), "Maximum" + number, field("maximum"), whose("maximum_at")});
  sensors.push_back({object("median"), "Median" + number, field("median"), std::nullopt});
  for (const Zone& zone : config.timed->zones) {
    sensors.push_back({object("zone_" + fingerprint(zone.name) + '_'),
                       fmt::format("Mean{} in {}", number, zone.name),
                       fmt::format("value_json.zones[{0}].mean[{1}] if {0} in value_json.zones else None",
                                   jinja_string(zone.name), k),
                       std::nullopt});
  }
  return sensors;
}

/// The topic and the message that announce a sensor: https://www.home-assistant.io/integrations/sensor.mqtt
std::string discovery_line(const Settings& settings, const MqttIdentity& node, const std::string& results,
                           std::optional<std::chrono::seconds> expire_after, const HomeSensor& sensor) {
  const std::string prefix = mqtt_topic(settings.mqtt.discovery, node.instance, "--mqtt-discovery");
  if (prefix.find(' ') != std::string::npos) throw InputError("--mqtt-discovery must not hold a space");
  const std::string device = "starling_" + node.fleet_id;
  std::string object = sensor.object;
  std::string name = sensor.name;
  // Nodes that share a topic for results announce one and the same sensor.
  if (differs_by_node(settings.mqtt.results.value_or(""), node)) {
    object += '_' + node.index;
    name += " at " + node.name;
  }
  std::string optional;
  if (settings.mqtt.unit) {
    optional +=
        R"(,"unit_of_measurement":)" + quote(expand_line(*settings.mqtt.unit, node.instance, "--mqtt-unit"));
  }
  if (expire_after) optional += fmt::format(R"(,"expire_after":{})", expire_after->count());
  if (sensor.attributes) optional += R"(,"json_attributes_topic":)" + quote(results);
  if (sensor.attributes && !sensor.attributes->empty())
    optional += R"(,"json_attributes_template":)" + quote("{{ " + *sensor.attributes + " }}");
  return fmt::format(
      R"(discovery={0}/sensor/{1}/{2}/config {{"name":{3},"unique_id":"{1}_{2}","state_topic":{4},)"
      R"("value_template":{5},"state_class":"measurement"{6},)"
      R"("device":{{"identifiers":["{1}"],"name":"Starling"}}}})"
      "\n",
      prefix, device, object, quote(name), quote(results), quote("{{ " + sensor.value + " }}"), optional);
}

}  // namespace

std::string mqtt_file(const Settings& settings, const NodeConfig& config, const Member& member,
                      const std::string& fleet_id, const RadioFacts& radio) {
  const MqttFlags& mqtt = settings.mqtt;
  const bool announced = mqtt.results && mqtt.discovery != "off";
  if (mqtt.broker.has_value() != (mqtt.readings || mqtt.results)) {
    throw InputError("MQTT needs --mqtt-broker, and --mqtt-readings or --mqtt-results or both");
  }
  if (mqtt.unit && !announced) throw InputError("--mqtt-unit needs --mqtt-results, with discovery on");
  if (!mqtt.broker) return {};
  if (mqtt.readings == mqtt.results) throw InputError("--mqtt-readings and --mqtt-results must differ");

  const Address broker = broker_address(*mqtt.broker);
  MqttIdentity node{fleet_id, name_in_topics(member.name), member.instance, std::to_string(member.index)};
  if (config.radio) {
    const bool named = std::any_of(radio.nodes.begin(), radio.nodes.end(), [](const auto& entry) {
      return entry.second != std::to_string(entry.first);
    });
    node.name = named ? kNodeMark : kIndexMark;
    node.index = kIndexMark;
  }
  std::string topics;
  if (mqtt.readings && config.reading.source != ReadingConfig::Source::none) {
    if (!broker.local() && !differs_by_node(*mqtt.readings, node)) {
      throw InputError("--mqtt-readings needs {node} in it, or every node would read the same sensor");
    }
    topics += fmt::format("readings={}\n", mqtt_topic(*mqtt.readings, node.name, "--mqtt-readings"));
  }
  if (mqtt.results) {
    const std::string results = mqtt_topic(*mqtt.results, node.name, "--mqtt-results");
    topics += fmt::format("results={}\n", results);
    // One node's failure must not take the place of the others' value.
    if (!differs_by_node(*mqtt.results, node)) topics += fmt::format("failures={}/failed\n", results);
    const auto expire_after =
        config.reading.periodic() ? std::optional(expiry(config, radio.epoch_time)) : std::nullopt;
    constexpr std::uint64_t kMostSensors = 16;
    for (std::uint64_t i = 0;
         announced && i < std::clamp<std::uint64_t>(settings.length.value_or(1), 1, kMostSensors); ++i) {
      for (const HomeSensor& sensor : home_sensors(config, i))
        topics += discovery_line(settings, node, results, expire_after, sensor);
    }
  }
  if (topics.empty()) return {};
  std::string text = fmt::format("# Written by starling-deploy, for starling-mqtt.\nhost={}\n", broker.place);
  // Given none, the clients take 1883, or 8883 with TLS.
  if (has_port(*mqtt.broker)) text += fmt::format("port={}\n", broker.port);
  if (config.radio && topics.find(kNodeMark) != std::string::npos) {
    for (const auto& [index, name] : radio.nodes)
      text += fmt::format("name={} {}\n", index, name_in_topics(name));
  }
  return text + topics;
}

}  // namespace starling
