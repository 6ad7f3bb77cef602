// The insertion-deletion code. It has no failure rate: every case here must decode.
#include "docex/insdel.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/paper/packets.h"
#include "docex/digest.h"
#include "tests/support/samples.h"
#include "tests/unit/paper/neighbours.h"

namespace docex {
namespace {

using test::Content;

// The alphabet whose letters are the digits themselves.
CodeOptions Digits(size_t radix, size_t edits) {
  std::string letters;
  while (letters.size() < radix) letters.push_back(static_cast<char>(letters.size()));
  return {edits, letters};
}

Bytes FileIn(size_t radix, Content content, size_t size) {
  Bytes file = test::MakeFile(content, size, radix);
  for (uint8_t& byte : file) byte %= radix;
  return file;
}

bool Decodes(ByteView received, const CodeOptions& options, const Bytes& file) {
  const Result<Bytes> decoded = DecodeCodeword(received, options);
  return decoded.ok() && *decoded == file;
}

void ExpectEveryNeighbourDecodes(const Bytes& file, const CodeOptions& options, ByteView letters) {
  test::ForEachNeighbour(*EncodeCodeword(file, options), options.edits, letters,
                         [&](const Bytes& received) {
                           ASSERT_TRUE(Decodes(received, options, file)) << ToHex(received);
                         });
}

void ExpectEveryBinaryFileSurvivesOneEdit(size_t size) {
  const Bytes bits = {0, 1};
  test::ForEachString(size, bits, [&](const Bytes& file) {
    ExpectEveryNeighbourDecodes(file, Digits(2, 1), bits);
  });
}

TEST(Insdel, EveryTinyFileSurvivesEveryEdit) {
  for (size_t size = 0; size <= 3; ++size) ExpectEveryBinaryFileSurvivesOneEdit(size);
}

TEST(SlowInsdel, EveryByteSurvivesEveryEdit) { ExpectEveryBinaryFileSurvivesOneEdit(8); }

TEST(Insdel, AFileWithCodedLevelsSurvivesEveryEdit) {
  for (const size_t radix : {2, 3, 4, 256}) {
    ExpectEveryNeighbourDecodes(FileIn(radix, Content::kRandom, 150), Digits(radix, 1),
                                Bytes{0, 1, 2, 3});
  }
}

TEST(SlowInsdel, AFileSurvivesEveryPairOfEdits) {
  ExpectEveryNeighbourDecodes(FileIn(256, Content::kRandom, 60), Digits(256, 2), Bytes{0, 1});
}

TEST(Insdel, CodewordIsTheFileThenMoreOfItsAlphabet) {
  for (size_t radix = 2; radix <= 256; ++radix) {
    const Bytes file = FileIn(radix, Content::kRandom, 300);
    const Bytes codeword = *EncodeCodeword(file, Digits(radix, 3));
    ASSERT_TRUE(std::equal(file.begin(), file.end(), codeword.begin()));
    ASSERT_LT(std::ranges::max(codeword), radix);
    ASSERT_TRUE(Decodes(test::Edit(codeword, 3, radix), Digits(radix, 3), file)) << radix;
  }
}

// Makes `edits` edits, `stride` apart from `place` down. The kinds are deletion, insertion of a
// zero, insertion of a one, and substitution.
Bytes Strike(Bytes word, size_t edits, int kind, size_t place, size_t stride) {
  for (size_t i = 0; i < edits; ++i, place -= std::min(place, stride)) {
    const auto at = word.begin() + std::min(place, word.size() - 1);
    if (kind == 0) word.erase(at);
    if (kind == 1 || kind == 2) word.insert(at, kind - 1);
    if (kind == 3) *at = *at == 0 ? 1 : 0;
  }
  return word;
}

// Bursts at each seam and in each digit of the size, and one edit in each of k packets or blocks.
TEST(Insdel, SurvivesEditsAimedAtItsStructure) {
  constexpr size_t kEdits = 6;
  for (const size_t radix : {2, 4, 256}) {
    const CodeOptions options = Digits(radix, kEdits);
    // A file that is itself a codeword ends in frames that could be taken for the real ones.
    for (const Bytes& file :
         {FileIn(radix, Content::kRandom, 2000), FileIn(radix, Content::kPeriodic, 2000),
          Bytes(2000, 1), *EncodeCodeword(Bytes(10), options)}) {
      const Bytes codeword = *EncodeCodeword(file, options);
      std::vector<size_t> places = {0, file.size() - 1, file.size() + 3, file.size() + 3 * kEdits};
      for (size_t back = 0; back < 350; back += 1 + back / 3)
        places.push_back(codeword.size() - back);
      for (const size_t place : places) {
        for (const size_t stride : {1, 45, 250}) {
          for (int kind = 0; kind < 4; ++kind) {
            ASSERT_TRUE(Decodes(Strike(codeword, kEdits, kind, place, stride), options, file))
                << "radix " << radix << " kind " << kind << " at " << place << " by " << stride;
          }
        }
      }
    }
  }
}

TEST(Insdel, TooMuchDamageOrOtherOptionsGiveNoWrongFile) {
  const Bytes file = FileIn(4, Content::kRandom, 2000);
  const Bytes codeword = *EncodeCodeword(file, Digits(4, 2));
  int refusals = 0;
  for (uint64_t edits = 3; edits < 200; ++edits) {
    const Result<Bytes> decoded = DecodeCodeword(test::Edit(codeword, edits, edits), Digits(4, 2));
    ASSERT_TRUE(decoded.ok() ? *decoded == file : decoded.error().fault == Fault::kTooManyChanges);
    refusals += decoded.ok() ? 0 : 1;
  }
  EXPECT_GT(refusals, 150);
  for (size_t size = 0; size < codeword.size() - 50; size += 7) {
    ASSERT_FALSE(DecodeCodeword(ByteView(codeword).first(size), Digits(4, 2)).ok());
  }
  EXPECT_FALSE(DecodeCodeword(codeword, Digits(5, 2)).ok());
  EXPECT_FALSE(DecodeCodeword(codeword, Digits(4, 20)).ok());
}

TEST(Insdel, NamesALaterFormat) {
  const Bytes codeword = paper::Protect(Bytes{2, 0, 0}, {.radix = 256, .edits = 1});
  EXPECT_EQ(DecodeCodeword(codeword, {}).error().fault, Fault::kUnknownVersion);
}

// Codewords are kept for good, so these bytes may change only with a new format.
TEST(Insdel, KeepsItsFormat) {
  const Bytes codeword = *EncodeCodeword(FileIn(3, Content::kRandom, 5000), Digits(3, 5));
  EXPECT_EQ(ToHex(Sha256(codeword)).substr(0, 16), "7d25323aef536912");
}

}  // namespace
}  // namespace docex
