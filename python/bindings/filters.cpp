#include <starling/error.hpp>

#include "designer/numerics/polynomial.hpp"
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
      .def_readonly("as_weights", &Filter::as_weights)
      .def_property_readonly(
          "recurrence",
          [](const Filter& self) {
            return self.recurrence ? std::optional(std::pair(self.recurrence->beta, self.recurrence->weights))
                                   : std::nullopt;
          })
      // The roots lie where the eigenvalues do, and so stand in for them.
      .def("rounding_gain",
           [](const Filter& self) {
             designer::Points inside = self.roots;
             std::erase_if(inside, [](std::complex<double> root) { return std::abs(root) > 1.001; });
             return designer::rounding_gain(self.roots, inside);
           })
      .def_static("parse", [](const std::string& text) { return parse_filter(text, "filter"); })
      .def_static("from_recurrence",
                  [](double beta, std::vector<double> weights) {
                    return checked_filter(Filter::from_recurrence(beta, std::move(weights)));
                  })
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
