#include "node/daemon/daemon.hpp"

#include <starling/error.hpp>
#include <tuple>
#include <utility>

#include "base/files.hpp"
#include "node/daemon/descriptor_limit.hpp"
#include "node/daemon/radio/radio_driver.hpp"
#include "node/daemon/timed/timed_driver.hpp"
#include "node/daemon/unicast/unicast_driver.hpp"

namespace starling {
namespace {

constexpr Instant kMetricsPeriod{10'000};
constexpr Instant kBindingsPeriod{1'000};

zmq::context_t make_context(const NodeConfig& config) {
  reserve_descriptors(config.peers.size());
  return zmq::context_t(/*io_threads=*/1, /*max_sockets=*/16);
}

std::unique_ptr<Driver> make_driver(zmq::context_t& context, const NodeConfig& config,
                                    const DaemonOptions& options, const Log& log) {
  if (config.timed) return timed_driver(config, options, log);
  if (options.board_drift) throw InputError("--board applies only to the timed method");
  return config.radio ? radio_driver(config, options, log) : unicast_driver(context, config, options, log);
}

}  // namespace

Daemon::Daemon(const NodeConfig& config, const DaemonOptions& options, ReadingSource& source,
               Frontend& frontend)
    : config_(config),
      frontend_(frontend),
      log_([&frontend](std::string_view line) { frontend.log(line); }),
      gate_(options.hold),
      context_(make_context(config)),
      driver_(make_driver(context_, config, options, log_)),
      intake_(config, source, *driver_, frontend) {
  // A listener is often started beside a node or another listener, which then has these addresses.
  const auto open = [&](auto& output, const std::optional<Address>& address) {
    try {
      if (address) output.emplace(context_, *address, log_);
    } catch (const InputError& error) {
      if (!config.timed || !config.timed->listen_only) throw;
      log_(std::string(error.what()) + "; listening without it");
    }
  };
  open(publisher_, config.publish);
  open(status_server_, config.status);
}

Daemon::End Daemon::run() {
  if (gate_) hold(*gate_);
  frontend_.started();
  const auto needs = [&] {
    return std::tuple(driver_->ready(), driver_->awaited(), driver_->behind(), driver_->epoch());
  };
  do {
    driver_->advance(waits_);
    emit();
    const Instant now = clock_now();
    if (now >= next_bindings_) tend_bindings();
    const bool fed = intake_.feed(now, waits_);
    const auto needs_before = needs();
    const bool drained = driver_->exchange();  // last to touch its socket, as a ZeroMQ descriptor requires
    emit();
    if (driver_->done() && !frontend_.holds_back()) {
      return report_.epochs.at(static_cast<std::size_t>(Status::failed)) > 0 ? End::some_failed
                                                                             : End::all_good;
    }
    if (now >= next_metrics_) write_metrics();
    serve_status();

    waits_.clear();
    if (fed || !drained || needs() != needs_before || !status_served_) waits_.skip();
    waits_.until(all_bound_ ? next_metrics_ : next_bindings_);
    if (status_server_) waits_.for_input(status_server_->descriptor());
    driver_->watch(waits_);
    intake_.watch(waits_);
    frontend_.flush(now, waits_);
    waits_.sleep();
  } while (!frontend_.told_to_stop(waits_));
  frontend_.stopping();
  driver_->abort();
  emit();
  return End::stopped;
}

/// Sends nothing and runs no timer until `gate` is closed, or the node is told to stop.
void Daemon::hold(int gate) {
  do {
    driver_->stand_by(waits_);
    waits_.for_input(gate);
    frontend_.flush(clock_now(), waits_);
    waits_.sleep();
  } while (!waits_.ready(gate) && !frontend_.told_to_stop(waits_));
}

void Daemon::emit() {
  for (Record& record : driver_->collect()) {
    if (record.time == decltype(record.time)()) record.time = intake_.taken_at();
    intake_.note_result(record.result);
    const std::string json = result_json(config_, record);
    frontend_.give(record, json);
    if (publisher_) publisher_->publish(json);
    ++report_.epochs.at(static_cast<std::size_t>(record.result.status));
    if (record.result.has_bound()) report_.last_good_time = record.time;
    record.long_value.reset();
    report_.last = std::move(record);
  }
}

void Daemon::serve_status() {
  if (!status_server_) {
    status_served_ = true;
  } else if (!status_served_ || waits_.ready(status_server_->descriptor())) {
    status_served_ = status_server_->serve([&](ReportFormat format) { return report(format); });
  }
}

std::string Daemon::report(ReportFormat format) {
  if (format == ReportFormat::filter)
    return to_json(driver_->tuned_filter().value_or(config_.core.terms.filter));
  report_.tuned_time = driver_->tuned_time();
  report_.health = driver_->health();
  report_.radio = driver_->radio_state();
  report_.counters = driver_->counters();
  report_.counters.push_back(
      {"results_dropped", frontend_.results_dropped(), "Results that a stalled reader lost."});
  report_.sensor_state = intake_.sensor_state();
  report_.sensor_problem = intake_.sensor_problem();
  report_.holding_up = intake_.holding_up();
  return format == ReportFormat::json ? report_json(config_, report_) : report_metrics(config_, report_);
}

/// Binds what is not bound. When connections have used up all descriptors, it drops them instead: first
/// those of clients, and a second later, if that was not enough, those to the neighbours' port.
void Daemon::tend_bindings() {
  next_bindings_ = clock_now() + kBindingsPeriod;
  const std::array<Binding*, 3> bindings{publisher_ ? &publisher_->binding() : nullptr,
                                         status_server_ ? &status_server_->binding() : nullptr,
                                         driver_->binding()};
  checks_without_descriptors_ = descriptors_to_spare() ? 0 : checks_without_descriptors_ + 1;
  if (checks_without_descriptors_ == 1) {
    log_(
        "out of file descriptors; closing incoming connections until there are some. Look for clients that "
        "stay connected, or raise `ulimit -n` or LimitNOFILE");
  }
  all_bound_ = checks_without_descriptors_ == 0;
  for (Binding* binding : bindings) {
    if (binding == nullptr) continue;
    if (checks_without_descriptors_ == 0) {
      binding->retry();
    } else if (binding != driver_->binding() || checks_without_descriptors_ > 1) {
      binding->release();
    }
    all_bound_ = all_bound_ && binding->bound();
  }
  // A ZeroMQ socket takes in news only when it is used, and after that its descriptor must be armed anew.
  if (publisher_) publisher_->tend();
  status_served_ = false;
}

void Daemon::write_metrics() {
  next_metrics_ = clock_now() + kMetricsPeriod;
  try {
    if (!config_.metrics_file.empty()) write_file(config_.metrics_file, report(ReportFormat::prometheus));
    metrics_failing_ = false;
  } catch (const InputError& error) {
    if (!std::exchange(metrics_failing_, true)) log_(error.what());
  }
}

}  // namespace starling
