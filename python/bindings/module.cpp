#include <starling/error.hpp>

#include "base/files.hpp"
#include "python/bindings/bindings.hpp"

namespace starling::python {
namespace {

void translate_exception(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError, python_text(error.what()).ptr());
  } catch (const StopFlag::Stopped&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

/// The text that `make` gives while other threads have the GIL.
py::str text_without_gil(const std::function<std::string()>& make) {
  std::string text;
  {
    const WithoutGil others_may_run;
    text = make();
  }
  return python_text(text);
}

void bind_outcome(py::module_& module) {
  py::class_<Outcome>(module, "Outcome")
      .def_property_readonly("summary", [](const Outcome& self) { return python_text(self.summary); })
      .def_property_readonly("json", [](const Outcome& self) { return python_text(self.json); })
      .def_property_readonly("notes", [](const Outcome& self) { return python_texts(self.notes); })
      .def_property_readonly("filter", [](const Outcome& self) { return self.filter; })
      .def_readonly("region", &Outcome::region)
      .def_readonly("eigenvalues", &Outcome::eigenvalues)
      .def_readonly("outlines", &Outcome::outlines)
      .def_readonly("labels", &Outcome::labels)
      .def("report", [](const Outcome& self,
                        const StopFlag& stop) { return text_without_gil([&] { return self.report(stop); }); })
      .def("full_json", [](const Outcome& self) { return text_without_gil(self.full_json); });
}

}  // namespace

py::str python_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(decoded);
}

py::list python_texts(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(python_text(text));
  return list;
}

}  // namespace starling::python

PYBIND11_MODULE(_native, module) {
  using namespace starling::python;
  module.attr("__version__") = STARLING_VERSION;
  py::register_local_exception_translator(translate_exception);
  py::class_<StopFlag>(module, "StopFlag").def(py::init()).def("set", &StopFlag::set);
  module.def(
      "write_file",
      [](const std::string& path, const std::string& text) { starling::write_file(path, text); },
      py::call_guard<WithoutGil>());
  bind_filters(module);
  bind_outcome(module);
  bind_networks(module);
  bind_designer(module);
  bind_tuning(module);
  bind_simulator(module);
  bind_node(module);
}
