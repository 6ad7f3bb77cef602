#include <fmt/core.h>
#include <gtest/gtest.h>

#include <future>

#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/os/folder_lock.h"
#include "plugin/os/path.h"
#include "plugin/os/process.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

using Texts = std::vector<std::string>;

class System : public testing::Test {
 protected:
  void TearDown() override {
    RemoveAll(folder);
    EXPECT_FALSE(Exists(folder));
  }

  const std::string folder = *MakePrivateDirectory(os::TemporaryRoot());
};

TEST(Shell, PlainWordsNeedNoShell) {
  EXPECT_EQ(os::PlainWordsOf(R"( ssh -o A=b  'c d'"e f" g\ h)"),
            (Texts{"ssh", "-o", "A=b", "c de f", "g h"}));
  EXPECT_EQ(os::PlainWordsOf(R"(C:\bin\ssh.exe "D:\a b\key" '')"),
            (Texts{R"(C:\bin\ssh.exe)", R"(D:\a b\key)", ""}));
  for (const std::string text : {"it's", "!", "$(x) `y` \\ \" \n *", "", "~"}) {
    EXPECT_EQ(os::PlainWordsOf("x " + ShellQuote(text)), (Texts{"x", text}));
  }
  for (const char* line :
       {"a | b", "a; b", "A=b c", "a $HOME", "a \"$HOME\"", "a ~/key", "a 'b", ""}) {
    EXPECT_FALSE(os::PlainWordsOf(line)) << line;
  }
}

TEST(Paths, SplitAsTheSystemDoes) {
  const bool has_drives = os::DriveSize("C:") > 0;
  EXPECT_EQ(os::NameOf("a/b\\c"), has_drives ? "c" : "b\\c");
  EXPECT_EQ(os::FolderOf("C:name"), has_drives ? "C:" : "./");
  EXPECT_EQ(os::IsAbsolute("C:\\a"), has_drives);
  EXPECT_EQ(os::PathFrom("top", "a") + os::PathFrom("top", "/a"), "top/a/a");
  EXPECT_EQ(os::ProgramNameOf("/bin/Git.EXE"), has_drives ? "git" : "Git.EXE");
  EXPECT_FALSE(os::IsPlainName("../a"));
  for (const char* name : {"..\\a", "C:a", "a:stream", "NUL", "a."}) {
    EXPECT_EQ(os::IsPlainName(name), !has_drives) << name;
  }
}

// git is the one program that every machine which runs docex has.
TEST(Programs, GetTheirArgumentsAndVariablesUnchanged) {
  for (const std::string text :
       {"a b", "\"", "\\", "a\\\\\"b\\\\", "*", "%PATH% $x", "größe 文書 😀", ""}) {
    const Result<Completed> said =
        docex::Run({.arguments = {"git", "-c", "a.b=" + text, "--config-env=a.b=TEXT", "config",
                                  "-z", "--get-all", "a.b"},
                    .environment = {{"TEXT", text + "!"}}});
    ASSERT_TRUE(said.ok()) << said.error().message;
    EXPECT_EQ(said->output, fmt::format("{0}{1}{0}!{1}", text, '\0'));
  }
  // POSIX allows either.
  const Result<Completed> missing = docex::Run({.arguments = {"no-such-program"}});
  EXPECT_TRUE(!missing.ok() || missing->exit_code == 127);
}

TEST(Programs, AreFedAndDrainedAtOnce) {
  std::string lines;
  while (lines.size() < (2 << 20)) lines += "x\x1a\xff y\n";
  const Result<Completed> said =
      docex::Run({.arguments = {"git", "stripspace"}, .errors = Invocation::Stream::kPipe}, lines);
  EXPECT_EQ(said->exit_code, 0);
  EXPECT_EQ(said->output.size(), lines.size());
}

TEST(Pipes, AStoppedReaderGetsWhatHasArrived) {
  const os::Pipe pipe = *os::MakePipe();
  os::StoppableReader reader;
  ASSERT_TRUE(reader.Open(pipe.reader.get()).ok());
  auto read = std::async(std::launch::async, [&] {
    size_t total = 0;
    Bytes buffer(2);
    for (size_t count = 1; count > 0; total += count) count = *reader.Read(buffer);
    return total;
  });
  ASSERT_TRUE(WriteAll(pipe.writer.get(), AsBytes("\r\n\x1a\n."), "").ok());
  reader.Stop();
  EXPECT_EQ(read.get(), 5);
}

TEST_F(System, FolderLocksExcludeAndLeaveNothing) {
  {
    const FolderLock first(folder, FolderLock::Mode::kShared);
    const FolderLock second(folder, FolderLock::Mode::kShared);
    EXPECT_TRUE(first.is_held() && second.is_held());
    EXPECT_TRUE(FolderLock(folder, FolderLock::Mode::kIfFree).is_busy());
    EXPECT_TRUE(os::ListNames(folder).empty());
  }
  EXPECT_TRUE(FolderLock(folder, FolderLock::Mode::kIfFree).is_held());
  const FolderLock nowhere(folder + "/none", FolderLock::Mode::kIfFree);
  EXPECT_FALSE(nowhere.is_held() || nowhere.is_busy());
  EXPECT_TRUE(os::RemoveFolder(folder));
}

TEST_F(System, LongNamesAndReadOnlyFilesAreReplaced) {
  std::string deep = folder;
  while (deep.size() < 400) deep += "/größe 文書 😀";
  ASSERT_TRUE(MakeDirectories(deep).ok());
  const std::string path = deep + "/file";
  ASSERT_TRUE(ReplaceFile(path, AsBytes("old")).ok());
  ASSERT_TRUE(os::SetMode(path, 0444));
  ASSERT_TRUE(ReplaceFile(path, AsBytes("new")).ok());
  EXPECT_EQ(AsText(Input::Open(path)->view()), "new");
  EXPECT_EQ(os::InfoOf(path).mode & 0222, 0);
  EXPECT_EQ(os::ListNames(deep), Texts{"file"});
  EXPECT_EQ(os::RealPath(deep + "/./file"), os::RealPath(deep) + "/file");
  EXPECT_TRUE(os::SyncBelow(folder));
}

}  // namespace
}  // namespace docex
