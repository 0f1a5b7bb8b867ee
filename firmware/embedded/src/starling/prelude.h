/// The first include of each of the library's C++ sources. A project cannot always choose its compiler's
/// flags, so what the sources need of them is settled here.
#pragma once

// A field that a designated initializer leaves out is meant to be zero.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

// A result's bound holds only if every operation is rounded as written.
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    __FINITE_MATH_ONLY__
#error \
    "Starling needs IEEE doubles: leave out -Ofast, -ffast-math, -funsafe-math-optimizations and their parts"
#endif

#if defined(__clang__)
// Clang has no macro for -funsafe-math-optimizations, but refuses this pragma under it on the processors for
// which it knows the pragma. On the others, the last line undoes the flag's reordering.
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(except, on, push)  // Starling needs IEEE doubles: no -funsafe-math-optimizations
#pragma float_control(pop)
#pragma clang diagnostic pop
#pragma clang fp contract(off) reassociate(off)
#elif defined(__GNUC__)
// Before version 12, GCC has no macro for it either.
#pragma GCC optimize("fp-contract=off", "no-unsafe-math-optimizations")
#if defined(__thumb__) && !defined(__thumb2__)
// For a Cortex-M0 at -Os, GCC 12 can overwrite a register that it has told the caller it keeps.
#pragma GCC optimize("no-ipa-ra")
#endif
#else
#error "Starling needs GCC or Clang"
#endif
