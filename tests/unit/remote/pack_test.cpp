#include <gtest/gtest.h>

#include "docex/digest.h"
#include "docex/wire.h"
#include "plugin/remote/pack/splicer.h"
#include "tests/support/samples.h"

namespace docex::remote {
namespace {

std::string Id(int number) { return ToHex(Sha256(AsBytes(std::to_string(number)))); }

// Appends one blob to a pack that says that it has `count` objects.
Status Splice(std::string_view count, size_t cut = 0) {
  Bytes pack;
  PutBytes(pack, AsBytes(std::string("PACK\0\0\0\2", 8).append(count)));
  PutBytes(pack, Sha256(pack));
  PackEntries entries;
  DOCEX_TRY(entries.Add(Id(0), AsBytes("content"), {}));
  PackSplicer splicer(entries, Discard);
  DOCEX_TRY(splicer.Write(ByteView(pack).first(pack.size() - cut)));
  return splicer.Finish();
}

TEST(PackSplicer, RefusesACountThatWouldWrap) {
  EXPECT_TRUE(Splice("\xff\xff\xff\xfe").ok());
  EXPECT_EQ(Splice("\xff\xff\xff\xff").error().fault, Fault::kCorrupt);
}

TEST(PackSplicer, NoticesEveryCut) {
  for (size_t cut = 1; cut <= 12 + sizeof(Digest); ++cut) {
    EXPECT_EQ(Splice("\1\1\1\1", cut).error().fault, Fault::kCorrupt) << cut;
  }
}

TEST(CopyPack, StopsAtTheChecksumHoweverThePackIsCut) {
  Bytes pack = test::MakeFile(test::Content::kRandom, 100, 0);
  PutBytes(pack, Sha256(pack));
  for (size_t step = 1; step <= pack.size(); ++step) {
    ByteView rest = pack;
    const auto source = [&](std::span<uint8_t> buffer) -> Result<size_t> {
      if (rest.empty()) return Error{Fault::kIo, "git would never write more"};
      const size_t size = std::min(step, rest.size());
      std::copy_n(rest.begin(), size, buffer.begin());
      rest = rest.subspan(size);
      return size;
    };
    StreamReader in(source, "git");
    Bytes copy;
    const Result<bool> whole = CopyPack(in, sizeof(Digest), AppendTo(copy));
    EXPECT_TRUE(whole.ok() && *whole && copy == pack) << step;
    StreamReader cut(ByteView(pack).first(step - 1), "git");
    EXPECT_FALSE(*CopyPack(cut, sizeof(Digest), Discard)) << step;
  }
}

TEST(PackEntries, StoreABlobWholeAfterFiftyDeltas) {
  const Bytes content = test::MakeFile(test::Content::kRandom, 20'000, 0);
  for (const int versions : {50, 51}) {
    PackEntries entries;
    for (int i = 1; i <= versions; ++i) {
      ASSERT_TRUE(entries.Add(Id(i), content, {Id(i - 1), content}).ok());
    }
    EXPECT_EQ(entries.Finish()->view().size() > content.size(), versions > 50);
  }
}

}  // namespace
}  // namespace docex::remote
