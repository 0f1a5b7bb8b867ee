#pragma once

#include <span>
#include <variant>

#include "sim/options.hpp"

namespace starling {

/// A flag of starling-sim, which with underscores is also a keyword of Python's `simulate`.
struct SimOption {
  /// What must hold for it to be given; these add up.
  enum Needs : std::uint8_t {
    kNothing = 0,
    kRadio = 1,
    kNoRadio = 2,
    kMemory = 4,
    kProcess = 8,
    kTimed = 16,
    kNoTimed = 32
  };
  template <class... Value>
  using MemberOf = std::variant<Value SimOptions::*...>;

  const char* name;
  const char* placeholder;
  MemberOf<bool, std::string, std::uint64_t, std::optional<std::string>, std::optional<double>,
           std::optional<std::uint64_t>, std::vector<std::string>>
      member;
  int needs;
  std::string summary;

  /// The summary, after what it needs.
  std::string help() const;
};

/// In the order of --help. A new option needs a member of SimOptions and a row here, and nothing else.
std::span<const SimOption> sim_options();

/// Throws InputError for the first option that is given without what it needs.
void check_needs(const SimOptions& options);

}  // namespace starling
