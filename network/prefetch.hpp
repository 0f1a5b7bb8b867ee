#pragma once

namespace starling {

/// Starts to bring `address` into the cache.
inline void fetch_ahead(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // GCC takes a function that only prefetches to have no effect, and drops calls to it
}

}  // namespace starling
