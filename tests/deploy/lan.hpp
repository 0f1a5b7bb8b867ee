#pragma once

#include <deque>
#include <memory>

#include "tests/deploy/site.hpp"

namespace starling::test {

/// Hosts on one bridge, each in a network namespace of its own, with the bridge in a further one. They have
/// no way out, and the namespaces have no names, so they end with the test however that ends.
class Lan {
 public:
  /// Null, after calling `skip`, where namespaces cannot be made.
  static std::unique_ptr<Lan> make(std::size_t hosts);

  static std::string ipv4(std::size_t host);
  static std::string ipv6(std::size_t host);
  /// Words to put before a command so that it runs on a host.
  Words on(std::size_t host) const;
  /// One that lives on a host, for nsenter to follow from another.
  pid_t process(std::size_t host) const { return hosts_.at(host).id(); }

  /// Replaces a host's nftables rules for arriving packets. Each rule should have a counter.
  void filter(std::size_t host, const Words& rules) const;
  /// The packets that each rule has counted.
  std::vector<long> counters(std::size_t host) const;

 private:
  Lan() = default;
  void add_host();

  std::unique_ptr<Process> bridge_;
  std::deque<Process> hosts_;  ///< Each keeps a namespace alive.
};

}  // namespace starling::test
