#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace starling {

/// The word in `known` that `word` is most likely a slip for, or an empty view.
std::string_view nearest_word(std::string_view word, const std::vector<std::string_view>& known);

/// With control characters spelled out, so that a message stays on one line.
std::string printable(std::string_view text);

}  // namespace starling
