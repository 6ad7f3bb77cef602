// Multiplication by shifts and XORs, or by the processor's carry-less multiplication where it has
// one.
#include "core/paper/field.h"

#include <array>
#include <atomic>
#include <cassert>

#if defined(__x86_64__)
#include <immintrin.h>
#define DOCEX_CARRYLESS [[gnu::target("pclmul")]]
#elif defined(__aarch64__)
#include "core/base/pmull.h"
#define DOCEX_CARRYLESS
#endif

namespace docex::paper {
namespace {

// For each degree from kMinBits up, the smallest tail that makes the modulus irreducible.
constexpr std::array<uint8_t, Field::kMaxBits - Field::kMinBits + 1> kTails = {
    0x1b, 0x03, 0x09, 0x05, 0x09, 0x1b, 0x21, 0x03, 0x2b, 0x09, 0x09, 0x27, 0x09, 0x05, 0x03,
    0x21, 0x1b, 0x09, 0x1b, 0x27, 0x03, 0x05, 0x03, 0x09, 0x8d, 0x4b, 0x1b, 0x05, 0x35, 0x3f,
    0x63, 0x11, 0x39, 0x09, 0x27, 0x59, 0x21, 0x1b, 0x03, 0x21, 0x2d, 0x71, 0x1d, 0x4b, 0x09,
    0x47, 0x7d, 0x47, 0x95, 0x11, 0x63, 0x7b, 0x03, 0x27, 0x69, 0x03, 0x1b};

Word MultiplyPortable(Modulus modulus, Word a, Word b) {
  Word product = 0;
  for (; b != 0; b >>= 1) {
    product ^= a & -(b & 1);
    a = (a << 1) ^ (modulus.tail & -((a >> (modulus.bits - 1)) & 1));
  }
  return product & LowBits(modulus.bits);
}

Word MultiplyEachPortable(Modulus modulus, std::span<Word> values, std::span<const Word> factors) {
  Word sum = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    sum ^= values[i] = MultiplyPortable(modulus, values[i], factors[i]);
  }
  return sum;
}

#if defined(DOCEX_CARRYLESS)
// With `a` moved to the top of its word, the product's upper word is exactly its excess over the
// modulus. Every tail is at most half as long as its modulus, so two folds remove that excess.
DOCEX_CARRYLESS inline Word MultiplyCarryless(Modulus modulus, Word a, Word b) {
  const int shift = Field::kMaxBits - modulus.bits;
#if defined(__aarch64__)
  const uint64x2_t tail = vdupq_n_u64(modulus.tail << shift);
  const uint64x2_t product = PmullLow(vdupq_n_u64(a << shift), vdupq_n_u64(b));
  const uint64x2_t once = PmullHigh(product, tail);
  return vgetq_lane_u64(product ^ once ^ PmullHigh(once, tail), 0) >> shift;
#else
  const auto load = [](Word word) { return _mm_cvtsi64_si128(static_cast<long long>(word)); };
  const __m128i tail = load(modulus.tail << shift);
  const __m128i product = _mm_clmulepi64_si128(load(a << shift), load(b), 0x00);
  const __m128i once = _mm_clmulepi64_si128(product, tail, 0x01);
  const __m128i twice = _mm_clmulepi64_si128(once, tail, 0x01);
  return static_cast<Word>(_mm_cvtsi128_si64(product ^ once ^ twice)) >> shift;
#endif
}

DOCEX_CARRYLESS Word MultiplyEachCarryless(Modulus modulus, std::span<Word> values,
                                           std::span<const Word> factors) {
  Word sum = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    sum ^= values[i] = MultiplyCarryless(modulus, values[i], factors[i]);
  }
  return sum;
}
#endif

std::vector<FieldKernel> DetectKernels() {
  std::vector<FieldKernel> kernels = {{"portable", MultiplyPortable, MultiplyEachPortable}};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("pclmul")) {
    kernels.push_back({"pclmul", MultiplyCarryless, MultiplyEachCarryless});
  }
#elif defined(__aarch64__)
  if (machine::HasPmull()) kernels.push_back({"pmull", MultiplyCarryless, MultiplyEachCarryless});
#endif
  return kernels;
}

std::atomic<const FieldKernel*>& Active() {
  static std::atomic<const FieldKernel*> active = &FieldKernels().back();
  return active;
}

}  // namespace

std::span<const FieldKernel> FieldKernels() {
  static const std::vector<FieldKernel> kernels = DetectKernels();
  return kernels;
}

const FieldKernel& ActiveFieldKernel() { return *Active(); }

void UseFieldKernel(const FieldKernel& kernel) { Active() = &kernel; }

Field::Field(int bits, const FieldKernel& kernel)
    : modulus_{bits, kTails.at(static_cast<size_t>(bits - kMinBits))}, kernel_(&kernel) {}

Word Field::Power(Word base, uint64_t exponent) const {
  Word power = 1;
  for (; exponent != 0; exponent >>= 1) {
    if ((exponent & 1) != 0) power = Multiply(power, base);
    base = Multiply(base, base);
  }
  return power;
}

Word Field::Inverse(Word value) const {
  assert(value != 0);
  return Power(value, LowBits(modulus_.bits) - 1);
}

}  // namespace docex::paper
