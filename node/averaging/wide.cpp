#include "node/averaging/wide.hpp"

namespace starling::averaging {

double largest_magnitude(std::span<const double> numbers) {
  double found = 0;
  widely(numbers.size(), [&] {
    Largest largest;
    for (const double number : numbers) largest.see(number);
    found = largest.value();
  });
  return found;
}

}  // namespace starling::averaging
