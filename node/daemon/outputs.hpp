#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "node/config/config.hpp"
#include "node/daemon/sockets.hpp"

namespace starling {

/// Text on its way to standard output or standard error. A reader that has stalled never blocks the node.
class Outlet {
 public:
  explicit Outlet(int descriptor) : descriptor_(descriptor) {}

  void put(std::string_view line);
  /// Writes what the reader has room for.
  void flush();
  std::size_t backlog() const { return pending_.size(); }
  /// To wait on for room, or −1.
  int waiting_descriptor() const { return pending_.empty() ? -1 : descriptor_; }
  bool broken() const { return broken_; }

 private:
  int descriptor_;
  std::string pending_;
  bool broken_ = false;
};

/// Results on a PUB socket, each as one frame of JSON.
class Publisher {
 public:
  Publisher(zmq::context_t& context, const Address& address);
  void publish(std::string_view line);
  /// Lets the socket take in subscriptions and clear away subscribers that have gone.
  void tend();

 private:
  BoundSocket socket_;
};

enum class ReportFormat { json, prometheus };

/// A REP socket that answers the request "prometheus" in that format and any other in JSON.
class StatusServer {
 public:
  StatusServer(zmq::context_t& context, const Address& address);
  int descriptor() const { return socket_.descriptor(); }
  /// False when it stopped early and there may be more requests.
  bool serve(const std::function<std::string(ReportFormat)>& report);

 private:
  BoundSocket socket_;
};

/// Asks a running node. Throws std::runtime_error when it does not answer.
std::string query_status(const Address& address, ReportFormat format);

}  // namespace starling
