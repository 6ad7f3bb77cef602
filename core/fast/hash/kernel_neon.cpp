// The loops of kernels.h for Arm, 16 hashes at a time. A register holds one byte of each, so that a
// table lookup maps half a byte of them all.
#if defined(__aarch64__)

#include "core/base/pmull.h"
#include "core/fast/hash/kernels.h"

namespace docex::fast {
namespace {

constexpr size_t kNeonLanes = 16;

// Sixteen words: val[j] has byte j of each.
using Planes = uint8x16x4_t;
using Square = std::array<uint8x16_t, 16>;

Planes LoadPlanes(const void* words) { return vld4q_u8(static_cast<const uint8_t*>(words)); }

// The tables for one byte of a map's input.
struct ByteMap {
  ByteMap(const LinearMap& map, size_t byte)
      : low(LoadPlanes(map.nibbles[2 * byte].data())),
        high(LoadPlanes(map.nibbles[2 * byte + 1].data())) {}

  void AddImage(uint8x16_t bytes, Planes& sum) const {
    const uint8x16_t lows = bytes & vdupq_n_u8(15);
    const uint8x16_t highs = vshrq_n_u8(bytes, 4);
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j) {
      sum.val[j] ^= vqtbl1q_u8(low.val[j], lows) ^ vqtbl1q_u8(high.val[j], highs);
    }
  }

  Planes low;
  Planes high;
};

void FoldWithPmull(const FoldConstants& constants, const uint8_t* data, size_t size, uint8_t* out) {
  const auto fold_onto = [](uint64x2_t high, uint64x2_t by, uint64x2_t low) {
    return PmullLow(high, by) ^ PmullHigh(high, by) ^ low;
  };
  const uint64x2_t by64 = vld1q_u64(constants.by64.data());
  const uint64x2_t by16 = vld1q_u64(constants.by16.data());
  uint64x2_t sums[4] = {};
  while (size > 0) {
    size -= 64;
    __builtin_prefetch(data + size - std::min(size, kPrefetchDistance));
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) {
      sums[i] = fold_onto(sums[i], by64, vreinterpretq_u64_u8(vld1q_u8(data + size + 16 * i)));
    }
  }
  uint64x2_t sum = sums[3];
  for (int i = 2; i >= 0; --i) sum = fold_onto(sum, by16, sums[i]);
  vst1q_u8(out, vreinterpretq_u8_u64(sum));
}

void CombineWithNeon(const LinearMap& shift, const uint8_t* words, size_t pairs, uint32_t* out) {
  const std::array<ByteMap, 4> maps{{{shift, 0}, {shift, 1}, {shift, 2}, {shift, 3}}};
  size_t done = 0;
  for (; done + kNeonLanes <= pairs; done += kNeonLanes) {
    const Planes first = LoadPlanes(words + 8 * done);
    const Planes second = LoadPlanes(words + 8 * done + 64);
    Planes sum;
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j) sum.val[j] = vuzp1q_u8(first.val[j], second.val[j]);
#pragma GCC unroll 4
    for (int j = 0; j < 4; ++j) maps[j].AddImage(vuzp2q_u8(first.val[j], second.val[j]), sum);
    vst4q_u8(reinterpret_cast<uint8_t*>(out + done), sum);
  }
  CombinePortably(shift, words + 8 * done, pairs - done, out + done);
}

// Four perfect shuffles turn rows into columns.
__attribute__((always_inline)) inline void Transpose(Square& rows) {
#pragma GCC unroll 4
  for (int round = 0; round < 4; ++round) {
    const Square before = rows;
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      rows[2 * i] = vzip1q_u8(before[i], before[i + 8]);
      rows[2 * i + 1] = vzip2q_u8(before[i], before[i + 8]);
    }
  }
}

// Row i gets the i-th next byte of every lane.
Square LoadSteps(const uint8_t* data, size_t stride) {
  Square rows;
#pragma GCC unroll 16
  for (size_t lane = 0; lane < kNeonLanes; ++lane) rows[lane] = vld1q_u8(data + lane * stride);
  Transpose(rows);
  return rows;
}

void RollWithNeon(const RollMaps& maps, const uint8_t* data, size_t window, const uint32_t* starts,
                  size_t steps, uint32_t* out) {
  const ByteMap leave(maps.leave, 0);
  const ByteMap enter(maps.enter, 0);
  Planes hash = LoadPlanes(starts);
  for (size_t step = 0; step < steps; step += 16) {
    const Square left = LoadSteps(data + step, steps);
    const Square entered = LoadSteps(data + step + window, steps);
    std::array<Square, 4> hashes;
    for (size_t i = 0; i < 16; ++i) {
      Planes next{{hash.val[1], hash.val[2], hash.val[3], vdupq_n_u8(0)}};
      enter.AddImage(entered[i], next);
      leave.AddImage(hash.val[0] ^ left[i], next);
      hash = next;
#pragma GCC unroll 4
      for (int j = 0; j < 4; ++j) hashes[j][i] = hash.val[j];
    }
    for (Square& plane : hashes) Transpose(plane);
    for (size_t lane = 0; lane < kNeonLanes; ++lane) {
      const Planes words{{hashes[0][lane], hashes[1][lane], hashes[2][lane], hashes[3][lane]}};
      vst4q_u8(reinterpret_cast<uint8_t*>(out + lane * steps + step), words);
    }
  }
}

}  // namespace

// Sifting is one lookup in memory for each hash, at which NEON cannot help.
Kernel NeonKernel(bool with_pmull) {
  return {with_pmull ? "pmull" : "neon",
          with_pmull ? FoldWithPmull : nullptr,
          CombineWithNeon,
          RollWithNeon,
          kNeonLanes,
          SiftPortably};
}

}  // namespace docex::fast

#endif
