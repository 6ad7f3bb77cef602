// The loops of lanes.h for Arm. A row is two registers.
#pragma once

#if defined(__aarch64__)

#include <arm_neon.h>

#include "core/tailored/model/lanes.h"

namespace docex::tailored {

class NeonLanes : public PortableLanes {
 public:
  static uint32_t Agreement(const uint8_t* a, const uint8_t* b) {
    return Bits(vceqq_u8(vld1q_u8(a - 32), vld1q_u8(b - 32)),
                vceqq_u8(vld1q_u8(a - 16), vld1q_u8(b - 16)));
  }

  static uint32_t Occurrences(const uint8_t* from, uint8_t byte) {
    const uint8x16_t wanted = vdupq_n_u8(byte);
    return Bits(vceqq_u8(vld1q_u8(from), wanted), vceqq_u8(vld1q_u8(from + 16), wanted));
  }

  static int Mix(const Row& inputs, const Row& a, const Row& b, const Row& c) {
    int32x4_t sum = vdupq_n_s32(0);
    for (const int half : {0, 8}) {
      const int16x8_t weights = vqaddq_s16(vqaddq_s16(Get(a, half), Get(b, half)), Get(c, half));
      const int16x8_t values = Get(inputs, half);
      sum = vmlal_s16(sum, vget_low_s16(values), vget_low_s16(weights));
      sum = vmlal_high_s16(sum, values, weights);
    }
    return vaddvq_s32(sum) >> 14;
  }

  static void Train(const Row& inputs, int16_t error, Row& a, Row& b, Row& c) {
    for (const int half : {0, 8}) {
      const int16x8_t values = Get(inputs, half);
      const int16x8_t step =
          vrshrn_high_n_s32(vrshrn_n_s32(vmull_n_s16(vget_low_s16(values), error), 15),
                            vmull_high_n_s16(values, error), 15);
      for (Row* row : {&a, &b, &c}) vst1q_s16(&row->at[half], vqaddq_s16(Get(*row, half), step));
    }
  }

 private:
  static int16x8_t Get(const Row& row, int half) { return vld1q_s16(&row.at[half]); }

  // One bit for each of 32 bytes that are 0 or 255.
  static uint32_t Bits(uint8x16_t low, uint8x16_t high) {
    const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    uint8x16_t sums = vpaddq_u8(low & places, high & places);
    sums = vpaddq_u8(sums, sums);
    return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)), 0);
  }
};

}  // namespace docex::tailored

#endif
