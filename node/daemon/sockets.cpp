#include "node/daemon/sockets.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>
#include <starling/error.hpp>

#include "base/descriptor.hpp"

namespace starling {
namespace {

/// ZeroMQ deletes whatever is at an ipc path before it binds. Only a socket that nobody listens on may go.
bool occupied(const std::string& path) {
  std::error_code absent;
  const auto status = std::filesystem::symlink_status(path, absent);
  if (!std::filesystem::is_socket(status)) return std::filesystem::exists(status);
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const Descriptor probe(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  return ::connect(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ||
         errno != ECONNREFUSED;
}

}  // namespace

BoundSocket::BoundSocket(zmq::context_t& context, zmq::socket_type type)
    : socket_(context, type), descriptor_(socket_.get(zmq::sockopt::fd)) {
  socket_.set(zmq::sockopt::linger, 0);
}

BoundSocket::~BoundSocket() {
  if (file_) ::unlink(file_->c_str());
}

void BoundSocket::bind(const Address& address) {
  const auto refuse = [&](std::string_view cause) {
    return InputError(fmt::format("cannot listen on {}: {}", address.text(), cause));
  };
  const std::optional<std::string> file = address.file();
  if (file && occupied(*file)) throw refuse("the path is in use");
  try {
    socket_.set(zmq::sockopt::ipv6, address.ipv6() || address.place == "*");
    socket_.bind(address.tcp && address.place == "localhost" ? reachable(address).text() : address.text());
  } catch (const zmq::error_t& error) {
    throw refuse(error.what());
  }
  file_ = file;
}

std::optional<std::vector<std::string>> BoundSocket::receive(std::size_t most) {
  std::vector<std::string> frames;
  zmq::message_t frame;
  do {
    if (zmq_msg_recv(frame.handle(), socket_.handle(), ZMQ_DONTWAIT) < 0) return std::nullopt;
    if (frames.size() < most) frames.push_back(frame.to_string());
  } while (frame.more());
  return frames;
}

Address reachable(Address bound) {
  if (bound.wildcard() || (bound.tcp && bound.place == "localhost"))
    bound.place = bound.ipv6() ? "::1" : "127.0.0.1";
  return bound;
}

}  // namespace starling
