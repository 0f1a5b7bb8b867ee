#include <fmt/core.h>
#include <pybind11/numpy.h>

#include <algorithm>
#include <starling/error.hpp>

#include "network/huge_pages.hpp"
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
  keywords.read("listen_only", place.listen_only);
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
      : name(config.name),
        timed(config.timed.has_value()),
        node(config),
        listens_only_(config.timed && config.timed->listen_only),
        length_(config.core.length),
        longest_(config.radio ? kMaxReadingLength : config.core.terms.longest_reading()) {}

  /// Refuses what the daemon would replace by relaying, since here there is a caller to tell.
  template <class Number>
  void submit(const py::array_t<Number, py::array::c_style>& numbers) {
    const std::span<const Number> given(numbers.data(), static_cast<std::size_t>(numbers.size()));
    if (given.size() > longest_) throw InputError("the reading " + length_problem(given.size(), longest_));
    std::vector<double> reading;
    reserve_in_huge_pages(reading, given.size());
    reading.assign(given.begin(), given.end());
    if (listens_only_) throw InputError("a node that only listens takes no reading; give None");
    // For the timed method, NaN is a missing number.
    if (timed)
      std::ranges::replace_if(
          reading, [](double x) { return std::isnan(x); }, 0.0);
    if (const std::string problem = reading_problem(reading, longest_); !problem.empty())
      throw InputError("the reading " + problem);
    if (timed) reading.assign(given.begin(), given.end());
    if (length_ != 0 && reading.size() != length_) {
      throw InputError(fmt::format("the reading has {} values, but this fleet's have length = {}",
                                   reading.size(), length_));
    }
    length_ = reading.size();
    node.submit(std::move(reading));
  }

  /// The result's line, and the value if it is too long for that.
  std::optional<std::pair<std::string, py::object>> next_result(double seconds) {
    std::optional<EmbeddedNode::Answer> answer;
    {
      const WithoutGil released;
      answer = node.wait(std::chrono::milliseconds(std::llround(1000 * seconds)));
    }
    if (!answer) return std::nullopt;
    if (!answer->record.long_value) return std::pair(answer->json, py::none());
    auto* const numbers = new std::vector<double>(std::move(*answer->record.long_value));
    const py::capsule owner(numbers, [](void* held) { delete static_cast<std::vector<double>*>(held); });
    return std::pair(answer->json,
                     py::array_t<double>(static_cast<py::ssize_t>(numbers->size()), numbers->data(), owner));
  }

  const std::string name;
  const bool timed;
  EmbeddedNode node;

 private:
  const bool listens_only_;
  std::size_t length_;  ///< 0 until the configuration or the first reading sets it.
  std::size_t longest_;
};

}  // namespace

void bind_node(py::module_& module) {
  py::class_<FleetMember>(module, "Node")
      .def(py::init([](const std::string& path, const py::dict& given) {
        return std::make_unique<FleetMember>(placed_config(path, Keywords(given)));
      }))
      .def_readonly("name", &FleetMember::name)
      .def_readonly("timed", &FleetMember::timed)
      .def("submit", &FleetMember::submit<double>)
      .def("submit", &FleetMember::submit<float>)
      .def("relay", [](FleetMember& self) { self.node.submit({}); })
      .def(
          "filter", [](FleetMember& self) { return self.node.filter(); }, py::call_guard<WithoutGil>())
      .def("next_result", &FleetMember::next_result)
      .def("take_log", [](FleetMember& self) { return python_texts(self.node.take_log()); })
      .def(
          "status_json", [](FleetMember& self) { return self.node.status_json(); },
          py::call_guard<WithoutGil>())
      .def("close", [](FleetMember& self) { self.node.close(); })
      .def("abort", [](FleetMember& self) { self.node.abort(); })
      .def("done", [](const FleetMember& self) { return self.node.done(); });
}

}  // namespace starling::python
