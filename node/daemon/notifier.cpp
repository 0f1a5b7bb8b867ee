#include "node/daemon/notifier.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cstdlib>

namespace starling {
namespace {

std::string take_variable(const char* name) {
  const char* found = std::getenv(name);
  std::string value = found != nullptr ? found : "";
  ::unsetenv(name);
  return value;
}

}  // namespace

Notifier::Notifier() : path_(take_variable("NOTIFY_SOCKET")) {
  const long long microseconds = std::atoll(take_variable("WATCHDOG_USEC").c_str());
  const std::string watched = take_variable("WATCHDOG_PID");
  if (path_.empty() || path_.size() >= sizeof(sockaddr_un::sun_path)) return;
  if (path_[0] == '@') path_[0] = '\0';
  socket_ = Descriptor(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (microseconds > 0 && (watched.empty() || watched == std::to_string(::getpid()))) {
    watchdog_interval_ = std::chrono::milliseconds(std::max(1LL, microseconds / 3000));
  }
}

void Notifier::send(std::string_view state) const {
  if (!socket_) return;
  sockaddr_un address{.sun_family = AF_UNIX};
  path_.copy(address.sun_path, path_.size());
  ::sendto(socket_.get(), state.data(), state.size(), MSG_NOSIGNAL,
           reinterpret_cast<const sockaddr*>(&address),
           static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path_.size()));
}

}  // namespace starling
