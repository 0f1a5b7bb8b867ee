#pragma once

#include <starling/design.hpp>

#include "base/command_line.hpp"
#include "base/progress_bar.hpp"
#include "network/flags.hpp"

// The subcommands of starling-design. Each adds its flags when it is made, and so must not move.
namespace starling::designer {

/// The flags that several subcommands share.
class Subcommand {
 public:
  Subcommand(const Subcommand&) = delete;
  bool chosen() const { return command_.chosen(); }

 protected:
  explicit Subcommand(Command command);
  ~Subcommand() = default;

  /// --alpha, --beta, --link-loss and --threads.
  void add_density_flags();
  /// Those, and --mode, --seed, --kappa, --tau, --report and the radio's.
  void add_design_flags();
  /// Checked, and with progress going to the bar.
  DesignOptions design_options();

  Command command_;
  NetworkFlags network_;
  bool json_ = false;
  DesignOptions options_;
  std::string mode_ = "exact";
  std::uint64_t threads_ = 0;
  std::optional<std::string> report_;
  std::optional<std::uint64_t> datagram_, length_, max_sources_;
  std::optional<double> loss_;
  ProgressBar progress_;
};

class InspectCommand : public Subcommand {
 public:
  explicit InspectCommand(Command parent);
  int run();
};

class DensityCommand : public Subcommand {
 public:
  explicit DensityCommand(Command parent);
  int run();

 private:
  std::vector<std::string> at_;
  std::optional<std::string> x_, y_, output_;
};

class FilterCommand : public Subcommand {
 public:
  explicit FilterCommand(Command parent);
  int run();

 private:
  std::optional<std::string> output_;
  std::string degree_ = "auto", method_ = "auto";
  std::optional<std::uint64_t> trials_, hops_;
};

class CompareCommand : public Subcommand {
 public:
  explicit CompareCommand(Command parent);
  int run();

 private:
  std::string degrees_ = "1-6";
  std::uint64_t trials_ = 1000;
  bool dense_ = false;
};

}  // namespace starling::designer
