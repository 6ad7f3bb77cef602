#include "docex/folder.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "core/folder/roster.h"
#include "docex/random.h"

namespace docex {
namespace {

// Files right in the folder, by name.
using FlatFolder = std::map<std::string, std::string>;

Bytes StreamOf(const FlatFolder& files) {
  Bytes stream;
  const Sink out = AppendTo(stream);
  FolderWriter writer(out);
  for (const auto& [name, content] : files) {
    EXPECT_TRUE(writer.Add(name, EntryKind::kFile, content.size()).ok() &&
                out(AsBytes(content)).ok());
  }
  EXPECT_TRUE(writer.Finish().ok());
  return stream;
}

FlatFolder NumberedFiles(size_t count) {
  FlatFolder files;
  for (size_t i = 0; i < count; ++i) files[std::to_string(i)] = std::to_string(i * i);
  return files;
}

Bytes SummaryAgainst(const FlatFolder& old, const std::vector<bool>& executable = {false}) {
  const Bytes old_stream = StreamOf(old);
  FlatFolder fresh;
  for (size_t i = 0; i < executable.size(); ++i) fresh["new" + std::to_string(i)] = "new";
  Bytes summary;
  EXPECT_TRUE(
      SummarizeFolder(StreamOf(fresh), executable, {.against = {old_stream}}, AppendTo(summary))
          .ok());
  return summary;
}

std::optional<Roll> RollOf(ByteView summary, const FlatFolder& files) {
  std::vector<HeldEntry> held;
  for (const auto& [name, content] : files) {
    held.push_back({name, EntryKind::kFile, EntryChecksum(0, AsBytes(content))});
  }
  const Result<std::optional<Roll>> roll = CallRoll(summary, held);
  return roll.ok() ? *roll : std::nullopt;
}

TEST(Folder, ARosterTellsAddedFromChangedFromMissing) {
  const FlatFolder old = NumberedFiles(2000);
  const Bytes summary = SummaryAgainst(old);
  Random random(1);
  for (int trial = 0; trial < 30; ++trial) {
    FlatFolder mine = old;
    size_t missing = 0;
    // A changed file counts twice, and one cell must be left over.
    for (int cost = 0; cost < 8; ++cost) {
      const std::string name = std::to_string(200 * cost + random.Below(200));
      const uint64_t what = random.Below(3);
      if (what == 0) mine[name + " copy"] = "mine";
      if (what == 1) missing += mine.erase(name);
      if (what == 2) mine[name] = std::to_string(-++cost);
    }
    const Roll roll = RollOf(summary, mine).value();
    std::vector<Roll::Mark> expected;
    for (const auto& [name, content] : mine) {
      expected.push_back(!old.contains(name)       ? Roll::Mark::kAdded
                         : old.at(name) == content ? Roll::Mark::kSame
                                                   : Roll::Mark::kDiffers);
    }
    EXPECT_TRUE(roll.marks == expected && roll.missing == missing) << trial;
  }
}

TEST(Folder, NoChangedFilePassesForTheSenders) {
  const FlatFolder old = NumberedFiles(1);
  const Bytes summary = SummaryAgainst(old);
  // Some of these contents have the old one's token.
  const auto token_of = [](const std::string& content) {
    return folder::TokenOf({"0", EntryKind::kFile, EntryChecksum(0, AsBytes(content))});
  };
  int twins = 0;
  for (int i = 1; i < 20'000; ++i) {
    if (token_of(std::to_string(i)) != token_of("0")) continue;
    ++twins;
    const std::optional<Roll> roll = RollOf(summary, {{"0", std::to_string(i)}});
    EXPECT_TRUE(!roll || roll->marks[0] != Roll::Mark::kSame) << i;
  }
  EXPECT_GT(twins, 0);
}

TEST(Folder, EveryPatternOfExecutableBitsComesBack) {
  for (unsigned bits = 0; bits < 16; ++bits) {
    std::vector<bool> executable(4);
    for (int i = 0; i < 4; ++i) executable[i] = (bits >> i & 1) != 0;
    const Bytes summary = SummaryAgainst({}, executable);
    const Bytes stream = *Apply(StreamOf({}), summary);
    const std::vector<FolderEntry> entries = *ParseFolder(stream, summary);
    EXPECT_TRUE(std::ranges::equal(entries, executable, {}, &FolderEntry::executable)) << bits;
  }
}

TEST(Folder, AStreamPastTheLimitOnPathsIsRefused) {
  for (const size_t depth : {kMaxPathSize / 2, kMaxPathSize / 2 + 1}) {
    std::string stream;
    for (size_t i = 0; i < depth; ++i) stream.append("a\0\1", 3);
    stream.append(depth + 1, '\0');
    EXPECT_EQ(ParseFolder(AsBytes(stream)).ok(), depth == kMaxPathSize / 2);
  }
}

TEST(Folder, AFoldersEntriesFollowItAtOnce) {
  EXPECT_TRUE(PathPrecedes("a", "a/b") && PathPrecedes("a/b", "a.b") &&
              PathPrecedes("a.b", "a\xff"));
  EXPECT_TRUE(LiesIn("a/b/c", "a") && !LiesIn("ab", "a") && !LiesIn("a", "a"));
}

}  // namespace
}  // namespace docex
