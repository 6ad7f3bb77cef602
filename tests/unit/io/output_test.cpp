#include "plugin/io/output.h"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <array>
#include <cstdlib>

#include "plugin/io/directory.h"
#include "plugin/io/temporary_name.h"

namespace docex {
namespace {

class InFolder : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { RemoveAll(folder_); }

  std::string Folder() const { return folder_ + "/"; }

  static void Backdate(const std::string& path) {
    const std::array<timespec, 2> times{{{1, 0}, {1, 0}}};
    ASSERT_EQ(utimensat(AT_FDCWD, path.c_str(), times.data(), 0), 0);
  }

 private:
  std::string folder_ = TemporaryRoot() + "/docex-test-XXXXXX";
};

TEST_F(InFolder, OnlyAbandonedFilesAreRemoved) {
  const std::string abandoned = TemporaryName(Folder());
  const std::string in_use = TemporaryName(Folder());
  const std::string young = TemporaryName(Folder());
  const std::string foreign = Folder() + "notes.tmp";
  for (const std::string& path : {abandoned, young, foreign}) CreateLocked(path);
  const Descriptor writer = CreateLocked(in_use);
  for (const std::string& path : {abandoned, in_use, foreign}) Backdate(path);

  RemoveAbandoned(Folder());
  EXPECT_FALSE(Exists(abandoned));
  for (const std::string& path : {in_use, young, foreign}) EXPECT_TRUE(Exists(path)) << path;
}

// As an editor saves it: to a new file of the same size, which is then renamed.
TEST_F(InFolder, AFileThatWasSavedMeanwhileIsNotReplaced) {
  const std::string path = Folder() + "file";
  ASSERT_TRUE(ReplaceFile(path, AsBytes("first")).ok());
  const Stamp first = Stamp::Of(path);
  Result<Output> output = Output::Create(path);
  ASSERT_TRUE(output->Write(AsBytes("third")).ok());
  ASSERT_TRUE(ReplaceFile(path, AsBytes("saved")).ok());

  EXPECT_FALSE(output->CommitOver(first).ok());
  EXPECT_EQ(AsText(Input::Open(path)->view()), "saved");
  EXPECT_TRUE(output->CommitOver(Stamp::Of(path)).ok());
  EXPECT_EQ(AsText(Input::Open(path)->view()), "third");
  EXPECT_EQ(ListDirectory(Folder()).size(), 1);
}

}  // namespace
}  // namespace docex
