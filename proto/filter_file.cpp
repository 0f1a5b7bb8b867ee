#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <starling/error.hpp>
#include <starling/filter.hpp>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "base/spelling.hpp"

namespace starling {
namespace {

using Json = nlohmann::ordered_json;

/// Version 2 has the same fields as 1, and allows a degree above kMaxFilterDegree. Version 3 adds
/// "recurrence" and "as_weights". A file states the lowest version that holds its filter, so that older nodes
/// run all the filters that they can.
constexpr int kNewestVersion = 3;
constexpr std::size_t kMaxFileSize = 1 << 20;
constexpr int kMaxDepth = 32;

int version_for(const Filter& filter) {
  if (filter.recurrence || filter.as_weights) return 3;
  return filter.degree() > kMaxFilterDegree ? 2 : 1;
}

/// A parsed filter file that can point at the line of a field.
class FilterText {
 public:
  FilterText(std::string_view text, const std::string& file) : text_(text), file_(file) {
    const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
      if (depth > kMaxDepth) throw InputError(file, 0, "nested too deeply for a filter file");
      if (depth == 1 && event == Json::parse_event_t::key) {
        const auto key = parsed.get<std::string>();
        if (std::find(keys_.begin(), keys_.end(), key) != keys_.end()) fail(key, key + " is given twice");
        keys_.push_back(key);
      }
      return true;
    };
    try {
      json_ = Json::parse(text, watch);
    } catch (const Json::parse_error& error) {
      const std::string_view message = error.what();
      throw InputError(file, line_at(text, std::min(error.byte - 1, text.size())),
                       fmt::format("not valid JSON: {}", message.substr(message.find(": ") + 2)));
    } catch (const Json::out_of_range&) {
      fail("coefficients", "a number is too large to be finite");
    }
    if (!json_.is_object()) throw InputError(file, 1, "expected a JSON object with \"coefficients\"");
  }

  const std::vector<std::string>& keys() const { return keys_; }
  const Json* find(const char* key) const {
    const auto found = json_.find(key);
    return found == json_.end() || found->is_null() ? nullptr : &*found;
  }
  double number(const char* key, const Json& value) const {
    if (!value.is_number()) fail(key, fmt::format("{}: expected a number, not {}", key, value.type_name()));
    return value.get<double>();
  }
  const Json& list(const char* key, const Json& value) const {
    if (!value.is_array()) fail(key, fmt::format("{}: expected a list, not {}", key, value.type_name()));
    return value;
  }
  std::vector<double> numbers(const char* key, const Json& value) const {
    std::vector<double> all;
    for (const Json& item : list(key, value)) all.push_back(number(key, item));
    return all;
  }
  [[noreturn]] void fail(std::string_view key, std::string_view cause) const {
    const std::size_t place = text_.find(fmt::format("\"{}\"", key));
    throw InputError(file_, place == std::string_view::npos ? 1 : line_at(text_, place), cause);
  }

