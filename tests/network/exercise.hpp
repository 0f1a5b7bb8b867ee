#pragma once

#include <algorithm>
#include <cmath>
#include <starling/error.hpp>
#include <stdexcept>

#include "network/files/formats/formats.hpp"
#include "network/files/text/words.hpp"
#include "network/files/trace.hpp"
#include "network/graph/analysis.hpp"

namespace starling::test {

/// Whether a [field] or a Pajek file may announce so many nodes that reading it takes seconds.
inline bool announces_many_nodes(std::string_view text) {
  const std::string words = folded(text);
  if (words.find("field") == std::string::npos && words.find("vertices") == std::string::npos) return false;
  std::size_t digits = 0;
  return std::any_of(text.begin(), text.end(), [&](char letter) {
    digits = (letter >= '0' && letter <= '9') || letter == '_' ? digits + 1 : 0;
    return digits > 3;
  });
}

/// Gives any bytes to every reader. Each must refuse them with a one-line InputError or keep its promises;
/// otherwise this throws. Returns how many accepted them.
inline int exercise_readers(const std::string& bytes) {
  const auto require = [](bool holds, const char* promise) {
    if (!holds) throw std::logic_error(promise);
  };
  int accepted = 0;
  const auto attempt = [&](const auto& read) {
    try {
      Source source("f", bytes, 1 << 16);
      read(source);
      ++accepted;
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      require(message.starts_with("f:") && message.find('\n') == std::string_view::npos,
              "an error is one line that names the file");
    }
  };
  const auto check_readings = [&](const Readings& readings) {
    for (const auto& vector : readings.values) {
      require(vector.empty() || vector.size() == readings.length, "readings have one length");
      for (const double value : vector)
        require(std::abs(value) <= kMaxValueMagnitude, "readings are in range");
    }
  };
  const Graph garden(4, std::vector<Link>{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {"gate", "café", "roof", "shed"});

  const auto check_network = [&](Source& source, ReadOptions options) {
    if (announces_many_nodes(source.text())) return;
    options.largest_component = true;
    const Network network = read_network(source, options).network;
    const auto* model = std::get_if<LinkModel>(&network);
    const Graph* graph = model != nullptr ? &model->possible : std::get_if<Graph>(&network);
    if (graph == nullptr || (model != nullptr && model->stands_for)) return;
    require(strongly_connected(*graph), "the core is strongly connected");
    for (NodeId node = 0; node < graph->size(); ++node)
      require(name_fault(graph->name(node)).empty(), "names are sound");
    if (model == nullptr) return;
    require(model->probability.size() == graph->link_count(), "each link has a probability");
    for (const double p : model->probability) require(p > 0 && p <= 1, "probabilities are in range");
  };
  const std::vector<ReadOptions> all_options{{},
                                             {.as_probabilities = true},
                                             {.radio = true, .columns = {"2", "3", "1"}},
                                             {.rows = MatrixRows::listen},
                                             {.range = 60}};
  for (const ReadOptions& options : all_options)
    attempt([&](Source& source) { check_network(source, options); });
  attempt([&](Source& source) {
    for (const DeliveryChange& change : read_delivery_trace(source, garden))
      require(change.link < garden.link_count() && change.delivery >= 0 && change.delivery <= 1,
              "a trace is in range");
  });
  // The nodes of the files in samples/, or of those in cases/.
  const std::string prefix = bytes.find("sensor.") == std::string::npos ? "" : "sensor.";
  const Graph wood(3, {}, {prefix + "alder", prefix + "birch", prefix + "cedar"});
  const Graph& nodes = bytes.find("alder") == std::string::npos ? garden : wood;
  for (const ReadingOptions& options : {ReadingOptions(), ReadingOptions{.columns = {"2", "3"}},
                                        ReadingOptions{.where = {"2=alder"}, .missing = {"mq", "-9"}}}) {
    attempt([&](Source& source) { check_readings(read_readings(source, nodes, options)); });
    attempt([&](Source& source) {
      for (const Readings& epoch : read_series(source, nodes, options)) check_readings(epoch);
    });
  }
  attempt([&](Source& source) {
    for (const Readings& epoch : read_series(source, nodes, {.every = 60, .hold = 300}))
      check_readings(epoch);
  });
  attempt([&](Source& source) {
    for (const HostRow& row : read_hosts(source))
      require(row.port > 0 && name_fault(row.host).empty(), "hosts are sound");
  });
  return accepted;
}

}  // namespace starling::test
