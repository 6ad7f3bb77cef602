#include "docex/wire.h"

#include <gtest/gtest.h>

#include "core/base/bits.h"

namespace docex {
namespace {

TEST(Varint, RoundTripsAtEveryWidth) {
  for (int width = 0; width <= 64; ++width) {
    Bytes bytes;
    PutVarint(bytes, LowBits(width));
    ByteReader reader(bytes);
    EXPECT_EQ(reader.Varint(), LowBits(width));
    EXPECT_TRUE(reader.finished());
  }
}

TEST(Varint, HasOneValidForm) {
  Bytes too_large(9, 0xff);
  too_large.push_back(2);
  for (const Bytes& bytes : {Bytes{}, Bytes{0x80}, Bytes{0x81, 0}, too_large, Bytes(11, 0x80)}) {
    ByteReader reader(bytes);
    EXPECT_EQ(reader.Varint(), 0U);
    EXPECT_FALSE(reader.ok());
  }
}

TEST(Bits, FieldsAndNumbersRoundTrip) {
  BitWriter writer;
  for (int width = 0; width <= 64; ++width) {
    writer.Put(0xfedcba9876543211, width);
    writer.PutNumber(LowBits(width % 62), width % 5);
  }
  BitReader reader(writer.bytes());
  for (int width = 0; width <= 64; ++width) {
    EXPECT_EQ(reader.Get(width), 0xfedcba9876543211 & LowBits(width));
    EXPECT_EQ(reader.GetNumber(width % 5), LowBits(width % 62));
  }
  EXPECT_TRUE(reader.ok());
  EXPECT_EQ(reader.Get(8), 0U);
  EXPECT_FALSE(reader.ok());
}

}  // namespace
}  // namespace docex
