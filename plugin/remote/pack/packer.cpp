#include "plugin/remote/pack/packer.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/io/directory.h"
#include "plugin/os/self.h"

namespace docex::remote {
namespace {

constexpr uint64_t kDefaultBigFileThreshold = uint64_t{512} << 20;

// Two ways of finding a pack's objects that look only at the excluded commits, and so keep an
// excluded blob in. feature.experimental turns both on.
constexpr const char* kPlainTraversal =
    "'pack.useBitmapBoundaryTraversal=false' 'pack.usePathWalk=false'";

bool HasBitmaps(std::string_view objects) {
  return std::ranges::any_of(ListDirectory(fmt::format("{}/pack", objects)),
                             [](const auto& entry) { return entry.name.ends_with(".bitmap"); });
}

// In doubt it says yes, which costs only time.
bool FindBitmaps() {
  const Result<std::string> objects = Git().RunForLine({"rev-parse", "--git-path", "objects"});
  if (!objects.ok() || HasBitmaps(*objects)) return true;
  if (!Exists(*objects + "/info/alternates") && !os::Variable("GIT_ALTERNATE_OBJECT_DIRECTORIES")) {
    return false;
  }
  const Result<std::string> counts = Git().Run({"count-objects", "--verbose"});
  return !counts.ok() || std::ranges::any_of(Split(*counts, '\n'), [](std::string_view line) {
    constexpr std::string_view kKey = "alternate: ";
    return line.starts_with(kKey) && (line.ends_with('"') || HasBitmaps(line.substr(kKey.size())));
  });
}

}  // namespace

void Packer::LookUp(const std::vector<ListedBlob>& blobs) {
  if (config().Number("pack.window", 1) == 0 || config().Number("pack.depth", 1) == 0) return;
  largest_delta_ = config().Number("core.bigfilethreshold", kDefaultBigFileThreshold);
  std::set<std::string_view> paths;
  for (const ListedBlob& blob : blobs) paths.insert(blob.path);
  std::string questions;
  for (const std::string_view path : paths) {
    if (!path.empty()) questions.append(path).push_back('\0');
  }
  // `git pack-objects` does not read the index either, and a large one is slow to load.
  const Git git = PlainObjectsGit({.environment = {{"GIT_INDEX_FILE", ""}}});
  const Result<std::string> answers = git.Run({"check-attr", "--stdin", "-z", "delta"}, questions);
  if (!answers.ok()) return;
  // Each answer is the path, the attribute and its value.
  const std::vector<std::string_view> fields = Split(*answers, '\0');
  for (size_t i = 0; i + 2 < fields.size(); i += 3) {
    if (fields[i + 2] == "unset") paths_without_deltas_.emplace(fields[i]);
  }
}

bool Packer::TriesDeltas(const ListedBlob& blob) const {
  return blob.size <= largest_delta_ && !paths_without_deltas_.contains(blob.path);
}

bool Packer::FindsOldVersion(const ListedBlob& blob, const ObjectId& previous) {
  // A partial clone may lack it. With bitmaps, git walks no trees, and only reuses what it stores.
  return !previous.empty() && !config().IsPartialClone() &&
         (blob.delta_base == previous || !MayUseBitmaps());
}

bool Packer::MayUseBitmaps() {
  if (!bitmaps_) bitmaps_ = config().Flag("pack.usebitmaps", true) && FindBitmaps();
  return *bitmaps_;
}

const GitConfig& Packer::config() {
  if (!config_) {
    // If git cannot read them, the transfer fails with its own message.
    Result<GitConfig> read = GitConfig::Read();
    config_ = read.ok() ? *std::move(read) : GitConfig();
  }
  return *config_;
}

std::string LeaveOut(const ObjectList& blobs, Invocation& pack_objects) {
  if (blobs.empty()) return {};
  // This is how `git -c` passes settings on, and the last one wins over every other source.
  constexpr const char* kVariable = "GIT_CONFIG_PARAMETERS";
  const std::string inherited = os::Variable(kVariable).value_or("");
  pack_objects.environment[kVariable] =
      fmt::format("{}{}{}", inherited, inherited.empty() ? "" : " ", kPlainTraversal);
  return Lines(blobs, "^");
}

}  // namespace docex::remote
