// Chooses the modulus from the seed, and prepares the constants and tables that the kernels run on.
#include "core/fast/hash/fingerprint.h"

#include <algorithm>
#include <cassert>

#include "core/base/bits.h"
#include "docex/random.h"

namespace docex::fast {
namespace {

// A chunk is read from its end, which costs nothing in the cache; chunks are taken in order, which
// suits the disk.
constexpr size_t kHashChunkSize = size_t{1} << 18;

uint64_t Remainder(uint64_t value, uint64_t modulus) {
  const int width = BitWidth(modulus);
  for (int excess; (excess = BitWidth(value) - width) >= 0;) value ^= modulus << excess;
  return value;
}

uint32_t MultiplyModulo(uint32_t a, uint32_t b, uint64_t modulus) {
  uint64_t product = 0;
  for (; b != 0; b &= b - 1) product ^= uint64_t{a} << std::countr_zero(b);
  return static_cast<uint32_t>(Remainder(product, modulus));
}

// Ben-Or's test: x^(2^i) - x is the product of all irreducibles whose degree divides i.
bool IsIrreducible(uint64_t candidate, int degree) {
  uint32_t power = 2;
  for (int i = 1; i <= degree / 2; ++i) {
    power = MultiplyModulo(power, power, candidate);
    uint64_t a = candidate;
    for (uint64_t b = power ^ 2; b != 0; std::swap(a, b)) a = Remainder(a, b);
    if (a != 1) return false;
  }
  return true;
}

uint64_t ChooseModulus(int bits, uint64_t seed) {
  assert(bits >= kMinHashBits && bits <= kMaxHashBits);
  for (Random random(seed);;) {
    const uint64_t candidate = (random.Next() & LowBits(bits)) | (uint64_t{1} << bits) | 1;
    if (IsIrreducible(candidate, bits)) return candidate;
  }
}

}  // namespace

Fingerprint::Fingerprint(int bits, uint64_t seed)
    : bits_(bits),
      modulus_(ChooseModulus(bits, seed)),
      reduce_(Shift(0)),
      by_word_(Shift(4)),
      fold_{FoldStep(16), FoldStep(64), FoldStep(256)},
      by_chunk_(PowerOfX(8 * kHashChunkSize)) {}

uint32_t Fingerprint::Multiply(uint32_t a, uint32_t b) const {
  return MultiplyModulo(a, b, modulus_);
}

uint32_t Fingerprint::PowerOfX(int64_t exponent) const {
  // The modulus ends in 1, so x times the rest of it, shifted down, is 1.
  auto base = static_cast<uint32_t>(exponent < 0 ? modulus_ >> 1 : 2);
  uint32_t power = 1;
  for (uint64_t rest = std::abs(exponent); rest != 0; rest >>= 1) {
    if ((rest & 1) != 0) power = Multiply(power, base);
    base = Multiply(base, base);
  }
  return power;
}

std::array<uint64_t, 2> Fingerprint::FoldStep(int bytes) const {
  return {PowerOfX(8 * bytes), PowerOfX(8 * bytes + 64)};
}

LinearMap Fingerprint::Shift(int64_t bytes, int input_bits) const {
  std::array<uint32_t, 32> images{PowerOfX(8 * bytes)};
  for (int i = 1; i < input_bits; ++i) images[i] = Multiply(images[i - 1], 2);
  return LinearMap(images);
}

uint32_t Fingerprint::HashByWords(ByteView bytes) const {
  uint32_t sum = 0;
  size_t end = bytes.size();
  while (end % 4 != 0) sum = (sum << 8) | bytes[--end];
  for (; end > 0; end -= 4) sum = by_word_(sum) ^ LoadWord(bytes.data() + end - 4);
  return reduce_(sum);
}

uint32_t Fingerprint::HashChunk(ByteView bytes) const {
  const auto fold = ActiveKernel().fold;
  if (fold == nullptr || bytes.size() < 64) return HashByWords(bytes);
  // The kernel takes the end; the odd bytes at the front go before its result.
  const size_t front = bytes.size() % 64;
  std::array<uint8_t, 64 + 16> folded;
  std::memcpy(folded.data(), bytes.data(), front);
  fold(fold_, bytes.data() + front, bytes.size() - front, folded.data() + front);
  return HashByWords({folded.data(), front + 16});
}

uint32_t Fingerprint::Hash(ByteView bytes) const {
  if (bytes.size() <= kHashChunkSize) return HashChunk(bytes);
  uint32_t hash = 0;
  uint32_t weight = 1;
  for (size_t at = 0; at < bytes.size(); at += kHashChunkSize) {
    hash ^=
        Multiply(weight, HashChunk(bytes.subspan(at, std::min(kHashChunkSize, bytes.size() - at))));
    weight = Multiply(weight, by_chunk_);
  }
  return hash;
}

Roller::Roller(const Fingerprint& fingerprint, uint64_t window)
    : fingerprint_(fingerprint),
      window_(window),
      maps_{fingerprint.Shift(-1, 8), fingerprint.Shift(static_cast<int64_t>(window) - 1, 8)} {}

void Roller::Roll(const uint8_t* data, std::span<uint32_t> out) const {
  out[0] = fingerprint_.Hash({data, window_});
  Continue(data, out);
}

void Roller::Continue(const uint8_t* data, std::span<uint32_t> out) const {
  const Kernel& kernel = ActiveKernel();
  size_t done = 0;
  for (;;) {
    // An odd multiple of 16 keeps the lanes out of each other's cache sets.
    const size_t sixteens = (out.size() - 1 - done) / kernel.lanes / 16;
    const size_t steps = sixteens == 0 ? 0 : 16 * ((sixteens - 1) | 1);
    // A lane must first hash its window, which is some fifty times as fast as rolling over it.
    if (steps == 0 || steps < window_ / 48) break;
    std::array<uint32_t, kMaxLanes> starts{out[done]};
    for (size_t lane = 1; lane < kernel.lanes; ++lane) {
      starts[lane] = fingerprint_.Hash({data + done + lane * steps, window_});
    }
    kernel.roll(maps_, data + done, window_, starts.data(), steps, &out[done + 1]);
    done += kernel.lanes * steps;
  }
  for (uint32_t hash = out[done]; done + 1 < out.size(); ++done) {
    out[done + 1] = hash = maps_.Step(hash, data[done], data[done + window_]);
  }
}

}  // namespace docex::fast
