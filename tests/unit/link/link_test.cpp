#include "plugin/link/link.h"

#include <gtest/gtest.h>

namespace docex::link {
namespace {

// A link whose peer has sent `bytes`, and reads nothing.
Link Hearing(std::string_view bytes) {
  return {StreamReader(AsBytes(bytes), "peer"), StreamWriter(-1, "peer")};
}

TEST(Link, LooksInsideOnlyIfThePeerCan) {
  for (const char newest : {1, 2, 7}) {
    const std::string greeting = std::string("docex\1") + newest;
    Link link = Hearing(greeting);
    ASSERT_TRUE(*link.Greet());
    EXPECT_EQ(link.looks_inside(), newest > 1);
  }
}

TEST(Link, AgreesOnAVersionOrSaysWhyNot) {
  EXPECT_TRUE(*Hearing("docex\1\1").Greet());
  EXPECT_TRUE(*Hearing("docex\1\7").Greet());
  EXPECT_TRUE(*Hearing({"docex\0\1", 7}).Greet());
  EXPECT_EQ(
      Hearing("docex\5\7").Greet().error().message,
      "peer speaks versions 5 to 7 of the link protocol, and this docex versions 1 to 4; upgrade "
      "docex here");
  EXPECT_EQ(Hearing({"docex\0\0", 7}).Greet().error().message,
            "peer speaks version 0 of the link protocol, and this docex versions 1 to 4; upgrade "
            "docex there");
  EXPECT_FALSE(*Hearing("").Greet());
  EXPECT_TRUE(Hearing("Hi!\n").Greet().error().message.starts_with("peer sent 'Hi!' in place of"));
}

// The example in docs/formats/protocol.md.
constexpr std::string_view kFrames = "\11he\12xy\14llo\2";

TEST(Link, SeparatesMessagesFromTheStream) {
  Link link = Hearing(kFrames);
  EXPECT_EQ(AsText(*link.Receive(5)), "hello");
  Bytes stream;
  ASSERT_TRUE(link.stream().CopyRest(AppendTo(stream)).ok());
  EXPECT_EQ(AsText(stream), "xy");
}

TEST(Link, NoticesEveryCut) {
  for (size_t size = 0; size < kFrames.size(); ++size) {
    Link link = Hearing(kFrames.substr(0, size));
    EXPECT_FALSE(link.Receive(5).ok() && link.stream().CopyRest(Discard).ok()) << size;
  }
}

TEST(Link, RefusesWhatIsTooLong) {
  EXPECT_EQ(Hearing(kFrames).Receive(4).error().fault, Fault::kCorrupt);
  EXPECT_EQ(Hearing("\x84\x80\x10").Receive(UINT64_MAX).error().fault, Fault::kCorrupt);
}

TEST(Link, PassesOnAFailureWithoutControlCharacters) {
  const Error error = Hearing("\x13\1no\x1b").Receive(9).error();
  EXPECT_EQ(error.fault, Fault::kUsage);
  EXPECT_EQ(error.message, "peer: no\\x1b");
}

}  // namespace
}  // namespace docex::link
