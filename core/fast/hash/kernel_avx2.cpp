// The loops of kernels.h for processors with AVX2 and carry-less multiplication, 8 hashes at a
// time.
#if defined(__x86_64__)

#include <immintrin.h>

#include "core/fast/hash/kernels.h"

#define DOCEX_AVX2 __attribute__((target("avx2,pclmul")))

namespace docex::fast {
namespace {

constexpr size_t kLanes = 8;
constexpr size_t kSifted = 128;  // At a time.

DOCEX_AVX2 __m128i Load128(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

DOCEX_AVX2 __m256i Load256(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

// high * x^(8d) + low, for the constants of step d.
DOCEX_AVX2 __m128i FoldOnto(__m128i high, __m128i constants, __m128i low) {
  return _mm_clmulepi64_si128(high, constants, 0x00) ^ _mm_clmulepi64_si128(high, constants, 0x11) ^
         low;
}

DOCEX_AVX2 void Fold(const FoldConstants& constants, const uint8_t* data, size_t size,
                     uint8_t* out) {
  const __m128i by64 = Load128(constants.by64.data());
  const __m128i by16 = Load128(constants.by16.data());
  __m128i sums[4] = {};
  while (size > 0) {
    size -= 64;
    __builtin_prefetch(data + size - std::min(size, kPrefetchDistance));
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) sums[i] = FoldOnto(sums[i], by64, Load128(data + size + 16 * i));
  }
  __m128i sum = sums[3];
  for (int i = 2; i >= 0; --i) sum = FoldOnto(sum, by16, sums[i]);
  std::memcpy(out, &sum, sizeof sum);
}

// The map of the low 3 * kTables bits of each word.
template <size_t kTables>
DOCEX_AVX2 __m256i Map(const LinearMap& map, __m256i words) {
  __m256i image = _mm256_setzero_si256();
#pragma GCC unroll 11
  for (size_t i = 0; i < kTables; ++i) {
    image ^= _mm256_permutevar8x32_epi32(Load256(map.triples[i].data()),
                                         _mm256_srli_epi32(words, static_cast<int>(3 * i)));
  }
  return image;
}

DOCEX_AVX2 void Combine(const LinearMap& shift, const uint8_t* words, size_t pairs, uint32_t* out) {
  size_t done = 0;
  for (; done + kLanes <= pairs; done += kLanes) {
    const __m256 first = _mm256_castsi256_ps(Load256(words + 8 * done));
    const __m256 second = _mm256_castsi256_ps(Load256(words + 8 * done + 32));
    const __m256i lefts = _mm256_castps_si256(_mm256_shuffle_ps(first, second, 0x88));
    const __m256i rights = _mm256_castps_si256(_mm256_shuffle_ps(first, second, 0xdd));
    const __m256i sums = _mm256_permute4x64_epi64(lefts ^ Map<11>(shift, rights), 0xd8);
    std::memcpy(out + done, &sums, sizeof sums);
  }
  CombinePortably(shift, words + 8 * done, pairs - done, out + done);
}

// Within each half, turns four rows of four words into four columns.
__attribute__((always_inline)) DOCEX_AVX2 inline void Transpose(__m256i (&rows)[4]) {
  const __m256i low01 = _mm256_unpacklo_epi32(rows[0], rows[1]);
  const __m256i high01 = _mm256_unpackhi_epi32(rows[0], rows[1]);
  const __m256i low23 = _mm256_unpacklo_epi32(rows[2], rows[3]);
  const __m256i high23 = _mm256_unpackhi_epi32(rows[2], rows[3]);
  rows[0] = _mm256_unpacklo_epi64(low01, low23);
  rows[1] = _mm256_unpackhi_epi64(low01, low23);
  rows[2] = _mm256_unpacklo_epi64(high01, high23);
  rows[3] = _mm256_unpackhi_epi64(high01, high23);
}

// words[j] gets the j-th of the next four words of every lane.
__attribute__((always_inline)) DOCEX_AVX2 inline void LoadLanes(const uint8_t* data, size_t stride,
                                                                __m256i (&words)[4]) {
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; ++i) {
    words[i] = _mm256_set_m128i(Load128(data + (i + 4) * stride), Load128(data + i * stride));
  }
  Transpose(words);
}

DOCEX_AVX2 void Roll(const RollMaps& maps, const uint8_t* data, size_t window,
                     const uint32_t* starts, size_t steps, uint32_t* out) {
  __m256i hash = Load256(starts);
  for (size_t step = 0; step < steps; step += 16) {
    __m256i left[4];
    __m256i entered[4];
    LoadLanes(data + step, steps, left);
    LoadLanes(data + step + window, steps, entered);
    for (size_t word = 0; word < 4; ++word) {
      __m256i hashes[4];
#pragma GCC unroll 4
      for (int byte = 0; byte < 4; ++byte) {
        hash = _mm256_srli_epi32(hash, 8) ^
               Map<3>(maps.enter, _mm256_srli_epi32(entered[word], 8 * byte)) ^
               Map<3>(maps.leave, hash ^ _mm256_srli_epi32(left[word], 8 * byte));
        hashes[byte] = hash;
      }
      Transpose(hashes);
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; ++i) {
        uint32_t* low = out + i * steps + step + 4 * word;
        _mm256_storeu2_m128i(reinterpret_cast<__m128i*>(low + 4 * steps),
                             reinterpret_cast<__m128i*>(low), hashes[i]);
      }
    }
  }
}

// Replaces each index by its word. Sifting with the gather instruction takes up to twice as long.
__attribute__((noinline)) void LookUp(const uint32_t* words, std::span<uint32_t, kSifted> indices) {
#pragma GCC unroll 8
  for (size_t i = 0; i < kSifted; i += 2) {
    uint64_t two;
    std::memcpy(&two, &indices[i], sizeof two);
    indices[i] = words[static_cast<uint32_t>(two)];
    indices[i + 1] = words[two >> 32];
  }
}

DOCEX_AVX2 size_t Sift(Sieve sieve, const uint32_t* firsts, const uint32_t* seconds, size_t count,
                       uint32_t* out) {
  typedef uint32_t Vector __attribute__((vector_size(32)));
  size_t found = 0;
  size_t done = 0;
  for (; done + kSifted <= count; done += kSifted) {
    Vector scrambled[kSifted / kLanes];
    alignas(Vector) std::array<uint32_t, kSifted> words;
    for (size_t i = 0; i < kSifted; i += kLanes) {
      scrambled[i / kLanes] = Vector(Load256(firsts + done + i)) * Sieve::kFirstFactor +
                              Vector(Load256(seconds + done + i)) * Sieve::kSecondFactor;
      const Vector indices = scrambled[i / kLanes] >> sieve.shift;
      std::memcpy(&words[i], &indices, sizeof indices);
    }
    LookUp(sieve.words, words);
    for (size_t first = 0; first < kSifted; first += 64) {
      uint64_t mask = 0;
#pragma GCC unroll 8
      for (size_t i = 0; i < 64; i += kLanes) {
        const Vector bits = scrambled[(first + i) / kLanes];
        const auto word = Vector(Load256(&words[first + i]));
        const Vector passed = (word >> (bits % 32) & word >> ((bits >> 5) % 32)) << 31;
        mask |= static_cast<uint64_t>(_mm256_movemask_ps(__m256(passed))) << i;
      }
      for (; mask != 0; mask &= mask - 1) out[found++] = done + first + std::countr_zero(mask);
    }
  }
  return found + SiftFrom(done, sieve, firsts, seconds, count, out + found);
}

}  // namespace

Kernel Avx2Kernel() { return {"avx2", Fold, Combine, Roll, kLanes, Sift}; }

}  // namespace docex::fast

#endif
