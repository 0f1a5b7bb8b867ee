#include "node/daemon/timed/watch.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cmath>

#include "base/spelling.hpp"
#include "node/timed_host/period.hpp"

namespace starling {
namespace {

using Cells = std::vector<std::string>;

constexpr std::size_t kNotesShown = 3;
constexpr std::string_view kBetweenBlocks = "  |  ";

bool starts_letter(char byte) {
  return (static_cast<unsigned char>(byte) & 0xc0U) != 0x80;
}

std::size_t letters_in(std::string_view text) {
  return std::count_if(text.begin(), text.end(), starts_letter);
}

std::string_view first_letters(std::string_view text, std::size_t count) {
  for (std::size_t end = 0; end < text.size(); ++end) {
    if (starts_letter(text[end]) && count-- == 0) return text.substr(0, end);
  }
  return text;
}

/// Lines of equal width, with the cells aligned right. A column that is empty below its heading is left out.
std::vector<std::string> aligned(const std::vector<Cells>& rows) {
  std::vector<std::string> lines(rows.size());
  for (std::size_t column = 0; column < rows[0].size(); ++column) {
    std::size_t width = 0;
    for (std::size_t row = 1; row < rows.size(); ++row)
      width = std::max(width, letters_in(rows[row][column]));
    if (width == 0) continue;
    width = std::max(width, letters_in(rows[0][column])) + (column == 0 ? 0 : 2);
    for (std::size_t row = 0; row < rows.size(); ++row)
      lines[row] += std::string(width - letters_in(rows[row][column]), ' ') + rows[row][column];
  }
  return lines;
}

std::string_view remark_on(timed::Part part) {
  switch (part) {
    case timed::Part::member:
      break;
    case timed::Part::relay:
      return "no reading";
    case timed::Part::twin:
      return "two copies";
    case timed::Part::missing:
      return "missing";
    case timed::Part::heard:
      return "joining";
  }
  return "";
}

}  // namespace

std::optional<Watch::Size> Watch::terminal_size(int descriptor) {
  constexpr Size kUsual{24, 80};
  winsize size{};
  if (::ioctl(descriptor, TIOCGWINSZ, &size) != 0) return std::nullopt;
  return size.ws_row == 0 || size.ws_col == 0 ? kUsual : Size{size.ws_row, size.ws_col};
}

void Watch::show(const Record& record, Instant now) {
  last_ = record;
  shown_at_ = now;
}

void Watch::note(std::string_view line) {
  if (notes_.size() == kNotesShown) notes_.pop_front();
  notes_.push_back(printable(line));
}

/// With the decimals that the tolerance leaves meaningful.
std::string Watch::number(double value) const {
  const double decimals = std::ceil(-std::log10(config_.core.terms.tolerance) - 1e-9);
  return std::isnan(value) ? "-"
                           : fmt::format("{:.{}f}", value, static_cast<int>(std::clamp(decimals, 0.0, 15.0)));
}

Watch::Lines Watch::summary() const {
  const std::string who = config_.timed->listen_only ? "listener" : "node " + config_.name;
  const double seconds = config_.timed->period.count();
  if (!last_) return {fmt::format("{}: waiting for the first result; one comes every {:g} s", who, seconds)};

  const Result& result = last_->result;
  const Period& period = *last_->period;
  Lines lines{fmt::format("{}, epoch {}: {}, {} reading{}, {}{}", who, result.epoch, to_string(result.status),
                          period.head.readings, period.head.readings == 1 ? "" : "s",
                          period.head.agreed ? "agreed" : "not agreed",
                          period.head.full ? ", table full" : "")};
  if (!result.has_bound()) return {lines[0], result.reason};
  for (std::size_t k = 0; k < period.statistics.size(); ++k) {
    const timed::Statistics& of = period.statistics[k];
    const std::string label = period.statistics.size() == 1 ? "" : fmt::format("{}: ", k + 1);
    lines.push_back(of.count == 0 ? label + "no node has this number"
                                  : fmt::format("{}mean {}  median {}  min {} at {}  max {} at {}", label,
                                                number(of.mean), number(of.median), number(of.minimum),
                                                of.minimum_at, number(of.maximum), of.maximum_at));
  }
  for (const Period::ZoneMean& zone : period.zones) {
    std::string line = fmt::format("zone {}:", printable(zone.name));
    for (const double mean : zone.mean) line += ' ' + number(mean);
    lines.push_back(fmt::format("{} from {}", line, zone.count));
  }
  return lines;
}

Watch::Lines Watch::nodes(Instant now) const {
  if (!last_ || last_->period->peers.empty()) return {};
  const TimedConfig& times = *config_.timed;
  std::vector<Cells> rows{{"node", "reading", "age", "heard", ""}};
  for (const Period::Peer& peer : last_->period->peers) {
    Cells numbers;
    for (const double value : peer.reading) numbers.push_back(number(value));
    const double age = in_seconds(times.window + peer.age * times.period + (now - shown_at_));
    const bool is_own = !times.listen_only && peer.index == config_.core.index;
    const bool has_age = peer.part == timed::Part::member || peer.part == timed::Part::missing;
    rows.push_back(
        {std::to_string(peer.index), fmt::to_string(fmt::join(numbers, " ")),
         has_age ? fmt::format("{:.{}f} s", age, times.period < std::chrono::seconds(2) ? 1 : 0) : "-",
         is_own              ? "self"
         : peer.delivery > 0 ? fmt::format("{:.0f}%", 100 * peer.delivery)
                             : "-",
         std::string(remark_on(peer.part))});
  }
  return aligned(rows);
}

std::string Watch::text(Instant now) const {
  return fmt::format("{}\n{}\n", fmt::join(summary(), "\n"), fmt::join(nodes(now), "\n"));
}

std::string Watch::frame(Instant now, Size size) const {
  Lines lines = summary();
  lines.emplace_back();
  if (const Lines table = nodes(now); !table.empty()) {
    // Nodes that do not fit below each other go into further blocks, side by side.
    const std::size_t count = table.size() - 1, others = lines.size() + notes_.size() + 4;
    const std::size_t room = size.rows > others ? size.rows - others : 1;
    const std::size_t most_blocks =
        (size.columns + kBetweenBlocks.size() - 1) / (letters_in(table[0]) + kBetweenBlocks.size());
    const std::size_t blocks =
        std::clamp<std::size_t>((count + room - 1) / room, 1, std::max<std::size_t>(most_blocks, 1));
    const std::size_t height = std::min(room, (count + blocks - 1) / blocks);
    for (std::size_t row = 0; row <= height; ++row) {
      Cells parts;
      for (std::size_t block = 0; block < blocks && block * height + row <= count; ++block)
        parts.push_back(table[row == 0 ? 0 : block * height + row]);
      lines.push_back(fmt::to_string(fmt::join(parts, kBetweenBlocks)));
    }
    if (blocks * height < count)
      lines.push_back(fmt::format("and {} more; a larger window shows them", count - blocks * height));
  }
  lines.insert(lines.end(), notes_.begin(), notes_.end());
  lines.resize(std::min(lines.size(), std::max<std::size_t>(size.rows, 3) - 2));

  constexpr std::string_view kToTop = "\x1b[H", kClearLine = "\x1b[K", kClearBelow = "\x1b[J";
  std::string text(kToTop);
  for (const std::string& line : lines)
    text += fmt::format("{}{}\n", first_letters(line, size.columns - 1), kClearLine);
  return text += kClearBelow;
}

}  // namespace starling
