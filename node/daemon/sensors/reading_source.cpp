#include "node/daemon/sensors/reading_source.hpp"

#include <unistd.h>

#include <array>
#include <utility>

namespace starling {
namespace {

class SingleReading final : public ReadingSource {
 public:
  explicit SingleReading(std::vector<double> values) : reading_(Reading{std::move(values)}) {}
  std::optional<Reading> take(Instant /*now*/, bool /*awaited*/) override {
    return std::exchange(reading_, std::nullopt);
  }
  bool ended() const override { return !reading_; }

 private:
  std::optional<Reading> reading_;
};

class ConstantReading final : public ReadingSource {
 public:
  explicit ConstantReading(std::vector<double> values) : reading_{std::move(values)} {}
  std::optional<Reading> take(Instant /*now*/, bool awaited) override {
    return awaited ? std::optional(reading_) : std::nullopt;
  }

 private:
  Reading reading_;
};

}  // namespace

std::optional<std::size_t> read_available(int descriptor, std::string& text) {
  pollfd waiting{descriptor, POLLIN, 0};
  if (::poll(&waiting, 1, 0) <= 0) return std::nullopt;
  std::array<char, 4096> block;
  const ssize_t count = ::read(descriptor, block.data(), block.size());
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return std::nullopt;
  const auto size = static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  text.append(block.data(), size);
  return size;
}

std::unique_ptr<ReadingSource> single_reading(std::vector<double> values) {
  return std::make_unique<SingleReading>(std::move(values));
}

std::unique_ptr<ReadingSource> constant_reading(std::vector<double> values) {
  return std::make_unique<ConstantReading>(std::move(values));
}

std::unique_ptr<ReadingSource> open_source(const ReadingConfig& config) {
  if (config.source == ReadingConfig::Source::standard_input) return line_source(config);
  if (config.source == ReadingConfig::Source::none) return constant_reading({});
  return polled_source(config);
}

}  // namespace starling
