#pragma once

#include <optional>
#include <string>
#include <vector>
#include <zmq.hpp>

#include "node/config/address.hpp"

namespace starling {

/// A ZeroMQ socket bound to an address. It never takes over another process's socket file, and removes
/// its own.
class BoundSocket {
 public:
  BoundSocket(zmq::context_t& context, zmq::socket_type type);
  BoundSocket(const BoundSocket&) = delete;
  ~BoundSocket();

  /// Throws InputError.
  void bind(const Address& address);
  zmq::socket_t* operator->() { return &socket_; }
  /// Readable when the socket's state may have changed, so wait on it only after a receive has come back
  /// empty.
  int descriptor() const { return descriptor_; }
  /// The first `most` frames of the next message, without waiting; the rest is discarded.
  std::optional<std::vector<std::string>> receive(std::size_t most);

 private:
  zmq::socket_t socket_;
  int descriptor_;
  std::optional<std::string> file_;
};

/// The address to connect to in order to reach a socket of this machine that is bound to `bound`.
Address reachable(Address bound);

}  // namespace starling
