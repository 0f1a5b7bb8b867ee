#include "designer/cli/commands.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <starling/error.hpp>

#include "base/files.hpp"
#include "designer/evidence/json.hpp"
#include "designer/output/html_report.hpp"
#include "designer/output/text.hpp"
#include "designer/search/design.hpp"
#include "network/graph/inspect.hpp"

namespace starling::designer {
namespace {

constexpr double kMaxCoordinate = 1e6;
constexpr double kMaxGridSide = 2001;

/// Exactly `count` numbers with commas between; otherwise an error that says what `flag` takes.
std::vector<double> parse_numbers(std::string_view text, std::size_t count, std::string_view flag,
                                  std::string_view form) {
  std::vector<double> numbers;
  bool good = true;
  for (std::size_t start = 0; start <= text.size();) {
    std::string_view word = text.substr(start, text.find(',', start) - start);
    start += word.size() + 1;
    word.remove_prefix(std::min(word.size(), word.find_first_not_of(" +")));
    const auto [stop, error] = std::from_chars(word.begin(), word.end(), numbers.emplace_back());
    good = good && error == std::errc() && stop == word.end() && std::abs(numbers.back()) <= kMaxCoordinate;
  }
  if (!good || numbers.size() != count)
    throw InputError(fmt::format("{} takes {}, not '{}'", flag, form, text));
  return numbers;
}

void parse_axis(const std::string& text, std::string_view flag, double& low, double& high,
                std::size_t& count) {
  const std::string form =
      fmt::format("FROM,TO,COUNT, rising and with 1 to {} points, such as -1,1,101", kMaxGridSide);
  const std::vector<double> numbers = parse_numbers(text, 3, flag, form);
  if (numbers[0] > numbers[1] || numbers[2] < 1 || numbers[2] > kMaxGridSide ||
      numbers[2] != std::floor(numbers[2])) {
    throw InputError(fmt::format("{} takes {}, not '{}'", flag, form, text));
  }
  low = numbers[0];
  high = numbers[1];
  count = static_cast<std::size_t>(numbers[2]);
}

std::optional<std::size_t> parse_degree(std::string_view text) {
  if (text == "auto") return std::nullopt;
  std::size_t degree = 0;
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), degree);
  if (error == std::errc() && stop == text.end()) return degree;
  throw InputError(fmt::format("--degree takes 'auto' or a whole number from 1 to {}, not '{}'",
                               kMaxFactoredDegree, text));
}

}  // namespace

Subcommand::Subcommand(Command command) : command_(command) {
  network_.add_to(command_);
  command_.flag("--json", json_, "Print one JSON object");
}

void Subcommand::add_density_flags() {
  command_.option("--link-loss", "Q", options_.link_loss,
                  "Each link is missing for a whole run, with this probability");
  command_.option("--alpha", "A", options_.alpha, "The step of W = I - alpha (I - D^-1 A), up to 1");
  command_.option("--beta", "B", options_.beta, "How much the K25 density is smoothed");
  command_.option("--threads", "N", threads_, "0 uses every core; the result is the same for any number");
}

void Subcommand::add_design_flags() {
  command_.option("--mode", "MODE", mode_, "exact (the true mean) or weighted (the paper's)");
  command_.option("--seed", "S", options_.seed, "Decides the drawn networks");
  command_.option("--report", "FILE", report_, "Also write a page of figures, as one HTML file");
  command_.flag(
      "--as-weights", network_.options.as_weights,
      "NETWORK is your own mixing matrix, stochastic by rows or by columns; nodes cannot run the filter");
  command_.flag("--nonnegative", options_.nonnegative,
                "Keep the filter's real part at or above 0 on the spectrum");
  command_.flag("--radio", network_.options.radio,
                "Fit the links that radio nodes will choose; a link's number is its chance of delivery");
  command_.option("--loss", "P", loss_, "With --radio: each datagram is also lost with this probability");
  command_.option("--datagram", "BYTES", datagram_, "With --radio: the size of a datagram");
  command_.option("--max-sources", "N", max_sources_, "With --radio: the links that a node chooses");
  command_.option("--length", "L", length_, "With --radio: the numbers in a reading (by default 1)");
  add_density_flags();
  command_.option("--kappa", "K", options_.kappa, "The K25 region keeps this far from 1");
  command_.option("--tau", "T", options_.tau, "The K25 region is where the density exceeds this");
}

DesignOptions Subcommand::design_options() {
  options_.mode = parse_mode(mode_);
  options_.threads = threads_;
  if (network_.options.radio) {
    const RadioOptions usual;
    options_.radio = {datagram_.value_or(usual.datagram), loss_.value_or(usual.loss),
                      length_.value_or(usual.length), max_sources_.value_or(usual.max_sources)};
  } else if (datagram_ || loss_ || length_ || max_sources_) {
    throw InputError(
        "--loss, --datagram, --max-sources and --length need --radio; for links that may be missing, use "
        "--link-loss");
  }
  options_.progress = [this](std::string_view stage, std::size_t done, std::size_t total) {
    progress_.show(stage, done, total);
  };
  if (const std::string problem = options_.problem(); !problem.empty()) throw InputError(problem);
  return options_;
}

InspectCommand::InspectCommand(Command parent)
    : Subcommand(parent.subcommand("inspect", "What a network is like, and how slow it is without a filter",
                                   "  starling-design inspect examples/clustered.toml\n"
                                   "  starling-design inspect links.txt --min-probability 0.3 --json")) {
  command_.option("--seed", "S", options_.seed, "Decides the draws of a model");
}

