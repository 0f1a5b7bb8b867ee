#include "node/timed/challenges.hpp"

#include <algorithm>

#include "node/timed/datagram.hpp"

namespace starling::timed {
namespace {

std::uint32_t echo_at(std::span<const std::uint8_t> echoes, std::size_t offset) {
  std::uint32_t challenge = 0;
  for (std::size_t k = 0; k < kChallengeBytes; ++k) challenge |= std::uint32_t{echoes[offset + k]} << 8 * k;
  return challenge;
}

}  // namespace

void Challenges::hear(std::uint32_t challenge, std::span<const std::uint8_t> echoes) {
  if (challenge != 0) add(challenge, 0);
  for (std::size_t offset = 0; offset < echoes.size(); offset += kChallengeBytes)
    add(echo_at(echoes, offset), 1);
}

void Challenges::add(std::uint32_t challenge, std::uint8_t turn) {
  std::size_t place = std::ranges::find(challenges_, challenge) - challenges_.begin();
  if (place == kCapacity) {
    place = std::ranges::max_element(turns_) - turns_.begin();
    if (turns_[place] <= turn) return;
  } else if (turn > 0 && turns_[place] != kUnused) {
    return;  // an echo is old news, but a neighbour that asks again has had no answer
  }
  challenges_[place] = challenge;
  turns_[place] = turn;
}

bool Challenges::has_news() const {
  return std::ranges::min(turns_) < kSpent;
}

std::span<const std::uint8_t> Challenges::tell(std::span<std::uint8_t> buffer) {
  const auto before = turns_;
  std::size_t used = 0;
  for (std::uint8_t turn = 0; turn < kSpent; ++turn) {
    for (std::size_t place = 0; place < kCapacity && used + kChallengeBytes <= buffer.size(); ++place) {
      if (before[place] != turn) continue;
      for (std::size_t k = 0; k < kChallengeBytes; ++k) {
        buffer[used++] = static_cast<std::uint8_t>(challenges_[place] >> 8 * k);
      }
      turns_[place] += 2;
    }
  }
  return buffer.first(used);
}

bool Challenges::among(std::uint32_t challenge, std::span<const std::uint8_t> echoes) {
  for (std::size_t offset = 0; offset < echoes.size(); offset += kChallengeBytes) {
    if (echo_at(echoes, offset) == challenge) return true;
  }
  return false;
}

}  // namespace starling::timed
