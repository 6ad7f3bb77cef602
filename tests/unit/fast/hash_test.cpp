#include <gtest/gtest.h>

#include "core/fast/hash/fingerprint.h"
#include "docex/summary.h"
#include "tests/support/kernels.h"
#include "tests/support/samples.h"

namespace docex::fast {
namespace {

using test::Content;

// By linearity, from the hash of each byte alone.
uint32_t SchoolbookHash(const Fingerprint& fingerprint, ByteView bytes) {
  const LinearMap by_byte = fingerprint.Shift(1);
  uint32_t hash = 0;
  for (size_t i = bytes.size(); i-- > 0;) hash = by_byte(hash) ^ bytes[i];
  return hash;
}

TEST(Fingerprint, EveryKernelHashesAsTheDefinitionSays) {
  const Bytes data = test::MakeFile(Content::kRandom, 600'000, 1);
  test::WithEveryKernel([&] {
    for (const int bits : {kMinHashBits, 21, kMaxHashBits}) {
      const Fingerprint fingerprint(bits, bits);
      for (size_t size = 0; size < data.size(); size += 1 + size / 8) {
        const ByteView bytes = ByteView(data).last(size);
        ASSERT_EQ(fingerprint.Hash(bytes), SchoolbookHash(fingerprint, bytes)) << size;
      }
    }
  });
}

TEST(Fingerprint, EveryKernelRollsToEachWindowsHash) {
  const Bytes data = test::MakeFile(Content::kRandom, 9000, 2);
  test::WithEveryKernel([&] {
    for (const int bits : {12, kMaxHashBits}) {
      const Fingerprint fingerprint(bits, 3);
      for (const size_t window : {4, 64, 4096}) {
        std::vector<uint32_t> hashes(data.size() - window + 1);
        Roller(fingerprint, window).Roll(data.data(), hashes);
        for (size_t i = 0; i < hashes.size(); ++i) {
          ASSERT_EQ(hashes[i], fingerprint.Hash({&data[i], window})) << window << " at " << i;
        }
      }
    }
  });
}

TEST(Fingerprint, NoChangeWithinItsWidthGoesUnseen) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const Fingerprint fingerprint(12, seed);
    const LinearMap shift = fingerprint.Shift(1000);
    for (uint32_t change = 1; change < 1 << 12; ++change) ASSERT_NE(shift(change), 0U);
  }
}

TEST(Fingerprint, EveryKernelMakesTheSameSummaries) {
  const Bytes old = test::MakeFile(Content::kText, 300'001, 4);
  const Bytes file = test::Edit(old, 200, 4);
  for (const SummaryOptions& options : {SummaryOptions{.edits = 200}, {.against = {old}}}) {
    const Bytes expected = *Summarize(file, options);
    test::WithEveryKernel([&] {
      EXPECT_TRUE(*Summarize(file, options) == expected);
      const Result<Bytes> rebuilt = Apply(old, expected);
      EXPECT_TRUE(rebuilt.ok() && *rebuilt == file);
    });
  }
}

}  // namespace
}  // namespace docex::fast
