// The inner loops of hashing and scanning, where most of the engine's time goes. Each exists once
// for each kind of processor, and the best is chosen at run time. All give the same results, which
// the tests check, so a summary does not depend on the machine that made it.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>
#include <string_view>

#include "core/fast/hash/linear_map.h"

namespace docex::fast {

static_assert(std::endian::native == std::endian::little, "words are loaded as they lie");

inline uint32_t LoadWord(const uint8_t* bytes) {
  uint32_t word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// Each pair is x^(8d) and x^(8d+64) modulo the fingerprint's polynomial, for a step of d bytes.
struct FoldConstants {
  std::array<uint64_t, 2> by16, by64, by256;
};

// A window moves on one byte as hash' = (hash >> 8) ^ leave(hash ^ left) ^ enter(entered), where
// both maps read only the low byte.
struct RollMaps {
  LinearMap leave;
  LinearMap enter;

  uint32_t Step(uint32_t hash, uint8_t left, uint8_t entered) const {
    return (hash >> 8) ^ leave.bytes[0][(hash ^ left) & 255] ^ enter.bytes[0][entered];
  }
};

// A Bloom filter of pairs of hashes, with two bits of one word for each.
struct Sieve {
  static constexpr uint32_t kFirstFactor = 0x9e3779b1;
  static constexpr uint32_t kSecondFactor = 0x85ebca6b;

  static uint32_t Scramble(uint32_t first, uint32_t second) {
    return first * kFirstFactor + second * kSecondFactor;
  }
  static uint32_t Bits(uint32_t scrambled) {
    return 1U << (scrambled % 32) | 1U << ((scrambled >> 5) % 32);
  }

  const uint32_t* words;
  int shift;  // Leaves a word's index of a scrambled pair.
};

// The processor's own prefetching stops at the end of a page.
inline constexpr size_t kPrefetchDistance = 2048;

struct Kernel {
  std::string_view name;
  // Writes 16 bytes with the same fingerprint as `size` bytes, a positive multiple of 64. Null
  // where the processor has no carry-less multiply.
  void (*fold)(const FoldConstants& constants, const uint8_t* data, size_t size, uint8_t* out);
  // out[i] = word 2i ^ shift(word 2i+1): one level of the hash tree.
  void (*combine)(const LinearMap& shift, const uint8_t* words, size_t pairs, uint32_t* out);
  // Rolls `lanes` windows side by side: lane k starts at data + k * steps with hash starts[k], and
  // writes its next `steps` hashes from out + k * steps. `steps` is a multiple of 16.
  void (*roll)(const RollMaps& maps, const uint8_t* data, size_t window, const uint32_t* starts,
               size_t steps, uint32_t* out);
  size_t lanes;
  // Writes each i below `count` for which the sieve may hold (firsts[i], seconds[i]), in order, and
  // returns how many there are.
  size_t (*sift)(Sieve sieve, const uint32_t* firsts, const uint32_t* seconds, size_t count,
                 uint32_t* out);
};

inline constexpr size_t kMaxLanes = 16;

// Those that this processor can run, from the portable one to the fastest.
std::span<const Kernel> SupportedKernels();
const Kernel& ActiveKernel();
// For tests. `kernel` is one of SupportedKernels.
void UseKernel(const Kernel& kernel);

void CombinePortably(const LinearMap& shift, const uint8_t* words, size_t pairs, uint32_t* out);

size_t SiftPortably(Sieve sieve, const uint32_t* firsts, const uint32_t* seconds, size_t count,
                    uint32_t* out);
// Sifts the pairs from `begin` on.
size_t SiftFrom(size_t begin, Sieve sieve, const uint32_t* firsts, const uint32_t* seconds,
                size_t count, uint32_t* out);

#if defined(__x86_64__)
Kernel Avx2Kernel();
Kernel Avx512Kernel();
#elif defined(__aarch64__)
Kernel NeonKernel(bool with_pmull);
#endif

}  // namespace docex::fast
