#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "network/files/text/source.hpp"

namespace starling {

/// A number as programs write it, with a decimal point. Infinities and NaN count.
std::optional<double> plain_number(std::string_view text);

/// The same, or inside the call that NumPy 2 prints: np.float64(0.5), which NetworkX's GML has in capitals.
std::optional<double> program_number(std::string_view text);

/// Digits and nothing else.
std::optional<std::size_t> whole_number(std::string_view text);

/// The value of a cell in any spelling that NumberReader knows, for a guess at what a column holds.
std::optional<double> likely_number(std::string_view cell);

/// Whether a cell holds a number in any spelling that NumberReader knows.
bool looks_numeric(std::string_view cell);

/// An angle with minutes, seconds or a hemisphere: 10°30'15"N, N 10 30.25, -10:30:15, 10.5N. `hemispheres` is
/// "NS" or "EW". None for a plain number, or for any other text.
std::optional<double> read_degrees(std::string_view cell, std::string_view hemispheres);

/// Reads the numbers of one table. They may have a decimal comma or grouped digits, so "1,234" means
/// nothing until the rest of the table has shown which.
class NumberReader {
 public:
  /// A table separated by semicolons is taken to have decimal commas unless it shows otherwise.
  NumberReader(const Source& source, char separator) : source_(source), commas_expected_(separator == ';') {}

  /// Throws InputError unless the cell is a finite number.
  double read(std::string_view cell, std::size_t line);
  /// The same, but "50%" is 0.5.
  double read_share(std::string_view cell, std::size_t line);
  /// After the last cell: throws InputError if one of them could have meant something else.
  void finish() const;

 private:
  struct Sighting {
    std::size_t line = 0;
    std::string cell;
  };

  const Source& source_;
  bool commas_expected_;
  Sighting point_, comma_, doubtful_point_, doubtful_comma_;
};

}  // namespace starling
