#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/quote.hpp"
#include "node/config/config.hpp"

namespace starling {
namespace {

/// Always as a float: TOML refuses a whole number beyond 64 bits.
std::string toml_float(double value) {
  const std::string digits = fmt::format("{}", value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string toml_range(const ReadingConfig::Range& range) {
  return fmt::format("[{}, {}]", toml_float(range.low), toml_float(range.high));
}

class Writer {
 public:
  /// A table that gets no key is left out.
  void table(std::string_view header) { header_ = fmt::format("\n{}\n", header); }
  void put(std::string_view key, const auto& value) {
    text_ += fmt::format("{}{} = {}\n", std::exchange(header_, ""), key, value);
  }
  void number(std::string_view key, double value) { put(key, toml_float(value)); }
  /// An unset time is left out.
  void seconds(std::string_view key, std::optional<std::chrono::duration<double>> time) {
    if (time) number(key, time->count());
  }
  /// Empty text is left out.
  void text(std::string_view key, std::string_view value) {
    if (!value.empty()) put(key, quote(value));
  }
  /// An empty list is left out.
  template <class Item>
  void list(std::string_view key, const std::vector<Item>& items, const auto& spell) {
    std::vector<std::string> words(items.size());
    std::transform(items.begin(), items.end(), words.begin(), spell);
    if (!words.empty()) put(key, fmt::format("[{}]", fmt::join(words, ", ")));
  }
  /// The file needs this format version if `write` adds anything to it.
  void in_version(int version, const auto& write) {
    const std::size_t before = text_.size();
    write();
    if (text_.size() != before) version_ = std::max(version_, version);
  }
  std::string result() const { return fmt::format("format_version = {}\n{}", version_, text_); }

 private:
  std::string text_;
  std::string header_;
  int version_ = 1;
};

void write_network(Writer& out, const NodeConfig& config) {
  const Terms& terms = config.core.terms;
  out.table("[network]");
  out.put("nodes", terms.nodes);
  out.in_version(2, [&] {
    out.list("vacant", config.numbering.vacant, [](std::uint32_t index) { return std::to_string(index); });
  });
  if (!config.radio) {
    out.put("diameter", terms.diameter);
    out.put("hop_bound", terms.hop_bound);
  }
  if (terms.quorum != 0) out.put("quorum", terms.quorum);
  if (!config.timed) out.text("mode", to_string(terms.mode));
  out.number("tolerance", terms.tolerance);
  if (terms.relative_tolerance != 0) {
    out.in_version(2, [&] { out.number("relative_tolerance", terms.relative_tolerance); });
  }
  out.text("filter", config.filter_file);
  if (terms.tune) out.in_version(4, [&] { out.put("tune", true); });
  if (terms.max_rounds != Terms().max_rounds) out.put("max_rounds", terms.max_rounds);
  if (terms.fixed_rounds) out.put("rounds", *terms.fixed_rounds);
}

void write_radio(Writer& out, const RadioConfig& radio) {
  out.table("[radio]");
  out.text("method", to_string(radio.method));
  out.put("datagram", radio.datagram);
  out.seconds("slot", radio.slot);
  if (traits(radio.method).uses_filter) {
    out.put("max_sources", radio.max_sources);
    out.put("max_hops", radio.max_hops);
  }
  out.list("names", radio.names, quote);
  if (radio.group != RadioConfig().group) out.text("group", radio.group.text());
  out.text("interface", radio.interface);
  if (radio.listen) out.text("listen", radio.listen->text());
  out.list("send", radio.send, [](const UdpAddress& address) { return quote(address.text()); });
}

void write_timed(Writer& out, const TimedConfig& timed) {
  out.table("[timed]");
  out.seconds("period", timed.period);
  out.seconds("window", timed.window);
  out.put("min_readings", timed.min_readings);
  out.put("drift", timed.drift);
  for (const Zone& zone : timed.zones) {
    out.table("[[zones]]");
    out.text("name", zone.name);
    out.put("nodes", fmt::format("[{}]", fmt::join(zone.nodes, ", ")));
  }
}

void write_reading(Writer& out, const ReadingConfig& reading) {
  using Source = ReadingConfig::Source;
  out.table("[reading]");
  if (reading.source == Source::none) out.put("relay", true);
  if (reading.source == Source::file) out.text("file", reading.path);
  if (reading.source == Source::command) out.list("command", reading.command, quote);
  if (reading.periodic() && !reading.timed) out.seconds("period", reading.period);
  if (reading.polled()) out.seconds("timeout", reading.timeout);
  if (reading.scale != 1) out.number("scale", reading.scale);
  if (reading.offset != 0) out.in_version(4, [&] { out.number("offset", reading.offset); });
  out.in_version(2, [&] {
    out.text("field", reading.field);
    out.text("pattern", reading.pattern);
    if (reading.valid_ranges.size() == 1) out.put("valid_range", toml_range(reading.valid_ranges[0]));
    out.list("ignore_values", reading.ignore_values, toml_float);
    out.seconds("max_age", reading.max_age);
    if (reading.newest) out.put("newest", true);
    out.seconds("feed_timeout", reading.feed_timeout);
  });
  if (reading.valid_ranges.size() > 1) {
    out.in_version(4, [&] { out.list("valid_range", reading.valid_ranges, toml_range); });
  }
}

}  // namespace

std::string to_toml(const NodeConfig& config) {
  Writer out;
  if (config.radio) {
    out.text("network_key_file", config.secret_key_file);
  } else {
    out.text("name", config.name);
    out.put("index", config.numbering.index_of(config.core.index));
    out.text("listen", config.listen.text());
    out.text("secret_key_file", config.secret_key_file);
  }
  if (config.allow_plaintext) out.put("allow_plaintext", true);
  if (config.core.length != 0) out.put("length", config.core.length);
  if (!config.timed) {
    out.seconds("timeout", config.core.timeout);
    out.seconds("startup_wait", config.core.startup_wait);
  }
  write_network(out, config);
  if (config.radio) out.in_version(3, [&] { write_radio(out, *config.radio); });
  if (config.timed) out.in_version(4, [&] { write_timed(out, *config.timed); });
  write_reading(out, config.reading);

  out.table("[output]");
  if (config.publish) out.text("publish", config.publish->text());
  if (config.status) out.text("status", config.status->text());
  out.text("metrics_file", config.metrics_file);
  out.in_version(2, [&] { out.seconds("reader_timeout", config.reader_timeout); });

  for (std::size_t i = 0; i < config.peers.size(); ++i) {
    const Neighbour& neighbour = config.core.neighbours[i];
    out.table("[[neighbours]]");
    out.text("name", neighbour.name);
    out.put("index", config.numbering.index_of(neighbour.index));
    out.text("address", config.peers[i].address.text());
    out.text("public_key", config.peers[i].public_key);
    out.put("source", neighbour.source);
    out.put("listener", neighbour.listener);
  }
  return out.result();
}

}  // namespace starling
