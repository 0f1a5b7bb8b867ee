#pragma once

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <starling/filter.hpp>
#include <starling/network.hpp>

#include "python/bindings/gil.hpp"

// The module starling._native, whose functions python/starling/_native.pyi lists. Arrays come in through the
// buffer protocol, so one build serves every version of NumPy.
namespace starling::python {

namespace py = pybind11;

/// Lets one thread end another's long call.
class StopFlag {
 public:
  struct Stopped {};

  void set() { set_ = true; }
  void check() const {
    if (set_) throw Stopped();
  }

 private:
  std::atomic<bool> set_ = false;
};

/// A network, with how it was read.
struct LoadedNetwork {
  std::string label;  ///< Its path, or what it was in Python.
  ReadOptions options;
  NetworkFile file;
};
using SharedNetwork = std::shared_ptr<LoadedNetwork>;

/// What a program would print or write. Each call fills the members that it has.
struct Outcome {
  std::string summary;
  std::string json;
  std::vector<std::string> notes;
  Filter filter;
  std::map<std::string, std::string> labels;  ///< Of a comparison's series.
  /// Of a design, as the designer lists them.
  std::vector<std::complex<double>> region, eigenvalues;
  std::vector<std::vector<std::complex<double>>> outlines;
  // These two may take long, and need no GIL.
  std::function<std::string(const StopFlag&)> report;
  std::function<std::string()> full_json;
};

/// A contiguous array's elements, which stay in place while this lives. Make and destroy it with the GIL.
template <class Element>
class ArrayView {
 public:
  explicit ArrayView(py::handle array) : buffer_(py::reinterpret_borrow<py::buffer>(array).request()) {
    if (buffer_.itemsize != sizeof(Element) || PyBuffer_IsContiguous(buffer_.view(), 'C') == 0)
      throw py::type_error("expected a contiguous array of another type");
  }

  std::span<const Element> elements() const {
    return {static_cast<const Element*>(buffer_.ptr), static_cast<std::size_t>(buffer_.size)};
  }

 private:
  py::buffer_info buffer_;
};

/// Bytes that are not UTF-8, as a path's may be, become U+FFFD.
py::str python_text(std::string_view text);
py::list python_texts(const std::vector<std::string>& texts);

void bind_filters(py::module_& module);
void bind_networks(py::module_& module);
void bind_designer(py::module_& module);
void bind_tuning(py::module_& module);
void bind_simulator(py::module_& module);
void bind_node(py::module_& module);

}  // namespace starling::python
