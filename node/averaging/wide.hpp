#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

namespace starling::averaging {

/// The numbers of a long reading that are worked on together. A microcontroller has no stack to spare for it.
inline constexpr std::size_t kBlock = sizeof(void*) == 8 ? 32 : 1;

#if defined(STARLING_CHOOSES_VECTORS) && defined(__x86_64__)
template <class Work>
[[gnu::target("avx512f"), gnu::flatten]] void with_avx512(const Work& work) {
  work();
}
template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Work& work) {
  work();
}
#endif

/// Runs `work`, a loop over `count` numbers, as compiled for the widest vector instructions that this
/// processor has. Each operation is still rounded as written, so the bits are the same.
template <class Work>
void widely([[maybe_unused]] std::size_t count, const Work& work) {
#if defined(STARLING_CHOOSES_VECTORS) && defined(__x86_64__)
  if (count >= kBlock && __builtin_cpu_supports("avx512f")) return with_avx512(work);
  if (count >= kBlock && __builtin_cpu_supports("avx2")) return with_avx2(work);
#endif
  work();
}

/// The greatest of some magnitudes, where NaN is above infinity. Their bits are in the same order, and a
/// compiler will take the maximum of several whole numbers at once, but not of doubles.
class Largest {
 public:
  void see(double number) { bits_ = std::max(bits_, std::bit_cast<std::int64_t>(number) & INT64_MAX); }
  double value() const { return std::bit_cast<double>(bits_); }

 private:
  std::int64_t bits_ = 0;
};

double largest_magnitude(std::span<const double> numbers);

}  // namespace starling::averaging
