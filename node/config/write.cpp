#include <fmt/format.h>

#include "base/quote.hpp"
#include "node/config/config.hpp"

namespace starling {
namespace {

class Writer {
 public:
  void table(std::string_view header) { text_ += fmt::format("\n{}\n", header); }
  void put(std::string_view key, const auto& value) { text_ += fmt::format("{} = {}\n", key, value); }
  /// Always as a float: TOML refuses a whole number beyond 64 bits.
  void number(std::string_view key, double value) {
    const std::string digits = fmt::format("{}", value);
    put(key, digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits);
  }
  void seconds(std::string_view key, std::chrono::milliseconds time) {
    number(key, std::chrono::duration<double>(time).count());
  }
  /// Empty text is left out.
  void text(std::string_view key, std::string_view value) {
    if (!value.empty()) put(key, quote(value));
  }
  const std::string& result() const { return text_; }

 private:
  std::string text_;
};

void write_network(Writer& out, const NodeConfig& config) {
  const Terms& terms = config.core.terms;
  out.table("[network]");
  out.put("nodes", terms.nodes);
  out.put("diameter", terms.diameter);
  out.put("hop_bound", terms.hop_bound);
  if (terms.quorum != 0) out.put("quorum", terms.quorum);
  out.text("mode", to_string(terms.mode));
  out.number("tolerance", terms.tolerance);
  out.text("filter", config.filter_file);
  if (terms.max_rounds != Terms().max_rounds) out.put("max_rounds", terms.max_rounds);
  if (terms.fixed_rounds) out.put("rounds", *terms.fixed_rounds);
}

void write_reading(Writer& out, const ReadingConfig& reading) {
  using Source = ReadingConfig::Source;
  if (reading.source == Source::standard_input && reading.scale == 1) return;
  out.table("[reading]");
  if (reading.source == Source::none) out.put("relay", true);
  if (reading.source == Source::file) out.text("file", reading.path);
  if (reading.source == Source::command) {
    std::vector<std::string> words(reading.command.size());
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = quote(reading.command[i]);
    out.put("command", fmt::format("[{}]", fmt::join(words, ", ")));
  }
  if (reading.source == Source::file || reading.source == Source::command) {
    out.seconds("period", reading.period);
    out.seconds("timeout", reading.timeout);
  }
  if (reading.scale != 1) out.number("scale", reading.scale);
}

}  // namespace

std::string to_toml(const NodeConfig& config) {
  Writer out;
  out.put("format_version", 1);
  out.text("name", config.name);
  out.put("index", config.core.index);
  out.text("listen", config.listen.text());
  out.text("secret_key_file", config.secret_key_file);
  if (config.allow_plaintext) out.put("allow_plaintext", true);
  if (config.core.length != 0) out.put("length", config.core.length);
  out.seconds("timeout", config.core.timeout);
  out.seconds("startup_wait", config.core.startup_wait);
  write_network(out, config);
  write_reading(out, config.reading);

  if (config.publish || config.status || !config.metrics_file.empty()) out.table("[output]");
  if (config.publish) out.text("publish", config.publish->text());
  if (config.status) out.text("status", config.status->text());
  out.text("metrics_file", config.metrics_file);

  for (std::size_t i = 0; i < config.peers.size(); ++i) {
    const Neighbour& neighbour = config.core.neighbours[i];
    out.table("[[neighbours]]");
    out.text("name", neighbour.name);
    out.put("index", neighbour.index);
    out.text("address", config.peers[i].address.text());
    out.text("public_key", config.peers[i].public_key);
    out.put("source", neighbour.source);
    out.put("listener", neighbour.listener);
  }
  return out.result();
}

}  // namespace starling
