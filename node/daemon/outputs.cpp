#include "node/daemon/outputs.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <climits>

namespace starling {
namespace {

constexpr std::string_view kPrometheusRequest = "prometheus";
constexpr std::int64_t kMaxRequestSize = 1024;  // the handshake must fit too
constexpr int kAnswerMilliseconds = 5000;

}  // namespace

void Outlet::put(std::string_view line) {
  if (broken_) return;
  pending_ += line;
  pending_ += '\n';
}

void Outlet::flush() {
  // The descriptor is shared with other processes and so stays blocking; one that polls as writable takes
  // PIPE_BUF bytes without waiting.
  pollfd room{descriptor_, POLLOUT, 0};
  while (!pending_.empty() && ::poll(&room, 1, 0) > 0) {
    const std::size_t last_end = pending_.rfind('\n', PIPE_BUF - 1);
    const ssize_t written =
        ::write(descriptor_, pending_.data(), last_end == std::string::npos ? PIPE_BUF : last_end + 1);
    if (written < 0 && (errno == EINTR || errno == EAGAIN)) return;
    broken_ = written < 0;
    pending_.erase(0, broken_ ? std::string::npos : static_cast<std::size_t>(written));
  }
}

Publisher::Publisher(zmq::context_t& context, const Address& address)
    : socket_(context, zmq::socket_type::pub) {
  socket_->set(zmq::sockopt::maxmsgsize, kMaxRequestSize);
  socket_->set(zmq::sockopt::linger, 500);
  socket_.bind(address);
}

void Publisher::publish(std::string_view line) {
  tend();
  zmq_send(socket_->handle(), line.data(), line.size(), ZMQ_DONTWAIT);
}

void Publisher::tend() {
  int events = 0;
  std::size_t size = sizeof events;
  zmq_getsockopt(socket_->handle(), ZMQ_EVENTS, &events, &size);
}

StatusServer::StatusServer(zmq::context_t& context, const Address& address)
    : socket_(context, zmq::socket_type::rep) {
  socket_->set(zmq::sockopt::maxmsgsize, kMaxRequestSize);
  socket_->set(zmq::sockopt::rcvhwm, 4);
  socket_->set(zmq::sockopt::sndhwm, 4);
  socket_.bind(address);
}

bool StatusServer::serve(const std::function<std::string(ReportFormat)>& report) {
  for (int count = 0; count < 8; ++count) {
    const auto request = socket_.receive(1);
    if (!request) return true;
    const std::string text =
        report(request->at(0) == kPrometheusRequest ? ReportFormat::prometheus : ReportFormat::json);
    zmq_send(socket_->handle(), text.data(), text.size(), ZMQ_DONTWAIT);
  }
  return false;
}

std::string query_status(const Address& address, ReportFormat format) {
  zmq::context_t context;
  zmq::socket_t socket(context, zmq::socket_type::req);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::rcvtimeo, kAnswerMilliseconds);
  socket.set(zmq::sockopt::ipv6, address.ipv6());
  socket.connect(reachable(address).text());
  socket.send(zmq::buffer(format == ReportFormat::json ? "status" : kPrometheusRequest),
              zmq::send_flags::dontwait);
  zmq::message_t answer;
  if (!socket.recv(answer)) throw std::runtime_error(fmt::format("no node answers at {}", address.text()));
  return answer.to_string();
}

}  // namespace starling
