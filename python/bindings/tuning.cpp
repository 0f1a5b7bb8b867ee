#include "node/tuning/least_squares.hpp"
#include "python/bindings/bindings.hpp"

namespace starling::python {

void bind_tuning(py::module_& module) {
  py::class_<tuning::Gram>(module, "Gram")
      .def(py::init<std::size_t>())
      .def("add",
           [](tuning::Gram& self, const py::object& by_node) {
             const ArrayView<double> view(by_node);
             const std::size_t width = self.degree() + 1;
             for (std::size_t first = 0; first + width <= view.elements().size(); first += width)
               self.add(view.elements().subspan(first, width));
           })
      .def("least_squares", [](const tuning::Gram& self) {
        const tuning::LeastSquares solved(self);
        return solved.highest_degree() == 0 ? std::vector<double>() : solved.weights(solved.highest_degree());
      });
}

}  // namespace starling::python
