#include "plugin/link/address.h"

#include <gtest/gtest.h>

#include "plugin/os/path.h"

namespace docex::link {
namespace {

std::string Parts(std::string_view text) {
  const Result<Address> address = ParseAddress(text);
  return address.ok() ? address->host + "|" + address->port + "|" + address->path : "refused";
}

TEST(Address, ReadsUrls) {
  EXPECT_EQ(Parts("ssh://me@host:22/a%20b/%zz%00"), "me@host|22|/a b/%zz%00");
  EXPECT_EQ(Parts("git+ssh://host:/~me/a"), "host||~me/a");
  EXPECT_EQ(Parts("ssh://me@[::1]:22/a"), "me@::1|22|/a");
  EXPECT_EQ(Parts("ssh://[::1]/a"), "::1||/a");
  EXPECT_EQ(Parts("file:///ab:c"), "||/ab:c");
}

TEST(Address, ReadsTheShortForm) {
  EXPECT_EQ(Parts("me@host:a:b%20"), "me@host||a:b%20");
  EXPECT_EQ(Parts("[host:22]:a"), "host|22|a");
  EXPECT_EQ(Parts("me@[fe80::1]:/a"), "me@fe80::1||/a");
  EXPECT_EQ(Parts("host:"), "host||");
}

TEST(Address, ASlashBeforeTheColonMeansAPath) {
  for (const std::string path : {"a", "./a:b", "/a://b", ":a", "a/[b]:c"}) {
    EXPECT_EQ(Parts(path), "||" + path);
  }
}

TEST(Address, ALetterIsADriveWhereThereAreDrives) {
  const bool has_drives = os::DriveSize("C:") > 0;
  EXPECT_EQ(Parts("C:\\a"), has_drives ? "||C:\\a" : "C||\\a");
  EXPECT_EQ(Parts("file:///C:/a"), has_drives ? "||C:/a" : "||/C:/a");
}

TEST(Address, RefusesWhatSshCouldMistake) {
  for (const char* text :
       {"-x:a", "[-x]:a", "ssh://%2dx/a", "ssh://host", "ssh:///a", "ftp://h/a"}) {
    EXPECT_EQ(Parts(text), "refused") << text;
  }
}

}  // namespace
}  // namespace docex::link
