// The block hash, a Rabin fingerprint: the bytes, read as a polynomial over GF(2), modulo a seeded
// irreducible one.
//
// Bit j of byte i is the coefficient of x^(8i+j). So the hash is linear, trailing zeros do not
// change it, and hash(left + right) = hash(left) ^ x^(8 * size(left)) * hash(right). The rest of
// the engine leans on that: a block's hash and one half's give the other half's, and a window's
// hash can be rolled along the old file a byte at a time.
#pragma once

#include "core/fast/hash/kernels.h"
#include "docex/bytes.h"

namespace docex::fast {

inline constexpr int kMinHashBits = 10;
inline constexpr int kMaxHashBits = 32;

class Fingerprint {
 public:
  Fingerprint(int bits, uint64_t seed);

  int bits() const { return bits_; }
  uint32_t Hash(ByteView bytes) const;
  // The hash of any word, read as four bytes.
  uint32_t Reduce(uint32_t word) const { return reduce_(word); }
  // Multiplies by x^(8 * bytes). It reads the low `input_bits` bits of a word.
  LinearMap Shift(int64_t bytes, int input_bits = 32) const;

 private:
  uint32_t Multiply(uint32_t a, uint32_t b) const;
  uint32_t PowerOfX(int64_t exponent) const;
  std::array<uint64_t, 2> FoldStep(int bytes) const;
  uint32_t HashByWords(ByteView bytes) const;
  uint32_t HashChunk(ByteView bytes) const;

  int bits_;
  uint64_t modulus_;
  LinearMap reduce_;
  LinearMap by_word_;
  FoldConstants fold_;
  uint32_t by_chunk_;
};

// The hashes of every window of one size.
class Roller {
 public:
  Roller(const Fingerprint& fingerprint, uint64_t window);

  uint64_t window() const { return window_; }
  // out[i] gets the hash of the window at data + i.
  void Roll(const uint8_t* data, std::span<uint32_t> out) const;
  // As Roll, when out[0] is already there.
  void Continue(const uint8_t* data, std::span<uint32_t> out) const;

 private:
  const Fingerprint& fingerprint_;
  uint64_t window_;
  RollMaps maps_;
};

}  // namespace docex::fast
