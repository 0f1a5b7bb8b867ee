#include "network/files/text/records.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "network/files/text/numbers.hpp"
#include "network/files/text/rows.hpp"
#include "network/files/text/words.hpp"

namespace starling {
namespace {

/// One line of a table with commas, in which every cell that is not empty has quotes.
void append_row(std::string& text, const std::vector<std::string>& cells) {
  for (const std::string& cell : cells) {
    if (!cell.empty()) text += '"';
    for (const char letter : cell)
      text.append(letter == '"' ? 2 : 1, letter == '\n' || letter == '\r' ? ' ' : letter);
    text += cell.empty() ? "," : "\",";
  }
  text += '\n';
}

/// Splits at a mark, except after a backslash or between quotes.
std::vector<std::string_view> split_unescaped(std::string_view text, char mark) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    quoted = quoted != (text[at] == '"');
    if (text[at] != mark || quoted) continue;
    parts.push_back(text.substr(start, at - start));
    start = at + 1;
  }
  parts.push_back(text.substr(start));
  return parts;
}

/// "measurement,tag=a field=1,other=2i 1700000000000000000". False for a line of any other form.
bool add_influx_line(Records& records, std::string_view text, std::size_t line) {
  const std::vector<std::string_view> parts = split_unescaped(text, ' ');
  if (parts.size() != 3 || !whole_number(parts[2]) || parts[1].find('=') == std::string_view::npos)
    return false;
  const auto unescaped = [](std::string_view part) {
    std::string plain(part);
    std::erase_if(plain, [](char letter) { return letter == '\\' || letter == '"'; });
    return plain;
  };
  records.add(line);
  records.set("time", parts[2]);
  for (const std::size_t part : {0, 1}) {
    for (const std::string_view item : split_unescaped(parts[part], ',')) {
      const std::vector<std::string_view> pair = split_unescaped(item, '=');
      std::string_view value = pair.back();
      if (part == 1 && (value.ends_with('i') || value.ends_with('u'))) value.remove_suffix(1);  // an integer
      records.set(pair.size() == 1 ? "_measurement" : unescaped(pair[0]), unescaped(value));
    }
  }
  return true;
}

void add_influx_lines(const Source& source, Records& records) {
  std::string_view rest = source.text();
  for (std::size_t line = 1; !rest.empty(); ++line) {
    const std::string_view whole = rest.substr(0, rest.find_first_of("\r\n")), text = trim(whole);
    rest.remove_prefix(whole.size());
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, rest.size()));
    if (text.empty() || is_comment(text) || text.starts_with("CREATE DATABASE")) continue;
    if (text.size() <= kMaxLineBytes && add_influx_line(records, text, line)) continue;
    if (records.empty()) return;
    source.fail(line, "expected InfluxDB's line protocol, as above: 'measurement,tag=a field=1 time'");
  }
}

}  // namespace

void Records::end_row() {
  if (empty()) return;
  append_row(rows_, cells_);
  source_.check_implied(lines_.back(), implied_ += cells_.size(), "cell");
  cells_.clear();
}

void Records::add(std::size_t line) {
  end_row();
  lines_.push_back(line);
}

void Records::set(std::string_view heading, std::string_view cell) {
  auto column = columns_.find(heading);
  if (column == columns_.end()) {
    column = columns_.emplace(heading, headings_.size()).first;
    headings_.emplace_back(heading);
  }
  cells_.resize(std::max(cells_.size(), column->second + 1));
  cells_[column->second] = cell;
}

void Records::set_members(JsonTree::Value object, const std::string& path) {
  if (path.size() > kMaxNameBytes)
    source_.fail(object.line(),
                 fmt::format("the member {} is nested too deeply for a table", in_quotes(path)));
  std::size_t index = 0;
  for (const JsonTree::Value member : object.items()) {
    const std::string heading =
        path + (object.type() == JsonTree::Type::array ? std::to_string(index++) : std::string(member.key()));
    if (member.type() == JsonTree::Type::object || member.type() == JsonTree::Type::array) {
      set_members(member, heading + ".");
    } else {
      set(heading, member.text());
    }
  }
}

void Records::add_objects(JsonTree::Value list) {
  for (const JsonTree::Value item : list.items()) {
    if (item.type() == JsonTree::Type::array) {
      add_objects(item);
      continue;
    }
    if (item.type() != JsonTree::Type::object)
      source_.fail(item.line(), "to be read as a table, JSON must have an object in {braces} for each row");
    add(item.line());
    set_members(item);
  }
}

void Records::finish() {
  end_row();
  std::string text = "sep=,\n";
  append_row(text, headings_);
  lines_.insert(lines_.begin(), 2, 0);
  source_.rewrite(text + rows_, std::move(lines_));
}

bool is_json(std::string_view text) {
  if (!text.starts_with('{') && !text.starts_with('[')) return false;
  const std::string_view inside = trim(text.substr(1));
  return inside.empty() || inside.find_first_of("\"'{}[]/") == 0;
}

void tabulate_records(Source& source) {
  Records records(source);
  if (is_json(after_comments(source.text()))) {
    const JsonTree tree(source);
    records.add_objects(tree.documents());
  } else {
    add_influx_lines(source, records);
  }
  if (!records.empty()) records.finish();
}

}  // namespace starling
