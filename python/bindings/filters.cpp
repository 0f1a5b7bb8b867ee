#include <starling/error.hpp>

#include "python/bindings/bindings.hpp"

namespace starling::python {
namespace {

Filter checked_filter(Filter filter) {
  if (const std::string problem = filter.problem(); !problem.empty()) throw InputError(problem);
  return filter;
}

}  // namespace

void bind_filters(py::module_& module) {
  py::class_<Filter>(module, "Filter")
      .def_readonly("coefficients", &Filter::coefficients)
      .def_readonly("roots", &Filter::roots)
      .def_readonly("alpha", &Filter::alpha)
      .def_readonly("predicted_rate", &Filter::predicted_rate)
      .def_property_readonly(
          "mode",
          [](const Filter& self) { return self.mode ? std::optional(to_string(*self.mode)) : std::nullopt; })
      .def("to_json", [](const Filter& self) { return to_json(self); })
      .def_static(
          "read", [](const std::string& path) { return read_filter(path); }, py::call_guard<WithoutGil>())
      .def_static("from_coefficients",
                  [](std::vector<double> coefficients) {
                    return checked_filter({.coefficients = std::move(coefficients)});
                  })
      .def_static("from_roots",
                  [](std::vector<std::complex<double>> roots) {
                    return checked_filter(Filter::from_roots(std::move(roots)));
                  })
      .def(py::pickle([](const Filter& self) { return to_json(self); },
                      [](const std::string& text) { return parse_filter(text, "a pickled filter"); }));
}

}  // namespace starling::python
