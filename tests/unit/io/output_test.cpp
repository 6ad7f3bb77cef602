#include "plugin/io/output.h"

#include <gtest/gtest.h>

#include <thread>

#include "plugin/io/directory.h"
#include "plugin/io/temporary_name.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

class InFolder : public testing::Test {
 protected:
  void TearDown() override { RemoveAll(folder_); }

  std::string Folder() const { return folder_ + "/"; }

  static void Backdate(const std::string& path) {
    ASSERT_TRUE(os::SetModified(path, std::chrono::seconds(1)));
  }

 private:
  std::string folder_ = *MakePrivateDirectory(os::TemporaryRoot());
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

TEST_F(InFolder, WrongExpectationsLeaveNoTrace) {
  constexpr size_t kMiB = size_t{1} << 20;
  const std::string path = Folder() + "file";
  const Bytes old(6 * kMiB, 'a');
  ASSERT_TRUE(ReplaceFile(path, old).ok());
  // The first MiB is as expected. Then come one other byte, zeros, and an early end.
  Bytes file(4 * kMiB, 'a');
  file[2 * kMiB - 1] = 'b';
  std::fill_n(&file[2 * kMiB], kMiB, 0);
  Result<Output> output = Output::Create(path);
  output->Expect(0, old);
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  for (size_t at = 0; at < file.size(); at += kMiB) {
    ASSERT_TRUE(output->Write(ByteView(file).subspan(at, kMiB)).ok());
  }
  ASSERT_TRUE(output->Commit().ok());
  EXPECT_TRUE(AsText(Input::Open(path)->view()) == AsText(file));
}

}  // namespace
}  // namespace docex
