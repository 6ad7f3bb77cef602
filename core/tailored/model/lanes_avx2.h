// The loops of lanes.h for processors with AVX2. A row is one register.
#pragma once

#if defined(__x86_64__)

#include <immintrin.h>

#include "core/tailored/model/lanes.h"

#define DOCEX_MODEL_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))

namespace docex::tailored {

class Avx2Lanes {
 public:
  DOCEX_MODEL_AVX2 static uint32_t Agreement(const uint8_t* a, const uint8_t* b) {
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(Get(a - 32), Get(b - 32)));
  }

  DOCEX_MODEL_AVX2 static uint32_t Occurrences(const uint8_t* from, uint8_t byte) {
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(Get(from), _mm256_set1_epi8(byte)));
  }

  DOCEX_MODEL_AVX2 static void Push(Bucket& bucket, uint32_t place) {
    const __m256i older =
        _mm256_permutevar8x32_epi32(Get(&bucket), _mm256_setr_epi32(0, 0, 1, 2, 3, 4, 5, 6));
    Put(&bucket, _mm256_blend_epi32(older, _mm256_set1_epi32(place), 1));
  }

  DOCEX_MODEL_AVX2 static int Mix(const Row& inputs, const Row& a, const Row& b, const Row& c) {
    const __m256i weights = _mm256_adds_epi16(_mm256_adds_epi16(Get(&a), Get(&b)), Get(&c));
    const __m256i eight = _mm256_madd_epi16(Collect(inputs), weights);
    __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1));
    return _mm_cvtsi128_si32(sum) >> 14;
  }

  DOCEX_MODEL_AVX2 static void Train(const Row& inputs, int16_t error, Row& a, Row& b, Row& c) {
    const __m256i step = _mm256_mulhrs_epi16(Collect(inputs), _mm256_set1_epi16(error));
    Put(&a, _mm256_adds_epi16(Get(&a), step));
    Put(&b, _mm256_adds_epi16(Get(&b), step));
    Put(&c, _mm256_adds_epi16(Get(&c), step));
  }

  DOCEX_MODEL_AVX2 static void Learn(Row& slot, int nibble) {
    const __m256i fifteen = _mm256_set1_epi16(15);
    const __m256i counts = Get(&slot);
    const __m256i seen = _mm256_and_si256(counts, fifteen);
    const __m256i value = _mm256_andnot_si256(fifteen, counts);
    const __m256i rates = _mm256_broadcastsi128_si256(
        _mm_loadu_si128(reinterpret_cast<const __m128i*>(kSlotRates.data())));
    const __m256i rate =
        _mm256_srli_epi16(_mm256_slli_epi16(_mm256_shuffle_epi8(rates, seen), 8), 1);
    const __m256i targets = Get(&kTargets[nibble]);
    const __m256i half_way = _mm256_sub_epi16(targets, _mm256_srai_epi16(value, 1));
    const __m256i moved = _mm256_add_epi16(_mm256_slli_epi16(_mm256_mulhi_epi16(half_way, rate), 2),
                                           _mm256_add_epi16(value, _mm256_set1_epi16(8)));
    const __m256i learnt =
        _mm256_or_si256(_mm256_andnot_si256(fifteen, moved),
                        _mm256_min_epi16(_mm256_add_epi16(seen, _mm256_set1_epi16(1)), fifteen));
    const __m256i untouched = _mm256_cmpeq_epi16(targets, _mm256_setzero_si256());
    Put(&slot, _mm256_blendv_epi8(learnt, counts, untouched));
  }

 private:
  // For each nibble, half of the value that each count moves towards; 0 off the nibble's path.
  static constexpr auto kTargets = [] {
    std::array<Row, 16> rows{};
    for (int nibble = 0; nibble < 16; ++nibble) {
      for (int bit = 0; bit < 4; ++bit) {
        rows[nibble].at[(16 + nibble) >> (bit + 1)] = (nibble >> bit & 1) != 0 ? 16376 : -16384;
      }
    }
    return rows;
  }();

  DOCEX_MODEL_AVX2 static __m256i Get(const void* from) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
  }

  DOCEX_MODEL_AVX2 static void Put(void* to, __m256i value) {
    _mm256_storeu_si256(static_cast<__m256i*>(to), value);
  }

  // The inputs were just written one by one, and a wide load would wait for all of those stores.
  DOCEX_MODEL_AVX2 static __m256i Collect(const Row& row) {
    const auto& x = row.at;
    return _mm256_setr_epi16(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10],
                             x[11], x[12], x[13], x[14], x[15]);
  }
};

}  // namespace docex::tailored

#endif
