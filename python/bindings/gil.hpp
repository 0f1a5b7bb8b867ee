#pragma once

#include <pybind11/pybind11.h>
#include <unistd.h>

// Before 3.14, Python ends a daemon thread that asks for the GIL during the interpreter's exit by unwinding
// its stack. In pybind11's guards that aborts the process. With these the thread sleeps until the process
// ends.
namespace starling::python {

/// `ask` is a call of Python's C interface, so nothing but that unwinding comes out of it.
void take_gil_or_sleep(const auto& ask) {
  try {
    ask();
  } catch (...) {
    while (true) ::pause();
  }
}

/// Lets other threads run while it lives.
class WithoutGil {
 public:
  WithoutGil() = default;
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil() {
    take_gil_or_sleep([this] { PyEval_RestoreThread(thread_); });
  }

 private:
  PyThreadState* thread_ = PyEval_SaveThread();
};

/// For a call back into Python.
class WithGil {
 public:
  WithGil() {
    take_gil_or_sleep([this] { before_ = PyGILState_Ensure(); });
  }
  WithGil(const WithGil&) = delete;
  ~WithGil() { PyGILState_Release(before_); }

 private:
  PyGILState_STATE before_{};
};

}  // namespace starling::python
