#include <starling/core.hpp>

#include <starling/error.hpp>
#include <utility>

#include "node/unicast/protocol.hpp"

namespace starling {

Core::Core(CoreOptions options, Transport& transport, std::uint64_t incarnation) {
  if (const std::string problem = options.problem(); !problem.empty()) throw InputError(problem);
  if (incarnation == 0) throw InputError("incarnation must not be 0");
  protocol_ = std::make_unique<Protocol>(std::move(options), transport, incarnation);
}

Core::~Core() = default;

void Core::tick(std::chrono::milliseconds now) {
  protocol_->tick(now);
}
std::chrono::milliseconds Core::tick_interval() const {
  return protocol_->tick_interval();
}
void Core::receive(std::size_t neighbour, std::string_view message) {
  protocol_->receive(neighbour, message);
}
std::uint64_t Core::epoch() const {
  return protocol_->epoch();
}
bool Core::ready() const {
  return protocol_->ready();
}
void Core::submit(std::span<const double> reading) {
  protocol_->room_for_reading().assign(reading.begin(), reading.end());
  protocol_->submit();
}
void Core::hand_over(std::vector<double> reading) {
  protocol_->room_for_reading() = std::move(reading);
  protocol_->submit();
}
bool Core::takes_fresher() const {
  return protocol_->takes_fresher();
}
bool Core::awaited() const {
  return protocol_->awaited();
}
bool Core::behind() const {
  return protocol_->behind();
}
void Core::catch_up() {
  protocol_->catch_up();
}
void Core::close() {
  protocol_->close();
}
void Core::abort() {
  protocol_->abort();
}
bool Core::done() const {
  return protocol_->done();
}
std::vector<Result> Core::take_results() {
  return std::exchange(protocol_->results, {});
}
std::vector<std::string> Core::take_log() {
  return std::exchange(protocol_->log, {});
}
const Health::Counters& Core::counters() const {
  return protocol_->counters;
}
Health Core::health() const {
  return protocol_->health();
}
Filter Core::filter() const {
  return protocol_->filter();
}

}  // namespace starling
