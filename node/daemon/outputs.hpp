#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "node/daemon/sockets.hpp"

namespace starling {

/// Results on a PUB socket, each as one frame of JSON.
class Publisher {
 public:
  Publisher(zmq::context_t& context, const Address& address, const Log& log);
  Binding& binding() { return binding_; }
  void publish(std::string_view line);
  /// Lets the socket take in subscriptions and clear away subscribers that have gone.
  void tend();

 private:
  ZmqSocket socket_;
  Binding binding_;
};

/// `filter` is not the state, but the file of the filter in use.
enum class ReportFormat { json, prometheus, filter };

/// A REP socket that answers the requests "prometheus" and "filter" in those formats, and any other in JSON.
class StatusServer {
 public:
  StatusServer(zmq::context_t& context, const Address& address, const Log& log);
  Binding& binding() { return binding_; }
  int descriptor() const { return socket_.descriptor(); }
  /// False when it stopped early and there may be more requests.
  bool serve(const std::function<std::string(ReportFormat)>& report);

 private:
  ZmqSocket socket_;
  Binding binding_;
};

/// Asks a running node. Throws std::runtime_error when it does not answer.
std::string query_status(const Address& address, ReportFormat format);

}  // namespace starling
