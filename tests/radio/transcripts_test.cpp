// Plays the scripts in transcripts/. A line that starts with "> " is a command, and the lines after it are
// what the nodes must then send and say. STARLING_REWRITE=1 writes those anew, for a person to review.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "base/files.hpp"
#include "node/radio_host/datagram_text.hpp"
#include "node/radio_host/hosted_node.hpp"
#include "tests/support/support.hpp"

using namespace starling;

namespace {

/// Every running node hears every other, with no loss. In a slot they take their turns by index.
class Room {
 public:
  std::string play(const std::string& command) {
    std::istringstream words(command);
    std::string verb;
    std::uint32_t number = 0;
    words >> verb >> number;
    output_.clear();
    if (verb == "gather" || verb == "filter") {
      settings_.method = verb == "gather" ? radio::Method::gather : radio::Method::filter;
      settings_.plan.nodes = number;
      nodes_ = std::vector<std::optional<radio::HostedNode>>(number);
      for (std::uint32_t index = 0; index < number; ++index)
        nodes_[index].emplace(settings_, index, ++boots_);
    } else if (verb == "reboot") {
      nodes_.at(number).emplace(settings_, number, ++boots_);
    } else if (verb == "kill") {
      nodes_.at(number).reset();
    } else if (verb == "close") {
      nodes_.at(number).value().close();
    } else if (verb == "submit") {
      double reading = 0;
      words >> reading;
      nodes_.at(number).value().submit(std::vector{reading});
    } else {
      REQUIRE_MESSAGE((verb == "show" || verb == "skip"),
                      command);  // so many slots, with or without datagrams
      while (number-- > 0) run_slot(/*shown=*/verb == "show");
    }
    return output_;
  }

 private:
  void run_slot(bool shown) {
    ++slot_;
    for (std::optional<radio::HostedNode>& node : nodes_) {
      if (!node) continue;
      node->tick();
      std::vector<std::uint8_t> bytes(settings_.datagram);
      bytes.resize(node->send(bytes));
      radio::Datagram datagram;
      if (bytes.empty() || !radio::decode(bytes, datagram)) continue;
      if (shown) say(to_string(datagram, settings_));
      for (std::optional<radio::HostedNode>& listener : nodes_) {
        if (listener && &listener != &node) listener->receive(datagram);
      }
    }
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      if (!nodes_[index]) continue;
      for (const std::string& line : nodes_[index]->take_log())
        say(fmt::format("  {} logs: {}", index, line));
      if (const auto result = nodes_[index]->take_whole_result()) {
        say(fmt::format("  {} gives epoch {}: {} {}{}", index, result->epoch, to_string(result->status),
                        fmt::join(result->value, ","), result->reason));
      }
    }
  }
  void say(const std::string& line) { output_ += fmt::format("{:>4}  {}\n", slot_, line); }

  radio::Settings settings_{.plan = {.steps = averaging::kLazySteps, .tolerance = 0.5}};
  std::vector<std::optional<radio::HostedNode>> nodes_;
  std::uint64_t boots_ = 0, slot_ = 0;
  std::string output_;
};

}  // namespace

TEST_CASE("the nodes say what the transcripts have") {
  std::size_t count = 0;
  for (const auto& file : std::filesystem::directory_iterator(test::source_file("tests/radio/transcripts"))) {
    const std::string expected = read_file(file.path(), 1 << 20);
    std::string played;
    Room room;
    std::istringstream lines(expected);
    for (std::string line; std::getline(lines, line);) {
      if (line.empty() || line.starts_with('#') || line.starts_with("> ")) played += line + "\n";
      if (line.starts_with("> ")) played += room.play(line.substr(2));
    }
    if (std::getenv("STARLING_REWRITE") != nullptr) write_file(file.path(), played);
    CHECK_MESSAGE(played == expected, file.path().string());
    ++count;
  }
  CHECK(count >= 4);
}
