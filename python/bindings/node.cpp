#include <fmt/core.h>

#include <starling/error.hpp>

#include "node/daemon/embedded_node.hpp"
#include "python/bindings/keywords.hpp"
#include "python/bindings/readings.hpp"

namespace starling::python {
namespace {

NodeConfig placed_config(const std::string& path, const Keywords& keywords) {
  RadioPlace place;
  keywords.read("index", place.index);
  keywords.read("interface", place.interface);
  keywords.read("listen", place.listen);
  keywords.read("send", place.send);
  keywords.read("slot", place.slot);
  NodeConfig config = read_config(path);
  place_node(config, place);
  if (config.name.empty())
    throw InputError(path, 0, "this bundle is the same for every node; say which this is with --index");
  if (const auto key = keywords.get<std::string>("secret_key")) {
    if (config.secret_key_file.empty())
      throw InputError(path, 0, "--secret-key needs a configuration with keys");
    config.secret_key_file = *key;
  }
  return config;
}

class FleetMember {
 public:
  explicit FleetMember(const NodeConfig& config)
      : name(config.name), node(config), length_(config.core.length) {}

  /// Refuses what the daemon would replace by relaying, since here there is a caller to tell.
  void submit(const std::optional<std::vector<double>>& reading) {
    if (!reading) return node.submit({});
    if (const std::string problem = reading_problem(*reading); !problem.empty())
      throw InputError("the reading " + problem);
    if (length_ != 0 && reading->size() != length_) {
      throw InputError(fmt::format("the reading has {} values, but this fleet's have length = {}",
                                   reading->size(), length_));
    }
    length_ = reading->size();
    node.submit(*reading);
  }

  std::optional<std::string> next_result(double seconds) {
    const auto answer = node.wait(std::chrono::milliseconds(std::llround(1000 * seconds)));
    return answer ? std::optional(answer->json) : std::nullopt;
  }

  const std::string name;
  EmbeddedNode node;

 private:
  std::size_t length_;  ///< 0 until the configuration or the first reading sets it.
};

}  // namespace

void bind_node(py::module_& module) {
  py::class_<FleetMember>(module, "Node")
      .def(py::init([](const std::string& path, const py::dict& given) {
        return std::make_unique<FleetMember>(placed_config(path, Keywords(given)));
      }))
      .def_readonly("name", &FleetMember::name)
      .def("submit", &FleetMember::submit)
      .def("next_result", &FleetMember::next_result, py::call_guard<WithoutGil>())
      .def("take_log", [](FleetMember& self) { return python_texts(self.node.take_log()); })
      .def(
          "status_json", [](FleetMember& self) { return self.node.status_json(); },
          py::call_guard<WithoutGil>())
      .def("close", [](FleetMember& self) { self.node.close(); })
      .def("abort", [](FleetMember& self) { self.node.abort(); })
      .def("done", [](const FleetMember& self) { return self.node.done(); });
}

}  // namespace starling::python
