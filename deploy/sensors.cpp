#include "deploy/sensors.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <starling/error.hpp>

#include "deploy/names.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

bool is_polled(const Settings& settings) {
  return settings.reading_file || settings.reading_command;
}

bool is_timed(const Settings& settings) {
  return settings.radio && settings.radio->timed();
}

bool takes_newest(const Settings& settings) {
  return settings.newest || settings.mqtt.readings;
}

void check_reading_flags(const Settings& settings) {
  if ((settings.reading_file && settings.reading_command) ||
      (is_polled(settings) && settings.mqtt.readings)) {
    throw InputError("give only one of --reading-file, --reading-command and --mqtt-readings");
  }
  if (!settings.reading_arguments.empty() && !settings.reading_command) {
    throw InputError("--reading-arg needs --reading-command");
  }
  if (settings.period && !is_timed(settings) && !is_polled(settings) && !takes_newest(settings)) {
    throw InputError("--period needs --reading-file, --reading-command, --newest or --mqtt-readings");
  }
  if (settings.reading_timeout && !is_polled(settings)) {
    throw InputError(
        "--reading-timeout needs --reading-file or --reading-command; standard input has --feed-timeout");
  }
}

std::optional<double> finite_number(std::string_view text) {
  text = trim(text);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

ReadingConfig::Range parse_valid_range(std::string_view text) {
  if (const std::size_t comma = text.find(','); comma != std::string_view::npos) {
    const std::optional<double> low = finite_number(text.substr(0, comma));
    const std::optional<double> high = finite_number(text.substr(comma + 1));
    if (low && high) return {*low, *high};
  }
  throw InputError(fmt::format("--valid-range takes two finite numbers, as in --valid-range=-40,84.5, not {}",
                               in_quotes(text)));
}

void set_checks(ReadingConfig& reading, const Settings& settings) {
  // "{node}" is not replaced in these two.
  if (settings.reading_field)
    reading.field = expand_line(*settings.reading_field, kNodeMark, "--reading-field");
  if (settings.reading_pattern) {
    reading.pattern = expand(*settings.reading_pattern, kNodeMark, "--reading-pattern");
    if (reading.pattern.empty()) throw InputError("--reading-pattern must not be empty");
  }
  for (const std::string& text : settings.valid_ranges)
    reading.valid_ranges.push_back(parse_valid_range(text));
  for (const std::string& text : settings.ignore_values) {
    const std::optional<double> value = finite_number(text);
    if (!value) {
      throw InputError(fmt::format("--ignore-value takes one finite number, not {}; repeat the flag for more",
                                   in_quotes(text)));
    }
    reading.ignore_values.push_back(*value);
  }
  if (settings.max_age) reading.max_age = duration(*settings.max_age, "--max-age");
}

Address publish_address(const std::string& pattern, const std::string& instance, bool allow_plaintext) {
  Address address;
  try {
    address = Address::parse(expand(pattern, instance, "the address"));
  } catch (const InputError& error) {
    throw InputError(fmt::format("--publish: {}", error.what()));
  }
  if (!address.local() && !address.wildcard()) {
    throw InputError("--publish: every host must be able to listen there, so use *, loopback or ipc://");
  }
  if (!address.local() && !allow_plaintext) {
    throw InputError(
        "--publish: results would leave the host unencrypted; add --allow-plaintext if that is meant");
  }
  return address;
}

}  // namespace

ReadingConfig reading_of(const Settings& settings, const std::string& instance) {
  check_reading_flags(settings);
  ReadingConfig reading{.scale = settings.scale, .offset = settings.offset, .newest = takes_newest(settings)};
  if (settings.reading_file) {
    reading.source = ReadingConfig::Source::file;
    reading.path = expand_line(*settings.reading_file, instance, "--reading-file");
  }
  if (settings.reading_command) {
    reading.source = ReadingConfig::Source::command;
    reading.command.push_back(expand_line(*settings.reading_command, instance, "--reading-command"));
    for (const std::string& word : settings.reading_arguments) {
      reading.command.push_back(expand(word, instance, "--reading-arg"));
    }
  }
  if (settings.period) reading.period = duration(*settings.period, "--period");
  if (settings.reading_timeout) reading.timeout = duration(*settings.reading_timeout, "--reading-timeout");
  if (settings.feed_timeout) reading.feed_timeout = duration(*settings.feed_timeout, "--feed-timeout");
  set_checks(reading, settings);
  blame_flag(reading.problem(settings.length.value_or(settings.radio ? 1 : 0)));
  return reading;
}

void set_outputs(NodeConfig& config, const Settings& settings, const std::string& instance,
                 const std::string& fleet_id) {
  // The status socket is abstract, so that it needs no writable folder and no cleaning up.
  constexpr std::size_t kRoom = 80;
  config.status = {.place = fmt::format("@starling/{}/{}", fleet_id,
                                        instance.size() <= kRoom ? instance : fingerprint(config.name))};
  if (settings.publish) config.publish = publish_address(*settings.publish, instance, config.allow_plaintext);
  if (settings.metrics_file)
    config.metrics_file = expand_line(*settings.metrics_file, instance, "--metrics-file");
  if (settings.reader_timeout) config.reader_timeout = duration(*settings.reader_timeout, "--reader-timeout");
}

void advise_on_sensors(const Settings& settings, std::vector<std::string>& notes) {
  if (!is_timed(settings) && !is_polled(settings) && !takes_newest(settings) && !settings.feed_timeout) {
    notes.emplace_back(
        "if one node's standard input goes quiet, the whole fleet waits for it; with --feed-timeout SECONDS "
        "that node relays instead, and with --newest no line is waited for");
  }
  if (takes_newest(settings) && !settings.max_age) {
    notes.emplace_back(
        "the last reading of a sensor that dies counts for ever; --max-age SECONDS sets a limit");
  }
  if (!is_timed(settings) && !settings.reader_timeout) {
    notes.emplace_back(
        "if the reader of one node's results stalls, the whole fleet waits and no result is lost; with "
        "--reader-timeout SECONDS that reader loses its oldest results instead");
  }
}

}  // namespace starling
