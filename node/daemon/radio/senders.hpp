#pragma once

#include <map>
#include <optional>
#include <string>

#include "node/config/config.hpp"
#include "node/daemon/driver.hpp"
#include "node/daemon/ip_address.hpp"
#include "node/daemon/radio/seal.hpp"
#include "node/daemon/waits.hpp"

namespace starling {

/// Whom a radio node hears directly, for its status and its log. The protocol does not depend on it.
class Senders {
 public:
  Senders(const NodeConfig& config, Log log) : config_(config), log_(std::move(log)) {}

  /// A datagram that opened, from another process.
  void note(const Seal::Sender& sender, std::uint64_t counter, std::uint64_t epoch, Instant now);
  /// One that did not. `claimed` is unset if no node sends one of its length. A damaged datagram looks like
  /// one under another key, so the key is blamed only when several have failed and none has opened.
  void note_stranger(const IpAddress& from, std::optional<Seal::Sender> claimed);

  std::uint64_t strangers() const { return strangers_; }
  /// Fills in `neighbours` and `duplicated`. `awaited` is listed even if it is not heard directly.
  void describe(Health& health, std::optional<std::uint32_t> awaited, Instant awaited_for, Instant now,
                int timeouts_to_silence = 1) const;
  /// By rank.
  std::vector<Reception> receptions(Instant now) const;

 private:
  struct Heard {
    Seal::BootId boot{}, boot_before{};
    std::uint64_t epoch = 0;
    std::uint64_t counter = 0;     ///< The highest of this boot.
    double arrived = 0, sent = 0;  ///< Its datagrams, with less weight for the older ones.
    Instant at{0};
    std::optional<Instant> twin_at;  ///< When a boot id last came back after another.
  };
  struct Stranger {
    bool damaged = false;        ///< The log has told of a damaged datagram.
    std::uint64_t unproven = 0;  ///< Datagrams from a process of which none had opened.
  };

  const NodeConfig& config_;
  const Log log_;
  std::map<std::uint32_t, Heard> heard_;  ///< By rank.
  std::map<std::string, Stranger> strangers_by_name_;
  std::uint64_t strangers_ = 0;
};

}  // namespace starling
