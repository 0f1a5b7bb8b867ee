#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace starling {

/// This process's place among those that mpirun or srun started together.
struct Launch {
  std::size_t rank = 0;
  std::size_t size = 1;
  std::string job;  ///< The same for all ranks, and for no other launch.

  /// From the environment. Unset for a process that runs by itself, be it inside an allocation or as the
  /// only task. Throws InputError.
  static std::optional<Launch> detect();
};

/// How long ranks wait for each other to start.
inline constexpr std::chrono::seconds kMeetingTime{120};
/// What to throw when they do not.
std::runtime_error no_meeting(std::string_view cause);

/// Where ranks leave a few words for each other before they have a connection. What is posted is taken on
/// trust but need not be secret. Every rank calls `gather` and then `broadcast`, once each.
class Board {
 public:
  virtual ~Board() = default;
  /// On rank 0, every rank's text; nothing on the others.
  virtual std::vector<std::string> gather(const std::string& text) = 0;
  /// Rank 0's text, on every rank.
  virtual std::string broadcast(const std::string& text) = 0;
};

/// The launcher's own PMIx store. Null when the launcher offers none or libpmix is not installed.
std::unique_ptr<Board> pmix_board(const Launch& launch);

/// That, or else files in a folder that all ranks share. They are removed with the board.
std::unique_ptr<Board> open_board(const Launch& launch);

}  // namespace starling
