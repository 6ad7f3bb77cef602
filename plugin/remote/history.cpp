#include "plugin/remote/history.h"

#include <algorithm>
#include <charconv>
#include <unordered_set>

namespace docex::remote {
namespace {

// About 200,000 objects, which git lists in a second or two.
constexpr size_t kMaxOutputSize = size_t{16} << 20;
constexpr const char* kRecentCommits = "--max-count=200";

// The whole records that git wrote before it ended, or reached the bound.
std::string Ask(const Git& git, const Names& arguments, std::string_view input, char terminator,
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

std::string RevList(const Git& git, Names options, const Names& revisions,
                    bool* complete = nullptr) {
  options.insert(options.begin(), {"rev-list", "--missing=allow-any", "--ignore-missing"});
  options.insert(options.end(), {"--stdin", "--"});
  return Ask(git, options, AsLines(revisions), '\n', complete);
}

Names Lines(std::string_view text) {
  const std::vector<std::string_view> lines = Split(text, '\n');
  return {lines.begin(), lines.end()};
}

std::string UnlessZero(std::string_view id) {
  return std::string(id.find_first_not_of('0') == std::string_view::npos ? "" : id);
}

}  // namespace

Git PlainObjectsGit(Invocation base) {
  base.environment["GIT_NO_REPLACE_OBJECTS"] = "1";
  base.environment["GIT_NO_LAZY_FETCH"] = "1";
  base.environment["GIT_ALLOW_PROTOCOL"] = "";  // For a git that predates the line above.
  return Git(std::move(base));
}

Listing ListObjects(const Git& git, const Names& options, const Names& revisions) {
  Listing listing;
  Names arguments = options;
  arguments.insert(arguments.begin(), "--objects");
  Names ids;
  Names paths;
  for (const std::string& line : Lines(RevList(git, arguments, revisions, &listing.complete))) {
    if (const size_t space = line.find(' '); space != std::string::npos) {
      ids.push_back(line.substr(0, space));
      paths.push_back(line.substr(space + 1));
    } else if (line.starts_with('-')) {
      listing.edges.push_back(line.substr(1));
    } else {
      listing.commits.push_back(line);
    }
  }
  listing.object_count = listing.commits.size() + ids.size();
  if (ids.empty()) return listing;
  const std::string descriptions =
      Ask(git,
          {"cat-file", "--buffer",
           "--batch-check=%(objecttype) %(objectsize) %(objectsize:disk) %(deltabase)"},
          AsLines(ids), '\n');
  size_t next = 0;
  for (const std::string_view line : Split(descriptions, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() == 4 && words[0] == "blob") {
      ListedBlob blob{{.id = ids.at(next), .path = paths.at(next)}, UnlessZero(words[3])};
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

Names PresentObjects(const Git& git, const Names& ids) {
  if (ids.empty()) return {};
  return Lines(
      RevList(git, {"--objects", "--no-object-names", "--no-walk", "--filter=tree:0"}, ids));
}

Names AllTips(const Git& git) {
  Names tips;
  for (const std::string& line : Lines(Ask(git, {"show-ref", "--head"}, {}, '\n'))) {
    tips.push_back(line.substr(0, line.find(' ')));
  }
  for (std::string& id : Lines(RevList(git, {"--no-walk", "--alternate-refs"}, {}))) {
    tips.push_back(std::move(id));
  }
  return tips;
}

Names RecentCommits(const Git& git, const Names& tips, size_t max_tips) {
  if (tips.empty()) return {};
  Names commits = Lines(RevList(git, {"--no-walk=sorted"}, tips));
  if (const auto first = std::ranges::find(commits, tips[0]); first != commits.end()) {
    std::rotate(commits.begin(), first, first + 1);
  }
  commits.resize(std::min(commits.size(), max_tips));
  const std::unordered_set<std::string> at_tips(commits.begin(), commits.end());
  for (std::string& commit : Lines(RevList(git, {kRecentCommits}, commits))) {
    if (!at_tips.contains(commit)) commits.push_back(std::move(commit));
  }
  return commits;
}

std::vector<ListedBlob> BlobsOf(const Git& git, const Names& commits) {
  return ListObjects(git, {"--no-walk=unsorted"}, commits).blobs;
}

std::vector<Change> ListChanges(const Git& git, const Names& commits) {
  const std::string output = Ask(git,
                                 {"diff-tree", "--stdin", "-r", "-z", "--root", "--no-commit-id",
                                  "--no-renames", "--diff-merges=first-parent", "--raw"},
                                 AsLines(commits), '\0');
  const std::vector<std::string_view> records = Split(output, '\0');
  std::vector<Change> changes;
  for (size_t i = 0; i + 1 < records.size(); i += 2) {
    // ":<mode> <mode> <id> <id> <status>", then the path.
    const std::vector<std::string_view> words = Split(records[i], ' ');
    if (words.size() != 5) break;
    const bool was_file = words[0].starts_with(":100");
    changes.push_back(
        {std::string(records[i + 1]), std::string(was_file ? words[2] : ""), UnlessZero(words[3])});
  }
  return changes;
}

std::string AsLines(const Names& names) {
  std::string text;
  for (const std::string& name : names) text.append(name).push_back('\n');
  return text;
}

}  // namespace docex::remote
