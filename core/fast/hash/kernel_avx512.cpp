// The loops of kernels.h for processors with AVX-512, 16 hashes at a time.
#if defined(__x86_64__)

// GCC 12 warns of the undefined vectors inside its own intrinsics (GCC bug 105593).
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>

#include "core/fast/hash/kernels.h"

#define DOCEX_AVX512 __attribute__((target("avx512f,vpclmulqdq,pclmul,popcnt")))

namespace docex::fast {
namespace {

constexpr size_t kLanes = 16;

DOCEX_AVX512 __m128i Load128(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

// In each quarter, high * x^(8d) + low, for the constants of step d.
DOCEX_AVX512 __m512i FoldOnto(__m512i high, const std::array<uint64_t, 2>& step, __m512i low) {
  const __m512i constants = _mm512_broadcast_i32x4(Load128(step.data()));
  return _mm512_clmulepi64_epi128(high, constants, 0x00) ^
         _mm512_clmulepi64_epi128(high, constants, 0x11) ^ low;
}

DOCEX_AVX512 void Fold(const FoldConstants& constants, const uint8_t* data, size_t size,
                       uint8_t* out) {
  __m512i sum = _mm512_setzero_si512();
  if (size >= 512) {
    __m512i sums[4] = {};
    while (size >= 256) {
      size -= 256;
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; ++i) {
        __builtin_prefetch(data + size - std::min(size, kPrefetchDistance) + 64 * i);
        sums[i] = FoldOnto(sums[i], constants.by256, _mm512_loadu_si512(data + size + 64 * i));
      }
    }
    for (int i = 3; i >= 0; --i) sum = FoldOnto(sum, constants.by64, sums[i]);
  }
  while (size > 0) {
    size -= 64;
    sum = FoldOnto(sum, constants.by64, _mm512_loadu_si512(data + size));
  }
  // Each turn folds the top quarter, or the sum so far, onto the quarter below it.
  const __m512i quarters = sum;
  for (int i = 0; i < 3; ++i) {
    sum = FoldOnto(_mm512_shuffle_i64x2(sum, sum, 0xf9), constants.by16, quarters);
  }
  std::memcpy(out, &sum, 16);
}

// The map of the low 4 * kTables bits of each word.
template <size_t kTables>
DOCEX_AVX512 __m512i Map(const LinearMap& map, __m512i words) {
  __m512i image = _mm512_setzero_si512();
#pragma GCC unroll 8
  for (size_t i = 0; i < kTables; ++i) {
    image ^= _mm512_permutexvar_epi32(_mm512_srli_epi32(words, 4 * i),
                                      _mm512_loadu_si512(map.nibbles[i].data()));
  }
  return image;
}

DOCEX_AVX512 void Combine(const LinearMap& shift, const uint8_t* words, size_t pairs,
                          uint32_t* out) {
  const __m512i even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
  const __m512i odd = even | _mm512_set1_epi32(1);
  size_t done = 0;
  for (; done + kLanes <= pairs; done += kLanes) {
    const __m512i first = _mm512_loadu_si512(words + 8 * done);
    const __m512i second = _mm512_loadu_si512(words + 8 * done + 64);
    _mm512_storeu_si512(out + done,
                        _mm512_permutex2var_epi32(first, even, second) ^
                            Map<8>(shift, _mm512_permutex2var_epi32(first, odd, second)));
  }
  CombinePortably(shift, words + 8 * done, pairs - done, out + done);
}

// Within each quarter, turns four rows of four words into four columns.
__attribute__((always_inline)) DOCEX_AVX512 inline void Transpose(__m512i (&rows)[4]) {
  const __m512i low[] = {_mm512_unpacklo_epi32(rows[0], rows[1]),
                         _mm512_unpacklo_epi32(rows[2], rows[3])};
  const __m512i high[] = {_mm512_unpackhi_epi32(rows[0], rows[1]),
                          _mm512_unpackhi_epi32(rows[2], rows[3])};
  rows[0] = _mm512_unpacklo_epi64(low[0], low[1]);
  rows[1] = _mm512_unpackhi_epi64(low[0], low[1]);
  rows[2] = _mm512_unpacklo_epi64(high[0], high[1]);
  rows[3] = _mm512_unpackhi_epi64(high[0], high[1]);
}

// words[j] gets the j-th of the next four words of every lane.
__attribute__((always_inline)) DOCEX_AVX512 inline void LoadLanes(const uint8_t* data,
                                                                  size_t stride,
                                                                  __m512i (&words)[4]) {
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; ++i) {
    words[i] = _mm512_castsi128_si512(Load128(data + i * stride));
    words[i] = _mm512_inserti32x4(words[i], Load128(data + (i + 4) * stride), 1);
    words[i] = _mm512_inserti32x4(words[i], Load128(data + (i + 8) * stride), 2);
    words[i] = _mm512_inserti32x4(words[i], Load128(data + (i + 12) * stride), 3);
  }
  Transpose(words);
}

// Writes four words to every lane; the reverse of LoadLanes.
__attribute__((always_inline)) DOCEX_AVX512 inline void StoreLanes(__m512i (&words)[4],
                                                                   size_t stride, uint32_t* out) {
  Transpose(words);
#pragma GCC unroll 4
  for (size_t i = 0; i < 4; ++i) {
    const __m128i quarters[] = {
        _mm512_castsi512_si128(words[i]), _mm512_extracti32x4_epi32(words[i], 1),
        _mm512_extracti32x4_epi32(words[i], 2), _mm512_extracti32x4_epi32(words[i], 3)};
#pragma GCC unroll 4
    for (size_t q = 0; q < 4; ++q) std::memcpy(out + (i + 4 * q) * stride, &quarters[q], 16);
  }
}

DOCEX_AVX512 void Roll(const RollMaps& maps, const uint8_t* data, size_t window,
                       const uint32_t* starts, size_t steps, uint32_t* out) {
  __m512i hash = _mm512_loadu_si512(starts);
  for (size_t step = 0; step < steps; step += 16) {
    __m512i left[4];
    __m512i entered[4];
    LoadLanes(data + step, steps, left);
    LoadLanes(data + step + window, steps, entered);
    for (size_t word = 0; word < 4; ++word) {
      __m512i hashes[4];
#pragma GCC unroll 4
      for (unsigned byte = 0; byte < 4; ++byte) {
        hashes[byte] = hash = _mm512_srli_epi32(hash, 8) ^
                              Map<2>(maps.enter, _mm512_srli_epi32(entered[word], 8 * byte)) ^
                              Map<2>(maps.leave, hash ^ _mm512_srli_epi32(left[word], 8 * byte));
      }
      StoreLanes(hashes, steps, out + step + 4 * word);
    }
  }
}

DOCEX_AVX512 size_t Sift(Sieve sieve, const uint32_t* firsts, const uint32_t* seconds, size_t count,
                         uint32_t* out) {
  typedef uint32_t Vector __attribute__((vector_size(64)));
  Vector indices = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  size_t found = 0;
  size_t done = 0;
  for (; done + kLanes <= count; done += kLanes, indices += kLanes) {
    const Vector scrambled = Vector(_mm512_loadu_si512(firsts + done)) * Sieve::kFirstFactor +
                             Vector(_mm512_loadu_si512(seconds + done)) * Sieve::kSecondFactor;
    const __m512i words = _mm512_i32gather_epi32(__m512i(scrambled >> sieve.shift), sieve.words, 4);
    // A rotation counts modulo 32 by itself.
    const __mmask16 passed =
        _mm512_test_epi32_mask(_mm512_rorv_epi32(words, __m512i(scrambled)) & _mm512_set1_epi32(1),
                               _mm512_rorv_epi32(words, __m512i(scrambled >> 5)));
    _mm512_storeu_si512(out + found, _mm512_maskz_compress_epi32(passed, __m512i(indices)));
    found += std::popcount(passed);
  }
  return found + SiftFrom(done, sieve, firsts, seconds, count, out + found);
}

}  // namespace

Kernel Avx512Kernel() { return {"avx512", Fold, Combine, Roll, kLanes, Sift}; }

}  // namespace docex::fast

#endif
