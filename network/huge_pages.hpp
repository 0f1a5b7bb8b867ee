#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace starling {

/// Reserves room in a vector or string that will be accessed at random, and asks the kernel to back it with
/// 2 MB pages. With small ones, address translation makes large graphs cost more for each link.
template <class Container>
void reserve_in_huge_pages(Container& container, std::size_t count) {
  constexpr std::size_t kPage = std::size_t{2} << 20;
  container.reserve(count);
  char* const start = reinterpret_cast<char*>(container.data());
  const std::size_t bytes = count * sizeof(*container.data());
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(start) % kPage;
  if (bytes >= lead + kPage) ::madvise(start + lead, (bytes - lead) / kPage * kPage, MADV_HUGEPAGE);
}

}  // namespace starling
