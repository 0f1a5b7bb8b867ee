#include "node/tuning/probes.hpp"

#include <algorithm>

#include "node/tuning/numbers.hpp"

namespace starling::tuning {

Probes::Values Probes::first(const Brief& brief) {
  Values values{};
  for (std::uint32_t which = 0; which < kCount; ++which) {
    double sum = 0;
    for (const std::uint32_t node : brief.present) sum += probe(node, which);
    values[which] = probe(brief.index, which) - sum / static_cast<double>(brief.present.size());
  }
  return values;
}

Probes::Probes(const Brief& brief, double beta, std::size_t degree, const Values& start)
    : brief_(brief), beta_(beta), degree_(degree) {
  for (std::size_t which = 0; which < kCount; ++which) iterates_[which] = {start[which]};
  write_frame();
}

void Probes::write_frame() {
  const auto listeners = std::count_if(brief_.neighbours.begin(), brief_.neighbours.end(),
                                       [](const Neighbour& neighbour) { return neighbour.listener; });
  const double shares = brief_.terms.mode == Mode::exact ? static_cast<double>(listeners) : 1;
  for (std::size_t which = 0; which < kCount; ++which) frame_[which] = iterates_[which].back() / shares;
}

Frame Probes::frame_for(std::size_t neighbour) const {
  return brief_.neighbours[neighbour].listener ? frame_ : Frame();
}

void Probes::advance(std::span<const Frame> heard) {
  for (std::size_t which = 0; which < kCount; ++which) {
    double sum = 0, sources = 0;
    for (std::size_t neighbour = 0; neighbour < heard.size(); ++neighbour) {
      if (!brief_.neighbours[neighbour].source) continue;
      sum += of_size(heard[neighbour], kCount)[which];
      ++sources;
    }
    std::vector<double>& iterates = iterates_[which];
    const std::size_t k = iterates.size() - 1;
    const double mixed = brief_.terms.mode == Mode::exact ? sum : sum / sources;
    iterates.push_back(next_iterate(beta_, k, mixed, iterates[k > 0 ? k - 1 : 0]));
  }
  write_frame();
}

Gram Probes::contribution() const {
  Gram own(kCount + degree_);
  for (std::size_t which = 0; which < kCount; ++which) {
    std::vector<double> row(kCount);
    row[which] = 1;
    row.insert(row.end(), iterates_[which].begin(), iterates_[which].end());
    own.add(row);
  }
  return own;
}

Probes::Values Probes::leftover(const Gram& sum, std::span<const double> weights) const {
  Values left{};
  for (std::size_t which = 0; which < kCount; ++which) {
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double mean = sum.root(which, kCount + k) / sum.root(which, which);
      left[which] += weights[k] * (iterates_[which][k] - mean);
    }
  }
  return left;
}

}  // namespace starling::tuning
