// Finding streams in containers, and the limits on that.
#include <gtest/gtest.h>

#include "core/inside/containers/offsets.h"
#include "core/inside/containers/signatures.h"
#include "docex/random.h"
#include "tests/support/containers.h"
#include "tests/support/round_trip.h"
#include "tests/support/samples.h"

namespace docex::inside {
namespace {

using test::Content;
using test::Join;

Bytes Text(uint64_t seed, size_t size = 3000) { return test::MakeFile(Content::kText, size, seed); }
Bytes Noise(size_t size) { return test::MakeFile(Content::kRandom, size, size); }

// The plain bytes of the streams that hold no others, once it is checked that the file comes back.
std::vector<Bytes> Leaves(ByteView file) {
  EXPECT_TRUE(test::RoundTrip(file).ok());
  const Expansion expansion = *Expand(file, {});
  EXPECT_TRUE(MayHoldStreams(file) || expansion.streams.empty());
  std::vector<Bytes> leaves;
  for (const Stream& stream : expansion.streams) {
    if (!stream.nested) leaves.push_back(Join({stream.content}));
  }
  return leaves;
}

TEST(Expansion, FindsEachKindOfContainer) {
  const std::vector<Bytes> texts = {Text(1), Text(2)};
  EXPECT_EQ(Leaves(test::Zip(texts)), texts);
  EXPECT_EQ(Leaves(Join({Noise(999), test::Zip(texts), Noise(77)})), texts);
  EXPECT_EQ(Leaves(Join({test::Gzip(texts[0]), test::Gzip(texts[1]), Bytes(500)})), texts);
  EXPECT_EQ(Leaves(test::Pdf(texts)), texts);
  EXPECT_EQ(Leaves(Join({test::Png(texts[0], 1), test::Png(texts[1], 700)})), texts);
}

TEST(Expansion, GoesDownToTheStatedDepth) {
  const Bytes inner = Join({Noise(100), test::Zip({Text(1), test::Png(Text(2))}), Text(3)});
  EXPECT_EQ(Leaves(test::Gzip(inner)), (std::vector<Bytes>{Text(1), Text(2)}));
  const Bytes deepest = test::Gzip(Text(1));
  Bytes file = deepest;
  for (int depth = 0; depth < kMaxDepth; ++depth) file = test::Gzip(file);
  EXPECT_EQ(Leaves(file), std::vector<Bytes>{deepest});
}

TEST(Expansion, LeavesAloneWhatFailsItsChecksum) {
  Bytes zlib = test::Zlib(Text(1));
  zlib.back() ^= 1;
  EXPECT_TRUE(Leaves(zlib).empty());
  Bytes png = test::Png(Text(1), 500);
  png[33 + 8 + 500] ^= 1;  // The first chunk's CRC.
  EXPECT_TRUE(Leaves(png).empty());
}

TEST(Expansion, NoiseAndTextHoldNoStreams) {
  for (const Bytes& file : {Noise(4 << 20), Text(1, 1 << 20), Bytes()}) {
    EXPECT_FALSE(MayHoldStreams(file));
    EXPECT_EQ(Expand(file, {})->content.data(), file.data());
  }
}

TEST(Expansion, AFilePastTheRatioIsItsOwnContent) {
  const Bytes member = test::Gzip(Bytes(4 << 20));
  Bytes bomb;
  for (int i = 0; i < 8; ++i) PutBytes(bomb, member);
  EXPECT_EQ(Expand(bomb, {})->streams.size(), 8U);
  for (int i = 0; i < 8; ++i) PutBytes(bomb, member);
  EXPECT_TRUE(Expand(bomb, {})->streams.empty());
}

TEST(Expansion, StreamsPastTheCountStayAsTheyAre) {
  const Bytes member = test::Zlib(Noise(16));
  Bytes file;
  for (size_t i = 0; i < kMaxStreams + 5; ++i) PutBytes(file, member);
  const Expansion expansion = *Expand(file, {});
  EXPECT_EQ(expansion.streams.size(), kMaxStreams);
  EXPECT_TRUE(AsText(expansion.rest).ends_with(AsText(member)));
}

TEST(Expansion, OverlappingFalseStreamsTakeLinearTime) {
  // Each header starts a stream of stored blocks that holds all later headers, and never ends.
  const Bytes unit = {0x78, 0x9c, 0, 2, 0, 0xfd, 0xff};
  Bytes file;
  while (file.size() < 2 << 20) PutBytes(file, unit);
  PutBytes(file, test::Gzip(Text(1)));
  EXPECT_TRUE(Expand(file, {})->streams.empty());
}

TEST(Signatures, EveryScanFindsEveryPair) {
  Bytes pairs;
  for (uint32_t pair = 0; pair < 1 << 16; ++pair) PutFixed(pairs, pair, 2);
  std::vector<size_t> expected;
  for (size_t at = 0; at + 1 < pairs.size(); ++at) {
    const std::string_view two = AsText(pairs).substr(at, 2);
    if (IsZlibHeader(AsBytes(two)) || two == "PK" || two == "\x1f\x8b" || two == "ID") {
      expected.push_back(at);
    }
  }
  for (const PairScan scan : SupportedPairScans()) {
    std::vector<size_t> found;
    for (size_t at = 0; (at = scan(pairs, at, pairs.size())) < pairs.size(); ++at) {
      found.push_back(at);
    }
    EXPECT_EQ(found, expected);
  }
}

TEST(Offsets, ComeBackWhateverTheBytes) {
  const std::string_view words[] = {"PK\1\2", " 00000 n", "0000012345", "99999", "PK", "\1\2", " "};
  Random random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    Bytes bytes;
    for (uint64_t i = random.Below(60); i > 0; --i)
      PutBytes(bytes, AsBytes(words[random.Below(7)]));
    Bytes rewritten = bytes;
    OffsetsToDifferences(rewritten);
    DifferencesToOffsets(rewritten);
    ASSERT_EQ(rewritten, bytes) << "trial " << trial;
  }
}

TEST(LargeBuffer, SpillsIntoAFileAndKeepsItsAddress) {
  const Bytes piece = Noise(1 << 20);
  LargeBuffer buffer(100 << 20, {});
  ASSERT_TRUE(buffer.Append(piece).ok());
  const uint8_t* start = buffer.data();
  for (int i = 1; i < 100; ++i) ASSERT_TRUE(buffer.Append(piece).ok());
  EXPECT_EQ(buffer.data(), start);
  EXPECT_EQ(AsText(buffer.view().last(piece.size())), AsText(piece));
  EXPECT_EQ(buffer.Extend(1).error().fault, Fault::kCorrupt);
#if !defined(_WIN32)  // Its paging file needs no folder.
  EXPECT_EQ(LargeBuffer(1 << 20, "/nowhere").Append(piece).error().fault, Fault::kIo);
#endif
}

}  // namespace
}  // namespace docex::inside
