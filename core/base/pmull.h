// Arm's carry-less multiplication, for a processor of which machine::HasPmull is true. In assembly,
// since compilers disagree on how one function may use an extension.
#pragma once

#if defined(__aarch64__)

#include <arm_neon.h>

#include "core/base/machine.h"

namespace docex {

// The product of the first words, and that of the second.
inline uint64x2_t PmullLow(uint64x2_t a, uint64x2_t b) {
  uint64x2_t product;
  asm(".arch_extension aes\npmull %0.1q, %1.1d, %2.1d" : "=w"(product) : "w"(a), "w"(b));
  return product;
}

inline uint64x2_t PmullHigh(uint64x2_t a, uint64x2_t b) {
  uint64x2_t product;
  asm(".arch_extension aes\npmull2 %0.1q, %1.2d, %2.2d" : "=w"(product) : "w"(a), "w"(b));
  return product;
}

}  // namespace docex

#endif
