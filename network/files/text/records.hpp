#pragma once

#include <map>

#include "network/files/text/json_tree.hpp"

namespace starling {

/// Makes a table of a file whose records name their fields, so that one reader serves both.
class Records {
 public:
  explicit Records(Source& source) : source_(source) {}

  /// Starts a record, which stands on that line of the file.
  void add(std::size_t line);
  void set(std::string_view heading, std::string_view cell);
  /// Sets a field for each member of an object. Those within others are headed by their path: "a.b", "a.0".
  void set_members(JsonTree::Value object, const std::string& path = "");
  /// Adds a record for each object in a list, or in the lists within it.
  void add_objects(JsonTree::Value list);
  bool empty() const { return lines_.empty(); }
  /// Replaces the source's text with the table.
  void finish();

 private:
  void end_row();

  Source& source_;
  std::map<std::string, std::size_t, std::less<>> columns_;
  std::vector<std::string> headings_, cells_;
  std::string rows_;
  std::vector<std::size_t> lines_;
  std::size_t implied_ = 0;
};

/// Whether a text starts as a JSON object or a list of them does.
bool is_json(std::string_view text);

/// If the file is JSON lines, a JSON list of objects, or InfluxDB's line protocol, makes a table of it.
void tabulate_records(Source& source);

}  // namespace starling
