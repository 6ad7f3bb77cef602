#include "plugin/remote/pack/git_delta.h"

#include <gtest/gtest.h>

#include "docex/wire.h"
#include "tests/support/samples.h"

namespace docex::remote {
namespace {

// Applies a delta as gitformat-pack describes.
Bytes Patch(ByteView base, ByteView delta) {
  ByteReader in(delta);
  EXPECT_EQ(in.Varint(), base.size());
  const uint64_t size = in.Varint();
  Bytes out;
  while (in.remaining() > 0) {
    const uint8_t command = in.Byte();
    uint64_t fields = 0;
    for (int i = 0; i < 7 && command >= 0x80; ++i) {
      if ((command >> i & 1) != 0) fields |= uint64_t{in.Byte()} << (8 * i);
    }
    PutBytes(out,
             command < 0x80 ? in.Take(command) : base.subspan(fields & UINT32_MAX, fields >> 32));
  }
  EXPECT_EQ(out.size(), size);
  return out;
}

size_t CheckedDeltaSize(const Bytes& base, const Bytes& target) {
  Bytes delta;
  EXPECT_TRUE(WriteGitDelta(base, target, AppendTo(delta)).ok());
  EXPECT_TRUE(Patch(base, delta) == target);
  return delta.size();
}

TEST(GitDelta, FollowsTheEditsOnAnyContent) {
  using enum test::Content;
  for (const test::Content content : {kRandom, kText, kRepetitive, kPeriodic, kZeros}) {
    const Bytes base = test::MakeFile(content, 300'000, 1);
    EXPECT_LT(CheckedDeltaSize(base, test::Edit(base, 30, 2)), 6'000) << static_cast<int>(content);
  }
}

TEST(GitDelta, TakesEverySmallSize) {
  for (size_t base = 0; base < 40; ++base) {
    for (size_t target = 0; target < 40; ++target)
      CheckedDeltaSize(Bytes(base, 7), Bytes(target, 7));
  }
}

TEST(GitDelta, SplitsLongCopiesAndInserts) {
  const Bytes base = test::MakeFile(test::Content::kRandom, 17 << 20, 1);
  Bytes target = test::MakeFile(test::Content::kRandom, 1'000, 2);
  PutBytes(target, base);
  EXPECT_LT(CheckedDeltaSize(base, target), 1'050);
}

}  // namespace
}  // namespace docex::remote
