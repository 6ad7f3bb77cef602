#include "plugin/filter/format/stored_blob.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "docex/summary.h"
#include "tests/support/samples.h"

namespace docex {
namespace {

StoredHeader SampleHeader(size_t summary_size) {
  return {.file_size = 1 << 20,
          .digest = Sha256(AsBytes("file")),
          .sketch = {1, 0x0a0d0a0d},
          .summary_size = summary_size,
          .chain = {ObjectId(std::string(40, 'a')), ObjectId(std::string(40, '0'))}};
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

// Empty if it is accepted.
std::string Refusal(const StoredHeader& header, ByteView summary = {}) {
  const Result<StoredBlob> decoded = DecodeStoredBlob(EncodeStoredBlob(header, summary));
  return decoded.ok() ? "" : decoded.error().message;
}

ObjectList DistinctIds(size_t count) {
  ObjectList ids(count);
  for (size_t i = 0; i < count; ++i) ids[i] = ObjectId(fmt::format("{:064x}", i));
  return ids;
}

TEST(StoredBlob, EachLimitHoldsOnBothSides) {
  const ObjectList part = DistinctIds(1);
  for (const size_t over : {0, 1}) {
    for (const StoredHeader& header : std::initializer_list<StoredHeader>{
             {.chain = DistinctIds(kMaxChain + over)},
             {.parts = DistinctIds(kMaxParts + over)},
             {.file_size = kMaxFileSize + over},
             {.file_size = 10, .summary_size = 4116 + over, .parts = part}}) {
      const std::string refusal = Refusal(header);
      EXPECT_TRUE(over == 0 ? refusal.empty() : refusal.find("past a limit") != std::string::npos)
          << refusal;
    }
  }
}

TEST(StoredBlob, ACircleAndAWrongSizeAreRefused) {
  EXPECT_NE(Refusal(SampleHeader(8), AsBytes("summary")).find("wrong size"), std::string::npos);
  EXPECT_NE(Refusal(SampleHeader(8), Bytes(2 * kMaxHeaderSize)).find("too long"),
            std::string::npos);
  StoredHeader circle = SampleHeader(0);
  circle.chain.push_back(circle.chain[0]);
  EXPECT_NE(Refusal(circle).find("circle"), std::string::npos);
}

TEST(StoredBlob, TheLongestHeaderSurvivesLineEndings) {
  StoredHeader header = SampleHeader(0);
  header.chain = DistinctIds(kMaxChain);
  header.parts.assign(kMaxParts, ObjectId::FromBytes(Bytes(32, '\n')));
  const Result<StoredHeader> decoded = DecodeStoredHeader(WithCrLf(EncodeStoredBlob(header, {})));
  EXPECT_TRUE(decoded.ok() && *decoded == header);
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
