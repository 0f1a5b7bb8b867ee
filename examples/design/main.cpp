// Designs a filter for two rooms of sensors with a few links between them, and prints the filter file.
#include <iostream>
#include <starling/design.hpp>

int main() {
  const starling::BlockModel rooms{.sizes = {30, 20}, .probability = {{0.3, 0.005}, {0.01, 0.4}}};
  const starling::Design design = starling::design_filter(rooms, {.degree = 8});

  for (const std::string& note : design.notes) std::cerr << "note: " << note << '\n';
  if (design.evidence) {
    std::cerr << design.evidence->mean_rate / design.evidence->plain_rate
              << " times as fast as no filter, over " << design.evidence->trials << " fresh draws\n";
  }
  std::cout << starling::to_json(design.filter);
}
