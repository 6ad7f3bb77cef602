// The vocabulary of deflate (RFC 1951). A stream is a series of blocks. A block is either stored
// bytes, or tokens in a Huffman code: each token is one literal byte, or a match that repeats
// earlier bytes. A dynamic block's header describes its own code.
#pragma once

#include <array>
#include <cstring>

#include "core/base/bits.h"

namespace docex::deflate {

inline constexpr uint32_t kMinMatch = 3;
inline constexpr uint32_t kMaxMatch = 258;
inline constexpr uint32_t kWindowSize = 32768;

// Our own limit, because a block's tokens are held in memory. Most encoders stop at 2^16.
inline constexpr size_t kMaxBlockTokens = size_t{1} << 21;

struct Token {
  uint16_t length;  // 1 for a literal.
  uint16_t value;   // The literal byte, or the match's distance.

  bool is_match() const { return length > 1; }
  bool operator==(const Token&) const = default;
};

// The values are those of the stream.
enum class BlockType : uint8_t { kStored = 0, kFixed = 1, kDynamic = 2 };

// The first alphabet holds the literals, the end of the block, and the lengths of matches.
inline constexpr int kEndOfBlock = 256;
inline constexpr int kFirstLengthSymbol = 257;
inline constexpr int kLiteralSymbols = 286;
inline constexpr int kDistanceSymbols = 30;
inline constexpr int kMaxCodeBits = 15;

// A header writes the lengths of both codes in a third one, whose own lengths come in this order.
inline constexpr std::array<uint8_t, 19> kHeaderOrder = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                         11, 4,  12, 3, 13, 2, 14, 1, 15};

// The bits of each symbol's code; 0 for a symbol that has none.
struct CodeLengths {
  std::array<uint8_t, 288> literals{};
  std::array<uint8_t, 32> distances{};
};

inline constexpr CodeLengths kFixedLengths = [] {
  CodeLengths fixed;
  for (int i = 0; i < 288; ++i) fixed.literals[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : 8;
  fixed.distances.fill(5);
  return fixed;
}();

// A length or a distance is a symbol, which gives a base, and extra bits to add to that.
struct SymbolRange {
  uint16_t base;
  uint8_t extra_bits;
};

inline constexpr std::array<SymbolRange, 29> kLengthRanges = [] {
  std::array<SymbolRange, 29> ranges{};
  for (int i = 0, base = kMinMatch; i < 28; base += 1 << ranges[i++].extra_bits) {
    ranges[i] = {static_cast<uint16_t>(base), static_cast<uint8_t>(std::max(0, i / 4 - 1))};
  }
  ranges[28] = {kMaxMatch, 0};
  return ranges;
}();

inline constexpr std::array<SymbolRange, kDistanceSymbols> kDistanceRanges = [] {
  std::array<SymbolRange, kDistanceSymbols> ranges{};
  for (int i = 0, base = 1; i < kDistanceSymbols; base += 1 << ranges[i++].extra_bits) {
    ranges[i] = {static_cast<uint16_t>(base), static_cast<uint8_t>(std::max(0, i / 2 - 1))};
  }
  return ranges;
}();

// The place in kLengthRanges.
constexpr int LengthIndex(uint32_t length) {
  if (length == kMaxMatch) return 28;
  const int extra = BitWidth((length - kMinMatch) | 4) - 3;
  return 4 * extra + static_cast<int>((length - kMinMatch) >> extra);
}

// The place in kDistanceRanges.
constexpr int DistanceIndex(uint32_t distance) {
  const int extra = BitWidth((distance - 1) | 2) - 2;
  return 2 * extra + static_cast<int>((distance - 1) >> extra);
}

// Calls visit(symbol, code, bits) for each symbol that has a code. The code comes with its first
// bit lowest, as it stands in the stream.
template <typename Visit>
void ForEachCode(ByteView lengths, const Visit& visit) {
  std::array<uint32_t, kMaxCodeBits + 2> next{};
  for (const uint8_t bits : lengths) next[bits + 1] += bits != 0 ? 2 : 0;
  for (int bits = 2; bits <= kMaxCodeBits; ++bits) next[bits] += 2 * next[bits - 1];
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    const int bits = lengths[symbol];
    if (bits == 0) continue;
    uint32_t code = next[bits]++;
    code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
    code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
    code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
    code = (code & 0x00ff) << 8 | code >> 8;
    visit(symbol, code >> (16 - bits), bits);
  }
}

// The little-endian word at any address.
template <typename Word>
Word Load(const uint8_t* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof(word));
  return word;
}

}  // namespace docex::deflate
