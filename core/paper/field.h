// Arithmetic in the finite fields GF(2^m), for m from 8 to 64. The hash (hash.h) and the
// Reed-Solomon code (reed_solomon.h) are both built on it.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/bits.h"

namespace docex::paper {

// A field element or a hash: bit i is the coefficient of t^i. Addition is XOR.
using Word = uint64_t;
using Words = std::vector<Word>;

// The irreducible polynomial t^bits + tail.
struct Modulus {
  int bits;
  Word tail;
};

// One implementation of multiplication. All kernels give the same results.
struct FieldKernel {
  std::string_view name;
  Word (*multiply)(Modulus, Word, Word);
  Word (*multiply_each)(Modulus, std::span<Word>, std::span<const Word>);
};

// The kernels that this CPU can run, the portable one first and the fastest last.
[[nodiscard]] std::span<const FieldKernel> FieldKernels();

// The fastest, unless a test has chosen another of them with UseFieldKernel.
[[nodiscard]] const FieldKernel& ActiveFieldKernel();
void UseFieldKernel(const FieldKernel& kernel);

class Field {
 public:
  static constexpr int kMinBits = 8;
  static constexpr int kMaxBits = 64;

  explicit Field(int bits, const FieldKernel& kernel = ActiveFieldKernel());

  [[nodiscard]] Word Multiply(Word a, Word b) const { return kernel_->multiply(modulus_, a, b); }

  // Multiplies each value by the factor at its index, and returns the sum of the products.
  Word MultiplyEach(std::span<Word> values, std::span<const Word> factors) const {
    return kernel_->multiply_each(modulus_, values, factors);
  }

  [[nodiscard]] Word Power(Word base, uint64_t exponent) const;

  // `value` must not be zero.
  [[nodiscard]] Word Inverse(Word value) const;

 private:
  Modulus modulus_;
  const FieldKernel* kernel_;
};

}  // namespace docex::paper
