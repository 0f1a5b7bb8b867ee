#pragma once

#include "network/files/readings/values.hpp"

namespace starling {

/// The times of a log's rows: from one column, from two for the date and the time of day, or from one for
/// each field.
class Clock {
 public:
  enum class Scale {
    seconds,  ///< Dates, times of day, Unix times, or plain numbers.
    steps,    ///< The numbers or names of epochs, which have an order and no length.
    order,    ///< Only the order of the rows.
  };

  /// Finds the columns among those not `taken`.
  Clock(Source& source, const Table& table, const std::vector<std::size_t>& taken,
        const ReadingOptions& options);

  bool empty() const { return parts_.empty(); }
  bool uses(std::size_t column) const;
  /// The row's cells must stay valid until `stamp`.
  void add(const Row& row);
  /// Sets the times of the entries, one for each call of `add`. Throws InputError.
  void stamp(std::vector<ReadingRows::Entry>& entries);

  /// After `stamp`.
  Scale scale() const { return scale_; }
  /// The midnight at or before a time, in the zone of the first row. For plain numbers, 0.
  double midnight_before(double time) const;

 private:
  struct Part {
    std::size_t column;
    std::string heading;  ///< As `keyword` spells it.
    std::vector<std::string_view> cells = {};
    std::optional<std::size_t> field = {};  ///< If it has only the year, or only the month, and so on: which.
  };

  std::vector<double> in_seconds(const Part& part, std::vector<double> numbers);
  std::optional<std::vector<double>> seconds_in(const Part& part);
  std::vector<double> seconds_in_fields();
  std::vector<double> in_order_of_appearance();

  Source& source_;
  bool needs_seconds_;
  std::vector<Part> parts_;
  std::optional<std::size_t> counter_;  ///< The column of epochs' numbers, which --every and --hold overrule.
  std::vector<std::size_t> lines_;
  Scale scale_ = Scale::seconds;
  std::optional<double> zone_;  ///< Seconds ahead of UTC. None for plain numbers.
};

/// Whether a heading says that its column holds times, or counts epochs.
bool heads_clock(std::string_view heading);

}  // namespace starling
