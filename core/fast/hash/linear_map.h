// A GF(2)-linear map on 32-bit words, as lookup tables. Joining or rolling fingerprints multiplies
// them by a constant, which is such a map, and a few lookups are quicker than the multiplication.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace docex::fast {

struct LinearMap {
  // Table i gives the image of the word's i-th group of kBits bits.
  template <int kBits>
  using Tables = std::array<std::array<uint32_t, 1 << kBits>, (32 + kBits - 1) / kBits>;

  // `images[i]` is the image of bit i.
  explicit LinearMap(const std::array<uint32_t, 32>& images)
      : bytes(Build<8>(images)), nibbles(Build<4>(images)), triples(Build<3>(images)) {}

  uint32_t operator()(uint32_t word) const {
    return bytes[0][word & 255] ^ bytes[1][(word >> 8) & 255] ^ bytes[2][(word >> 16) & 255] ^
           bytes[3][word >> 24];
  }

  Tables<8> bytes;
  Tables<4> nibbles;  // Each fills one AVX-512 register.
  Tables<3> triples;  // Each fills one AVX2 register.

 private:
  template <int kBits>
  static Tables<kBits> Build(const std::array<uint32_t, 32>& images) {
    Tables<kBits> tables{};
    for (size_t bit = 0; bit < images.size(); ++bit) {
      auto& table = tables[bit / kBits];
      const size_t filled = size_t{1} << (bit % kBits);
      for (size_t i = 0; i < filled; ++i) table[filled + i] = table[i] ^ images[bit];
    }
    return tables;
  }
};

}  // namespace docex::fast
