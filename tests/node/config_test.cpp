#include <doctest/doctest.h>
#include <fmt/format.h>

#include "node/config/config.hpp"
#include "node/config/keys.hpp"
#include "node/daemon/sensors/reading_source.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using namespace std::chrono_literals;

namespace {

constexpr std::string_view kSmall = R"(name = "a"
index = 0
listen = "tcp://127.0.0.1:7400"
[network]
nodes = 2
hop_bound = 1
[[neighbours]]
name = "b"
index = 1
address = "ipc://b.socket"
source = true
listener = true
)";

/// The error, from the file's name on, when `from` is replaced by `to` in a good configuration.
std::string refusal(std::string_view from, std::string_view to) {
  const test::Scratch files;
  std::string text(kSmall);
  const std::string path = files.write("node.toml", text.replace(text.find(from), from.size(), to));
  const std::string error = test::input_error([&] { read_config(path); });
  return error.starts_with(files.path()) ? error.substr(files.path().size()) : error;
}

void check_sample(const NodeConfig& config) {
  const Terms& terms = config.core.terms;
  CHECK(config.name == "roof \"east\"");
  CHECK(std::tuple(config.core.index, config.core.length, config.allow_plaintext) ==
        std::tuple(1U, 2U, true));
  CHECK(std::tuple(config.core.timeout, config.core.startup_wait) == std::tuple(2500ms, 90s));
  CHECK(config.listen == Address{true, "*", 7400});
  CHECK(config.secret_key_file == test::source_file("tests/node/secret.key"));
  CHECK(std::tuple(terms.nodes, terms.diameter, terms.hop_bound, terms.quorum) == std::tuple(3U, 2U, 4U, 2U));
  CHECK(std::tuple(terms.mode, terms.tolerance, terms.max_rounds) == std::tuple(Mode::exact, 1e-6, 5000U));
  CHECK(terms.fixed_rounds == 30U);
  CHECK(terms.filter.degree() == 3);
  CHECK(config.reading.source == ReadingConfig::Source::command);
  CHECK(config.reading.command == std::vector<std::string>{"read-sensor", "--both"});
  CHECK(std::tuple(config.reading.period, config.reading.timeout, config.reading.scale) ==
        std::tuple(60s, 3s, 0.001));
  CHECK(config.publish == Address{true, "*", 7401});
  CHECK(config.status == Address{false, "@roof"});
  CHECK(config.metrics_file == "/var/lib/metrics/roof.prom");
  REQUIRE(config.peers.size() == 2);
  const Neighbour& shed = config.core.neighbours[1];
  CHECK(std::tuple(shed.name, shed.index, shed.source, shed.listener) == std::tuple("shed", 2U, false, true));
  CHECK(config.peers[0].address == Address{true, "cellar.example", 7400});
  CHECK(config.peers[1].address == Address{true, "2001:db8::2", 7400});
  CHECK(config.peers[1].public_key.ends_with("b0"));
}

}  // namespace

TEST_CASE("a configuration of format 1 opens whole, and survives being written out") {
  const NodeConfig config = read_config(test::source_file("tests/node/node_v1.toml"));
  check_sample(config);
  const test::Scratch files;
  check_sample(read_config(files.write("again.toml", to_toml(config))));
}

TEST_CASE("a configuration of format 2 opens whole, and survives being written out") {
  const test::Scratch files;
  const NodeConfig sample = read_config(test::source_file("tests/node/node_v2.toml"));
  const std::string text = to_toml(sample);
  CHECK(text.starts_with("format_version = 2\n"));
  for (const NodeConfig& config : {sample, read_config(files.write("again.toml", text))}) {
    const ReadingConfig& reading = config.reading;
    CHECK(std::tuple(config.core.index, config.core.neighbours.at(0).index) == std::tuple(1U, 0U));
    CHECK(config.numbering.vacant == std::vector<std::uint32_t>{1, 2});
    CHECK(config.core.terms.relative_tolerance == 1e-12);
    CHECK(std::tuple(reading.field, reading.pattern) == std::tuple("climate.text", R"(t=(-?\d+))"));
    CHECK(std::tuple(reading.valid_ranges.at(0).low, reading.valid_ranges.at(0).high) ==
          std::tuple(-55, 125));
    CHECK(reading.ignore_values == std::vector<double>{85});
    CHECK(std::tuple(reading.max_age, reading.feed_timeout, config.reader_timeout) ==
          std::tuple(60s, 5s, 30s));
  }
  CHECK(
      to_toml(read_config(test::source_file("tests/node/node_v1.toml"))).starts_with("format_version = 1\n"));
}

TEST_CASE("a configuration of format 4 opens whole, and survives being written out") {
  const test::Scratch files;
  const NodeConfig sample = read_config(test::source_file("tests/node/node_v4.toml"));
  const std::string text = to_toml(sample);
  CHECK(text.starts_with("format_version = 4\n"));
  for (const NodeConfig& config : {sample, read_config(files.write("again.toml", text))}) {
    const std::vector<ReadingConfig::Range>& ranges = config.reading.valid_ranges;
    CHECK(config.reading.offset == -273.15);
    CHECK(config.core.terms.tune);
    REQUIRE(ranges.size() == 2);
    CHECK(std::tuple(ranges[0].low, ranges[0].high, ranges[1].low, ranges[1].high) ==
          std::tuple(-40, 85, 0, 100));
  }
}

