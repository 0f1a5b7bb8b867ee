#include "node/daemon/outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "node/daemon/descriptor_limit.hpp"

namespace starling {
namespace {

constexpr std::array<std::string_view, 3> kRequests{"status", "prometheus", "filter"};  ///< By ReportFormat.
constexpr std::int64_t kMaxRequestSize = 1024;  // the handshake must fit too
constexpr int kAnswerMilliseconds = 5000;

}  // namespace

Publisher::Publisher(zmq::context_t& context, const Address& address, const Log& log)
    : socket_(context, zmq::socket_type::pub), binding_(socket_, address, log, [this] {
        socket_->set(zmq::sockopt::maxmsgsize, kMaxRequestSize);
        socket_->set(zmq::sockopt::linger, 500);
      }) {}

void Publisher::publish(std::string_view line) {
  tend();
  zmq_send(socket_->handle(), line.data(), line.size(), ZMQ_DONTWAIT);
}

void Publisher::tend() {
  int events = 0;
  std::size_t size = sizeof events;
  zmq_getsockopt(socket_->handle(), ZMQ_EVENTS, &events, &size);
}

StatusServer::StatusServer(zmq::context_t& context, const Address& address, const Log& log)
    : socket_(context, zmq::socket_type::rep), binding_(socket_, address, log, [this] {
        socket_->set(zmq::sockopt::maxmsgsize, kMaxRequestSize);
        socket_->set(zmq::sockopt::rcvhwm, 4);
        socket_->set(zmq::sockopt::sndhwm, 4);
      }) {}

bool StatusServer::serve(const std::function<std::string(ReportFormat)>& report) {
  for (int count = 0; count < 8; ++count) {
    const auto request = socket_.receive(1);
    if (!request) return true;
    const auto known = std::find(kRequests.begin(), kRequests.end(), request->at(0));
    const std::string text = report(
        known == kRequests.end() ? ReportFormat::json : static_cast<ReportFormat>(known - kRequests.begin()));
    zmq_send(socket_->handle(), text.data(), text.size(), ZMQ_DONTWAIT);
  }
  return false;
}

std::string query_status(const Address& address, ReportFormat format) {
  reserve_descriptors(0);
  zmq::context_t context;
  zmq::socket_t socket(context, zmq::socket_type::req);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::rcvtimeo, kAnswerMilliseconds);
  socket.set(zmq::sockopt::ipv6, address.ipv6());
  socket.connect(reachable(address).text());
  socket.send(zmq::buffer(kRequests.at(static_cast<std::size_t>(format))), zmq::send_flags::dontwait);
  zmq::message_t answer;
  if (!socket.recv(answer)) throw std::runtime_error(fmt::format("no node answers at {}", address.text()));
  return answer.to_string();
}

}  // namespace starling
