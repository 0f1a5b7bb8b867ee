#include "tests/deploy/lan.hpp"

#include <fmt/core.h>

namespace starling::test {
namespace {

// Debian leaves sbin out of an ordinary user's PATH.
constexpr const char* kShellStart = "set -e; PATH=$PATH:/usr/sbin:/sbin; ";

Words shell(const std::string& script) {
  return {"sh", "-c", kShellStart + script};
}

Words inside(const Process& holder) {
  return {"nsenter", "--target", std::to_string(holder.id()), "--user",
          "--net",   "--uts",    "--preserve-credentials"};
}

Words holder(const std::string& setup) {
  return shell(setup + "; echo ready; exec cat");
}

}  // namespace

std::unique_ptr<Lan> Lan::make(std::size_t hosts) {
  if (!have("unshare") || !have("ip") || !have("nft")) return nullptr;
  const Words isolate{"unshare", "--user", "--map-root-user", "--net", "--uts"};
  const Finished trial = run(isolate + shell("ip link add name lan type bridge; ip link add name one type "
                                             "veth peer name two; nft add table inet t"));
  if (trial.status != 0) {
    skip("network namespaces with a bridge and nftables cannot be made here: " + trial.err);
    return nullptr;
  }
  std::unique_ptr<Lan> lan(new Lan);
  lan->bridge_ =
      std::make_unique<Process>(isolate + holder("ip link add lan up type bridge mcast_snooping 0"));
  lan->bridge_->read_line();
  while (lan->hosts_.size() < hosts) lan->add_host();
  return lan;
}

void Lan::add_host() {
  const std::size_t host = hosts_.size();
  hosts_.emplace_back(inside(*bridge_) + Words{"unshare", "--net", "--uts"} +
                      holder(fmt::format("hostname host{}", host)));
  hosts_.back().read_line();
  must_run(inside(*bridge_) +
           shell(fmt::format("ip link add port{} up master lan type veth peer name eth0 netns {}", host,
                             hosts_.back().id())));
  // TCP would wait 200 ms before each retransmission, which only makes a test of loss slow.
  must_run(on(host) + shell(fmt::format("ip link set lo up; ip link set eth0 up;"
                                        "ip address add {}/24 dev eth0 noprefixroute;"
                                        "ip address add {}/64 dev eth0 noprefixroute nodad;"
                                        "ip route add 192.0.2.0/24 dev eth0 rto_min 5ms;"
                                        "ip route add 2001:db8::/64 dev eth0 rto_min 5ms",
                                        ipv4(host), ipv6(host))));
}

std::string Lan::ipv4(std::size_t host) {
  return fmt::format("192.0.2.{}", host + 1);
}

std::string Lan::ipv6(std::size_t host) {
  return fmt::format("2001:db8::{}", host + 1);
}

Words Lan::on(std::size_t host) const {
  return inside(hosts_.at(host));
}

void Lan::filter(std::size_t host, const Words& rules) const {
  std::string script = "flush ruleset; table inet faults { chain in { type filter hook input priority 0;";
  for (const std::string& rule : rules) script += rule + ';';
  must_run(on(host) + shell(R"(nft "$0")") + Words{script + "}; }"});
}

std::vector<long> Lan::counters(std::size_t host) const {
  const std::string rules = must_run(on(host) + shell("nft list ruleset"));
  constexpr std::string_view kLabel = "counter packets ";
  std::vector<long> counts;
  for (std::size_t at = 0; (at = rules.find(kLabel, at)) != std::string::npos;) {
    counts.push_back(std::stol(rules.substr(at += kLabel.size())));
  }
  return counts;
}

}  // namespace starling::test
