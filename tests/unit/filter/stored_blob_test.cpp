#include "plugin/filter/stored_blob.h"

#include <gtest/gtest.h>

#include "tests/support/samples.h"

namespace docex {
namespace {

StoredHeader SampleHeader(size_t summary_size) {
  return {.file_size = 300,
          .digest = Sha256(AsBytes("file")),
          .sketch = {1, 0x0a0d0a0d},
          .summary_size = summary_size,
          .chain = {std::string(40, 'a'), std::string(40, '0')}};
}

Bytes WithCrLf(ByteView blob) {
  Bytes converted;
  for (const uint8_t byte : blob) {
    if (byte == '\n') converted.push_back('\r');
    converted.push_back(byte);
  }
  return converted;
}

TEST(StoredBlob, EveryShortMixOfSpecialBytesSurvivesConversions) {
  constexpr std::string_view kSpecial = "\r\n$Id\xff";
  constexpr size_t kLength = 5;
  for (size_t code = 0; code < 6 * 6 * 6 * 6 * 6; ++code) {
    Bytes summary;
    for (size_t rest = code; summary.size() < kLength; rest /= kSpecial.size()) {
      summary.push_back(kSpecial[rest % kSpecial.size()]);
    }
    const Bytes blob = EncodeStoredBlob(SampleHeader(kLength), summary);
    ASSERT_EQ(AsText(blob).find("\r\n"), std::string_view::npos) << code;
    ASSERT_EQ(AsText(blob).find("$Id"), std::string_view::npos) << code;
    for (const Bytes& form : {blob, WithCrLf(blob)}) {
      const Result<StoredBlob> decoded = DecodeStoredBlob(form);
      ASSERT_TRUE(decoded.ok()) << code;
      ASSERT_TRUE(decoded->header == SampleHeader(kLength) && decoded->summary == summary) << code;
    }
  }
}

TEST(StoredBlob, EveryCutAndEveryChangedByteIsRefused) {
  const Bytes blob = EncodeStoredBlob(SampleHeader(7), AsBytes("summary"));
  for (size_t at = 0; at < blob.size(); ++at) {
    EXPECT_FALSE(DecodeStoredBlob(ByteView(blob).first(at)).ok()) << at;
    Bytes changed = blob;
    changed[at] ^= 0x10;
    EXPECT_FALSE(DecodeStoredBlob(changed).ok()) << at;
  }
}

TEST(StoredBlob, ClaimsOutOfRangeAreRefused) {
  EXPECT_FALSE(DecodeStoredBlob(EncodeStoredBlob(SampleHeader(8), AsBytes("summary"))).ok());
  StoredHeader deep = SampleHeader(0);
  deep.chain.resize(kMaxChain + 1, deep.chain[0]);
  EXPECT_FALSE(DecodeStoredBlob(EncodeStoredBlob(deep, {})).ok());
}

TEST(StoredBlob, ANewerVersionIsToldFromDamage) {
  Bytes blob = EncodeStoredBlob(SampleHeader(0), {});
  ++blob[AsText(blob).find('\0') + 1];
  EXPECT_EQ(DecodeStoredBlob(blob).error().fault, Fault::kUnknownVersion);
}

TEST(StoredBlob, TheHeaderNeedsOnlyTheStart) {
  const Bytes summary = test::MakeFile(test::Content::kRandom, 1 << 20, 1);
  const Bytes blob = EncodeStoredBlob(SampleHeader(summary.size()), summary);
  EXPECT_LT(blob.size(), summary.size() + 400);
  EXPECT_TRUE(*DecodeStoredHeader(ByteView(blob).first(256)) == SampleHeader(summary.size()));
}

TEST(Sketch, TellsAnEditedFileFromAnUnrelatedOne) {
  for (const test::Content content : {test::Content::kRandom, test::Content::kText}) {
    const Bytes file = test::MakeFile(content, 200'000, 1);
    const Sketch sketch = MakeSketch(file);
    EXPECT_GE(Resemblance(MakeSketch(test::Edit(file, 100, 2)), sketch), 0.75);
    EXPECT_EQ(Resemblance(MakeSketch(test::MakeFile(content, 200'000, 3)), sketch), 0);
  }
}

}  // namespace
}  // namespace docex
