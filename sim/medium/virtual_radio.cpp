#include "sim/medium/virtual_radio.hpp"

#include <algorithm>

namespace starling::air {

Time Station::true_time() const {
  return air_->now_;
}

Time Station::clock_at(Time time) const {
  const Time since_boot = time - booted_;
  return since_boot + Time(static_cast<Time::rep>(life_.drift * static_cast<double>(since_boot.count())));
}

void Station::wake_at(Time clock_time) {
  if (clock_time >= kForever) return air_->set_alarm(*this, kForever);
  Time time = booted_ + std::chrono::duration_cast<Time>(clock_time / (1 + life_.drift));
  while (clock_at(time) < clock_time) ++time;
  air_->set_alarm(*this, std::max(time, true_time()));
}

Usage Station::usage() const {
  Usage usage = usage_;
  if (is_running_) usage.running += true_time() - settled_;
  if (is_listening_) usage.radio_on += true_time() - settled_;
  return usage;
}

void Station::settle_accounts() {
  usage_ = usage();
  settled_ = true_time();
}

void Station::set_receiver(bool on) {
  settle_accounts();
  is_listening_ = on && is_running_;
}

void Station::broadcast(std::span<const std::uint8_t> bytes) {
  broadcast(std::make_shared<const Packet>(Packet{{bytes.begin(), bytes.end()}}));
}

void Station::broadcast(const SharedPacket& packet) {
  const Time airtime =
      air_->options_.time_per_datagram + std::ssize(packet->bytes) * air_->options_.time_per_byte;
  ++usage_.datagrams;
  usage_.bytes += packet->bytes.size();
  usage_.sending += airtime;
  if (!is_listening_) usage_.radio_on += airtime;
  air_->carry(life_.node, packet);
}

void Station::switch_off() {
  if (!is_running_) return;
  settle_accounts();
  is_running_ = is_listening_ = false;
  alarm_ = kForever;
  std::erase(air_->running_[life_.node], this);
  halt();
}

VirtualRadio::VirtualRadio(const LinkModel& links, Options options)
    : options_(std::move(options)),
      medium_(links, options_.medium),
      random_(options_.medium.seed, 1),
      running_(links.possible.size()) {}

void VirtualRadio::add(Station& station, const Life& life) {
  station.air_ = this;
  at(life.running.start, [this, &station, life] {
    station.settle_accounts();
    station.life_ = life;
    station.booted_ = now_;
    station.is_running_ = station.is_listening_ = true;
    running_[life.node].push_back(&station);
    station.boot();
  });
  at(life.running.end, [this, &station, next = life]() mutable {
    station.switch_off();
    next.running.start += next.running.every;
    next.running.end += next.running.every;
    if (next.running.every > Time{}) add(station, next);
  });
}

void VirtualRadio::at(Time time, std::function<void()> action) {
  if (time < kForever) actions_.emplace(std::max(time, now_), std::move(action));
}

void VirtualRadio::set_alarm(Station& station, Time time) {
  if (!station.is_running_ || time == station.alarm_) return;
  station.alarm_ = time;
  if (time < kForever) alarms_.push({time, alarms_set_++, &station});
}

void VirtualRadio::run_until(Time end) {
  for (;;) {
    const Time next_action = actions_.empty() ? kForever : actions_.begin()->first;
    const Time next_alarm = alarms_.empty() ? kForever : alarms_.top().time;
    now_ = std::max(now_, std::min({next_action, next_alarm, end}));
    if (now_ >= end) return;
    if (next_action <= next_alarm) {
      actions_.extract(actions_.begin()).mapped()();
    } else {
      const Alarm alarm = alarms_.top();
      alarms_.pop();
      ring(alarm);
    }
  }
}

void VirtualRadio::ring(const Alarm& alarm) {
  Station& station = *alarm.station;
  if (station.alarm_ != alarm.time) return;
  if (const Time stall = station.life_.stalled.left_at(now_); stall > Time{})
    return set_alarm(station, now_ + stall);
  station.alarm_ = kForever;
  station.wake();
}

bool VirtualRadio::is_cut(NodeId from, NodeId to) const {
  return std::any_of(options_.cuts.begin(), options_.cuts.end(), [&](const Cut& cut) {
    return (cut.from == from || cut.from == Cut::kAnyNode) && (cut.to == to || cut.to == Cut::kAnyNode) &&
           cut.span.holds(now_);
  });
}

void VirtualRadio::carry(NodeId sender, const SharedPacket& packet) {
  medium_.advance_to(now_ / options_.slot);
  medium_.broadcast(sender, [&](NodeId listener) {
    if (is_cut(sender, listener)) return;
    const auto deliver_later = [&] {
      at(now_ + Time(random_.below(options_.longest_delay.count() + 1)),
         [this, listener, packet] { deliver(listener, packet); });
    };
    if (chance(options_.delays)) {
      deliver_later();
    } else {
      deliver(listener, packet);
    }
    if (chance(options_.repeats)) deliver_later();
  });
}

void VirtualRadio::deliver(NodeId listener, const SharedPacket& packet) {
  // Backwards, since a station may switch itself off.
  for (std::size_t k = running_[listener].size(); k-- > 0;) {
    Station& station = *running_[listener][k];
    if (station.is_listening_ && !station.life_.stalled.holds(now_)) station.hear(packet);
  }
}

}  // namespace starling::air
