#pragma once

#include <fmt/core.h>

#include <cstdio>

namespace starling::bench {

/// Prints figures beside their targets, and remembers whether all were met.
class Figures {
 public:
  void at_least(std::string_view label, double value, double target) {
    print(label, value, "at least", target, value >= target);
  }
  void at_most(std::string_view label, double value, double target) {
    print(label, value, "at most", target, value <= target);
  }
  static void show(std::string_view label, double value) {
    fmt::print("{:<66} {:>9.4g}\n", label, value);
    std::fflush(stdout);
  }
  int exit_status() const { return met_ ? 0 : 1; }

 private:
  void print(std::string_view label, double value, std::string_view relation, double target, bool met) {
    fmt::print("{:<66} {:>9.4g}  target: {} {:g}{}\n", label, value, relation, target, met ? "" : "  MISSED");
    std::fflush(stdout);
    met_ = met_ && met;
  }

  bool met_ = true;
};

}  // namespace starling::bench
