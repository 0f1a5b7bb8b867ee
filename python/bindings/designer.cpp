#include <starling/error.hpp>

#include "designer/evidence/json.hpp"
#include "designer/output/html_report.hpp"
#include "designer/output/text.hpp"
#include "python/bindings/keywords.hpp"

namespace starling::python {
namespace {

DesignOptions design_options(const LoadedNetwork& loaded, const Keywords& keywords) {
  DesignOptions options;
  if (const auto mode = keywords.get<std::string>("mode")) options.mode = parse_mode(*mode);
  if (const auto method = keywords.get<std::string>("method")) options.method = parse_method(*method);
  keywords.read("degree", options.degree);
  keywords.read("nonnegative", options.nonnegative);
  keywords.read("tolerance", options.tolerance);
  keywords.read("seed", options.seed);
  keywords.read("link_loss", options.link_loss);
  keywords.read("hops", options.hops);
  keywords.read("alpha", options.alpha);
  keywords.read("beta", options.beta);
  keywords.read("kappa", options.kappa);
  keywords.read("tau", options.tau);
  keywords.read("margin", options.margin);
  keywords.read("threads", options.threads);
  if (loaded.options.radio) {
    RadioOptions& radio = options.radio.emplace();
    keywords.read("datagram", radio.datagram);
    keywords.read("loss", radio.loss);
    keywords.read("length", radio.length);
    keywords.read("max_sources", radio.max_sources);
  } else if (keywords.has("datagram") || keywords.has("loss") || keywords.has("length") ||
             keywords.has("max_sources")) {
    throw InputError(
        "--loss, --datagram, --max-sources and --length need --radio; for links that may be missing, use "
        "--link-loss");
  }
  if (const std::string problem = options.problem(); !problem.empty()) throw InputError(problem);
  return options;
}

DesignOptions stoppable(DesignOptions options, const StopFlag& stop) {
  options.progress = [&stop](auto&&... /*progress*/) { stop.check(); };
  return options;
}

Outcome run_design(const SharedNetwork& loaded, const py::dict& given, const StopFlag& stop) {
  const Keywords keywords(given);
  DesignOptions options = design_options(*loaded, keywords);
  keywords.read("trials", options.trials);

  const WithoutGil others_may_run;
  const designer::DetailedDesign found =
      designer::design_in_detail(loaded->file.network, stoppable(options, stop));
  return {.summary = designer::aligned(designer::summary_rows(found.design, options)),
          .notes = found.design.notes,
          .filter = found.design.filter,
          .region = found.region.points,
          .eigenvalues = found.eigenvalues,
          .outlines = found.region.outlines,
          .report = [=](const StopFlag& stop_report) {
            return designer::design_report(loaded->label, loaded->file.network, found,
                                           stoppable(options, stop_report));
          }};
}

Outcome run_comparison(const SharedNetwork& loaded, const py::dict& given, const StopFlag& stop) {
  const Keywords keywords(given);
  const DesignOptions options = design_options(*loaded, keywords);
  designer::CompareOptions what;
  if (const auto degrees = keywords.get<std::string>("degrees"))
    what.degrees = designer::parse_degrees(*degrees);
  keywords.read("trials", what.trials);
  keywords.read("dense", what.dense);

  const WithoutGil others_may_run;
  const designer::Comparison comparison =
      designer::compare(loaded->file.network, what, stoppable(options, stop));
  Outcome outcome{.summary = designer::aligned(designer::comparison_rows(comparison)) + '\n' +
                             designer::comparison_caption(comparison),
                  .json = designer::comparison_json(comparison, options),
                  .notes = comparison.notes,
                  .report = [=](const StopFlag& stop_report) {
                    return designer::comparison_report(loaded->label, loaded->file.network, comparison,
                                                       stoppable(options, stop_report));
                  }};
  for (const auto& series : comparison.series) outcome.labels.emplace(series.key, series.label);
  return outcome;
}

std::tuple<std::vector<double>, std::string, double> run_density(const LoadedNetwork& loaded,
                                                                 std::vector<std::complex<double>> points,
                                                                 const py::dict& given,
                                                                 const StopFlag& stop) {
  const DesignOptions options = stoppable(design_options(loaded, Keywords(given)), stop);
  const WithoutGil others_may_run;
  designer::Densities densities = designer::density_at(loaded.file.network, std::move(points), options);
  return {std::move(densities.values), std::string(densities.form), densities.gamma};
}

/// The real and the imaginary parts of the program's own grid.
std::pair<std::vector<double>, std::vector<double>> default_grid() {
  const designer::Grid grid;
  const std::vector<std::complex<double>> points = grid.points();
  std::vector<double> x(grid.columns), y(grid.rows);
  for (std::size_t column = 0; column < grid.columns; ++column) x[column] = points[column].real();
  for (std::size_t row = 0; row < grid.rows; ++row) y[row] = points[row * grid.columns].imag();
  return {x, y};
}

}  // namespace

void bind_designer(py::module_& module) {
  module.def("design", run_design);
  module.def("compare", run_comparison);
  module.def("density", run_density);
  module.def("default_grid", default_grid);
}

}  // namespace starling::python