 private:
  std::string_view text_;
  const std::string& file_;
  std::vector<std::string> keys_;
  Json json_;
};

void check_version_and_keys(const FilterText& source) {
  double version = 1;
  if (const Json* field = source.find("format_version")) {
    version = source.number("format_version", *field);
    if (version != 1 && version != 2 && version != kNewestVersion) {
      source.fail("format_version",
                  fmt::format("format_version {} is {} this release, which reads versions 1 to {}", version,
                              version > kNewestVersion ? "newer than" : "unknown to", kNewestVersion));
    }
  }
  // People may add fields of their own, but a slip for one that changes the arithmetic must not pass.
  for (const std::string& key : source.keys()) {
    std::string_view nearest = nearest_word(key, {"alpha", "coefficients", "format_version"});
    if (nearest.empty() && version >= 3) nearest = nearest_word(key, {"as_weights", "recurrence"});
    if (!nearest.empty() && nearest != key) {
      source.fail(key, fmt::format("unknown field '{}'; did you mean '{}'?", key, nearest));
    }
  }
}

std::optional<Mode> read_mode(const FilterText& source, std::optional<Mode> wanted) {
  const Json* field = source.find("mode");
  if (field == nullptr) return std::nullopt;
  if (*field != "exact" && *field != "weighted") source.fail("mode", R"(mode must be "exact" or "weighted")");
  const Mode mode = parse_mode(field->get<std::string>());
  if (wanted && mode != *wanted) {
    source.fail("mode", fmt::format("the filter is for {} mode, but this run is in {} mode", to_string(mode),
                                    to_string(*wanted)));
  }
  return mode;
}

/// The polynomial, in all the forms that the file gives.
Filter read_polynomial(const FilterText& source) {
  Filter filter;
  if (const Json* field = source.find("recurrence")) {
    if (!field->contains("beta") || !field->contains("weights") || field->size() != 2) {
      source.fail("recurrence", R"(recurrence must be an object of "beta" and "weights")");
    }
    filter = Filter::from_recurrence(source.number("beta", field->at("beta")),
                                     source.numbers("weights", field->at("weights")));
  }
  if (const Json* coefficients = source.find("coefficients")) {
    filter.coefficients = source.numbers("coefficients", *coefficients);
  } else if (!filter.recurrence) {
    source.fail("coefficients", "the field \"coefficients\" is missing");
  }
  if (const Json* roots = source.find("roots")) {
    for (const Json& root : source.list("roots", *roots)) {
      if (source.list("roots", root).size() != 2) source.fail("roots", "roots: each is [real, imaginary]");
      filter.roots.emplace_back(source.number("roots", root[0]), source.number("roots", root[1]));
    }
  }
  return filter;
}

bool read_as_weights(const FilterText& source, bool for_nodes) {
  const Json* field = source.find("as_weights");
  if (field == nullptr) return false;
  if (!field->is_boolean()) source.fail("as_weights", "as_weights must be true or false");
  if (for_nodes && field->get<bool>()) {
    source.fail("as_weights",
                "the filter was made for given weights, which the nodes do not use; design one for the "
                "network without --as-weights");
  }
  return field->get<bool>();
}

}  // namespace

std::string to_json(const Filter& filter) {
  Json json{{"format_version", version_for(filter)}};
  if (filter.mode) json["mode"] = to_string(*filter.mode);
  if (filter.as_weights) json["as_weights"] = true;
  json["alpha"] = filter.alpha;
  json["degree"] = filter.degree();
  json["coefficients"] = filter.coefficients;
  for (const auto root : filter.roots) json["roots"].push_back({root.real(), root.imag()});
  if (filter.recurrence) {
    json["recurrence"] = {{"beta", filter.recurrence->beta}, {"weights", filter.recurrence->weights}};
  }
  if (filter.predicted_rate) json["predicted_rate"] = *filter.predicted_rate;
  json["design"] = Json::parse(filter.design);
  return json.dump(2) + '\n';
}

Filter parse_filter(std::string_view text, const std::string& file, std::optional<Mode> mode) {
  const std::string decoded = decode_text(std::string(text), file).text;
  const FilterText source(decoded, file);
  check_version_and_keys(source);

  Filter filter = read_polynomial(source);
  filter.as_weights = read_as_weights(source, mode.has_value());
  filter.mode = read_mode(source, mode);
  if (const Json* alpha = source.find("alpha")) filter.alpha = source.number("alpha", *alpha);
  if (const Json* rate = source.find("predicted_rate")) {
    filter.predicted_rate = source.number("predicted_rate", *rate);
  }
  if (const Json* design = source.find("design")) filter.design = design->dump();

  if (const std::string problem = filter.problem(); !problem.empty()) {
    source.fail(problem.substr(0, problem.find(' ')), problem);
  }
  if (const Json* version = source.find("format_version");
      version != nullptr && *version < version_for(filter)) {
    source.fail("format_version", fmt::format("this filter of degree {} needs format_version {}",
                                              filter.degree(), version_for(filter)));
  }
  const Json* degree = source.find("degree");
  if (degree != nullptr && source.number("degree", *degree) != static_cast<double>(filter.degree())) {
    source.fail("degree", fmt::format("degree is {}, but {} coefficients make degree {}", degree->dump(),
                                      filter.coefficients.size(), filter.degree()));
  }
  return filter;
}

Filter read_filter(const std::string& path, std::optional<Mode> mode) {
  return parse_filter(read_file(path, kMaxFileSize), path, mode);
}

}  // namespace starling