TEST_CASE("each number may have a range of its own, and in a partial reading is missing by itself") {
  ReadingConfig config{.valid_ranges = {{-40, 85}, {0, 100}}, .ignore_values = {7}};
  const auto parsed = [&](std::string_view text) {
    const Reading reading = ReadingParser(config)(text, 0ms);
    return fmt::format("{} {}", to_string(reading.state), fmt::join(reading.values, ","));
  };
  CHECK(parsed("-5 95") == "good -5,95");
  CHECK(parsed("95 5") == "out_of_range ");
  CHECK(parsed("1,2,3") == "malformed ");
  CHECK(parsed("1,nan") == "malformed ");
  config.timed = true;
  CHECK(parsed("95 5") == "out_of_range nan,5");
  CHECK(parsed("5 7") == "ignored 5,nan");
  for (const char* text : {"1,", "1,nan", "1 null", "1, NA"}) CHECK(parsed(text) == "malformed 1,nan");
  CHECK(parsed(",2") == "malformed nan,2");
  CHECK(parsed("95,-5") == "out_of_range ");
  CHECK(parsed("Error 5") == "malformed ");
}

TEST_CASE("settings for readings that cannot work are refused") {
  const auto reading = [](const std::string& keys) {
    return refusal("[network]", "[reading]\n" + keys + "\n[network]");
  };
  CHECK(reading("pattern = 't=(1'").starts_with("node.toml:5: pattern: is not a regular expression"));
  CHECK(reading("pattern = 't=1'").starts_with("node.toml:5: pattern: needs a (group)"));
  CHECK(reading("valid_range = [2, 1]").starts_with("node.toml:5: valid_range: must give the lower"));
  CHECK(reading("valid_range = [[1, 2], [3]]").starts_with("node.toml:5: valid_range: expected [lowest"));
  CHECK(
      test::contains(refusal("[network]", "length = 3\n[reading]\nvalid_range = [[1, 2], [3, 4]]\n[network]"),
                     "gives 2 ranges for readings of length 3"));
  CHECK(reading("field = 'a..b'").starts_with("node.toml:5: field: "));
  CHECK(reading("newest = true\nfile = 'x'").starts_with("node.toml:5: newest: applies only"));
  CHECK(reading("max_age = 1\ncommand = ['x']").starts_with("node.toml:5: max_age: applies only"));
}

TEST_CASE("a key file of format 1 opens") {
  const std::string key = read_secret_key(test::source_file("tests/node/secret_v1.key"));
  CHECK(key == "0123456789abcdefghijklmnopqrstuvwxyzABCD");
  CHECK(is_key(public_key_of(key)));
  CHECK(public_key_of(key) != public_key_of(generate_secret_key()));
  CHECK_FALSE(is_key(std::string(40, '\xff')));
  CHECK_FALSE(is_key(std::string(40, '#')));  // beyond 32 bits in each group
}

TEST_CASE("a bad configuration is refused by file, line and cause") {
  CHECK(refusal("index = 0", "index = 0") == "no error");
  CHECK(refusal("hop_bound", "hopbound") == "node.toml:6: unknown key 'hopbound'; did you mean 'hop_bound'?");
  CHECK(refusal("index = 0", "index = 2") == "node.toml:2: index: must be from 0 to 1");
  CHECK(refusal("hop_bound = 1", "hop_bound = 1\ntolerance = 0") ==
        "node.toml:7: tolerance: must be above 0 and finite");
  CHECK(test::contains(refusal("name", "format_version = 5\nnew = 1\nname"),
                       "node.toml:1: format_version: this release reads"));
  CHECK(test::contains(refusal("index = 1", "index = 0"), "used twice"));
  CHECK(test::contains(refusal("source = true", ""), "must include a source and a listener"));
  CHECK(test::contains(refusal(":7400", ":99999"), "node.toml:3: listen: "));
  CHECK(test::contains(refusal("b.socket", std::string(120, 'x')), "longer than 107 bytes"));
  CHECK(test::contains(refusal("nodes = 2", "nodes = 2\nquorum = 1"), "must be a majority"));
  CHECK(test::contains(refusal("[network]", "[reading]\nperiod = 5\n[network]"),
                       "only to a file or a command"));
}

TEST_CASE("plain TCP beyond loopback needs the explicit setting") {
  for (const char* host : {"*", "192.0.2.1", "[::]"})
    CHECK(test::contains(refusal("127.0.0.1", host), "allow_plaintext"));
  CHECK(test::contains(refusal("ipc://b.socket", "tcp://127.example:1"), "allow_plaintext"));
  CHECK(
      test::contains(refusal("[network]", "[output]\npublish = 'tcp://*:1'\n[network]"), "allow_plaintext"));
  CHECK(refusal("127.0.0.1:7400\"", "*:7400\"\nallow_plaintext = true") == "no error");
  CHECK(refusal("127.0.0.1", "[::1]") == "no error");
}

TEST_CASE("a reading is finite numbers and nothing else") {
  CHECK(parse_reading(" +1.5, -2e3\t4\r").values == std::vector<double>{1.5, -2e3, 4});
  CHECK(parse_reading("1\r\n2\r\n").values == std::vector<double>{1, 2});
  CHECK(parse_reading("21500\n", 0.001).values == std::vector<double>{21.5});
  for (const char* rubbish : {"", " \r", "nan", "inf", "1e999", "1e101", "1,", ",1", "1,,2", "12abc", "0x10",
                              "+-1", "1;2", "1\r2\r"}) {
    CAPTURE(rubbish);
    CHECK(parse_reading(rubbish).values.empty());
    CHECK_FALSE(parse_reading(rubbish).problem.empty());
  }
}