int InspectCommand::run() {
  network_.options.allow_disconnected = true;
  const Inspection facts = inspect(network_.load(), options_.seed);
  fmt::print("{}",
             (json_ ? inspection_json : inspection_text)(facts, network_.path, network_.read_options()));
  return 0;
}

DensityCommand::DensityCommand(Command parent)
    : Subcommand(parent.subcommand(
          "density", "Girko's K25 density of a model's eigenvalues, at points or on a grid",
          "  starling-design density examples/paper.toml --at 0,0 --at 0.2,0.1\n"
          "  starling-design density examples/ring.toml --x=-0.5,1.1,161 --y=-0.5,0.5,101 -o ring.csv")) {
  command_.option("--at", "X,Y", at_, "A point of the complex plane; may be repeated");
  command_.option("--x", "FROM,TO,COUNT", x_, "Without --at, the grid's real parts (by default -1,1.1,106)");
  command_.option("--y", "FROM,TO,COUNT", y_, "And its imaginary parts (by default -1,1,101)");
  command_.option("-o,--output", "FILE", output_, "Write the CSV here, not to standard output");
  add_density_flags();
}

int DensityCommand::run() {
  const DesignOptions options = design_options();
  if (!at_.empty() && (x_ || y_))
    throw InputError("give points with --at or a grid with --x and --y, not both");
  std::vector<Complex> points;
  for (const std::string& text : at_) {
    const std::vector<double> parts = parse_numbers(text, 2, "--at", "X,Y, such as 0.2,0.1");
    points.emplace_back(parts[0], parts[1]);
  }
  if (points.empty()) {
    Grid grid;
    if (x_) parse_axis(*x_, "--x", grid.left, grid.right, grid.columns);
    if (y_) parse_axis(*y_, "--y", grid.bottom, grid.top, grid.rows);
    points = grid.points();
  }
  const Densities densities = density_at(network_.load(), std::move(points), options);
  progress_.clear();
  if (output_) write_file(*output_, density_csv(densities));
  if (json_ || !output_) fmt::print("{}", json_ ? density_json(densities, options) : density_csv(densities));
  return 0;
}

FilterCommand::FilterCommand(Command parent)
    : Subcommand(parent.subcommand(
          "filter", "Design a filter for a known graph or a random model",
          "  starling-design filter examples/clustered.toml -o filter.json --report report.html\n"
          "  starling-design filter examples/paper.toml --method k25 --degree 6 --mode weighted -o "
          "paper.json\n"
          "  starling-design filter examples/field.toml --radio --tolerance 1e-6 -o filter.json\n"
          "  starling-design filter metropolis.mtx --as-weights --tolerance 1e-6 -o filter.json\n"
          "  starling-design filter links.txt --min-probability 0.3 --link-loss 0.05 -o filter.json")) {
  command_.option("-o,--output", "FILE", output_, "The filter file; without this it goes to standard output");
  command_.option("--degree", "D|auto", degree_, "1 to 256, or whichever takes the fewest rounds");
  command_.option("--method", "METHOD", method_, "auto, k25, normalized, sampled, mean or oracle");
  command_.option("--tolerance", "T", options_.tolerance, "The bound at which the nodes will stop");
  command_.option("--trials", "T", trials_,
                  "Networks drawn to fit, to choose and to check (by default up to 200 each)");
  command_.option("--margin", "M", options_.margin,
                  "Widens the region of normalized (by default 1.2) or sampled (1)");
  command_.option("--hops", "H", hops_,
                  "The diameter in the nodes' settings, for counting rounds (by default the true one)");
  add_design_flags();
}

int FilterCommand::run() {
  options_.degree = parse_degree(degree_);
  options_.method = parse_method(method_);
  options_.trials = trials_;
  options_.hops = hops_;
  const DesignOptions options = design_options();
  const Network network = network_.load();
  const DetailedDesign found = design_in_detail(network, options);
  progress_.clear();
  print_notes(found.design.notes);
  const std::string file = to_json(found.design.filter);
  if (output_) write_file(*output_, file);
  if (report_) write_file(*report_, design_report(network_.path, network, found, options));
  progress_.clear();
  fmt::print("{}", json_ || !output_ ? file : aligned(summary_rows(found.design, options)));
  return 0;
}

CompareCommand::CompareCommand(Command parent)
    : Subcommand(parent.subcommand(
          "compare", "The rate of each kind of filter against its degree, on drawn networks",
          "  starling-design compare examples/paper.toml --degrees 1-6 --trials 1000 --mode weighted\n"
          "  starling-design compare examples/ring.toml --degrees 2,4,8,16 --report ring.html")) {
  command_.option("--degrees", "LIST", degrees_, "Such as 1-6 or 2,4,8");
  command_.option("--trials", "T", trials_, "Networks to judge the filters on");
  command_.flag("--dense", dense_, "Judge by all the eigenvalues, not by Arnoldi's estimates: much slower");
  add_design_flags();
}

int CompareCommand::run() {
  const DesignOptions options = design_options();
  const CompareOptions what{parse_degrees(degrees_), trials_, dense_};
  const Network network = network_.load();
  const Comparison comparison = compare(network, what, options);
  if (report_) write_file(*report_, comparison_report(network_.path, network, comparison, options));
  progress_.clear();
  print_notes(comparison.notes);
  fmt::print("{}", json_
                       ? comparison_json(comparison, options)
                       : aligned(comparison_rows(comparison)) + '\n' + comparison_caption(comparison) + '\n');
  return 0;
}

}  // namespace starling::designer
