#include "plugin/git/quick_history.h"

#include <algorithm>
#include <charconv>
#include <unordered_set>

namespace docex {
namespace {

// About 200,000 objects, which git lists in a second or two.
constexpr size_t kMaxOutputSize = size_t{16} << 20;
constexpr const char* kRecentCommits = "--max-count=200";

// The whole records that git wrote before it ended, or reached the bound.
std::string Ask(const Git& git, const Words& arguments, std::string_view input, char terminator,
                bool* complete = nullptr) {
  Invocation invocation = git.Prepare(arguments);
  invocation.errors = Invocation::Stream::kNull;
  Result<Process> process = Process::Start(invocation);
  std::string output;
  const Sink collect = [&](ByteView piece) -> Status {
    output += AsText(piece);
    if (output.size() < kMaxOutputSize) return {};
    return Error{Fault::kUsage, "enough"};
  };
  if (process.ok() && !process->Communicate(AsBytes(input), collect, Discard).ok()) {
    process->Terminate();
  }
  if (complete != nullptr) {
    *complete = process.ok() && process->Wait() == 0 && output.size() < kMaxOutputSize;
  }
  output.resize(output.rfind(terminator) + 1);
  return output;
}

std::string RevList(const Git& git, Words options, std::string_view revisions,
                    bool* complete = nullptr) {
  options.insert(options.begin(), {"rev-list", "--missing=allow-any", "--ignore-missing"});
  options.insert(options.end(), {"--stdin", "--"});
  return Ask(git, options, revisions, '\n', complete);
}

}  // namespace

Git PlainObjectsGit(Invocation base) {
  base.environment["GIT_NO_REPLACE_OBJECTS"] = "1";
  base.environment["GIT_NO_LAZY_FETCH"] = "1";
  base.environment["GIT_ALLOW_PROTOCOL"] = "";  // For a git that predates the line above.
  return Git(std::move(base));
}

Listing ListObjects(const Git& git, const Words& options, std::string_view revisions) {
  Listing listing;
  Words arguments = options;
  arguments.insert(arguments.begin(), "--objects");
  ObjectList ids;
  std::vector<std::string> paths;
  const std::string listed = RevList(git, arguments, revisions, &listing.complete);
  for (const std::string_view line : Split(listed, '\n')) {
    if (const size_t space = line.find(' '); space != std::string::npos) {
      ids.emplace_back(line.substr(0, space));
      paths.emplace_back(line.substr(space + 1));
    } else if (line.starts_with('-')) {
      listing.edges.emplace_back(line.substr(1));
    } else {
      listing.commits.emplace_back(line);
    }
  }
  listing.object_count = listing.commits.size() + ids.size();
  if (ids.empty()) return listing;
  const std::string descriptions =
      Ask(git,
          {"cat-file", "--buffer",
           "--batch-check=%(objecttype) %(objectsize) %(objectsize:disk) %(deltabase)"},
          Lines(ids), '\n');
  size_t next = 0;
  for (const std::string_view line : Split(descriptions, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() == 4 && words[0] == "blob") {
      ListedBlob blob{.id = ids.at(next),
                      .path = paths.at(next),
                      .delta_base = ObjectId::UnlessZeros(words[3])};
      std::from_chars(words[1].begin(), words[1].end(), blob.size);
      std::from_chars(words[2].begin(), words[2].end(), blob.disk_size);
      listing.blobs.push_back(std::move(blob));
    } else if (line.starts_with("tag ")) {
      listing.tags.push_back(ids.at(next));
    }
    ++next;
  }
  listing.complete = listing.complete && next == ids.size();
  return listing;
}

ObjectList PresentObjects(const Git& git, const ObjectList& ids) {
  if (ids.empty()) return {};
  return IdsInLines(
      RevList(git, {"--objects", "--no-object-names", "--no-walk", "--filter=tree:0"}, Lines(ids)));
}

ObjectList PresentBlobs(const Git& git, const ObjectList& ids) {
  ObjectList present;
  if (ids.empty()) return present;
  for (ListedBlob& blob : ListObjects(git, {"--no-walk", "--filter=tree:0"}, Lines(ids)).blobs) {
    present.push_back(std::move(blob.id));
  }
  return present;
}

ObjectList AllTips(const Git& git) {
  ObjectList tips;
  const std::string refs = Ask(git, {"show-ref", "--head"}, {}, '\n');
  for (const std::string_view line : Split(refs, '\n')) {
    tips.emplace_back(line.substr(0, line.find(' ')));
  }
  for (ObjectId& id : IdsInLines(RevList(git, {"--no-walk", "--alternate-refs"}, {}))) {
    tips.push_back(std::move(id));
  }
  return tips;
}

ObjectList RecentCommits(const Git& git, const ObjectList& tips, size_t max_tips) {
  if (tips.empty()) return {};
  ObjectList commits = IdsInLines(RevList(git, {"--no-walk=sorted"}, Lines(tips)));
  if (const auto first = std::ranges::find(commits, tips[0]); first != commits.end()) {
    std::rotate(commits.begin(), first, first + 1);
  }
  commits.resize(std::min(commits.size(), max_tips));
  const std::unordered_set<ObjectId> at_tips(commits.begin(), commits.end());
  for (ObjectId& commit : IdsInLines(RevList(git, {kRecentCommits}, Lines(commits)))) {
    if (!at_tips.contains(commit)) commits.push_back(std::move(commit));
  }
  return commits;
}

std::vector<ListedBlob> BlobsOf(const Git& git, const ObjectList& commits) {
  return ListObjects(git, {"--no-walk=unsorted"}, Lines(commits)).blobs;
}

std::vector<FileChange> ListChanges(const Git& git, const ObjectList& commits) {
  const std::string output = Ask(git,
                                 {"diff-tree", "--stdin", "-r", "-z", "--root", "--no-commit-id",
                                  "--no-renames", "--diff-merges=first-parent", "--raw"},
                                 Lines(commits), '\0');
  const std::vector<std::string_view> records = Split(output, '\0');
  std::vector<FileChange> changes;
  for (size_t i = 0; i + 1 < records.size(); i += 2) {
    // ":<mode> <mode> <id> <id> <status>", then the path.
    const std::vector<std::string_view> words = Split(records[i], ' ');
    if (words.size() != 5) break;
    const bool was_file = words[0].starts_with(":100");
    changes.push_back({std::string(records[i + 1]), ObjectId(was_file ? words[2] : ""),
                       ObjectId::UnlessZeros(words[3])});
  }
  return changes;
}

}  // namespace docex
