#include "plugin/git/listing.h"

#include "plugin/git/command.h"
#include "plugin/git/running_command.h"
#include "plugin/io/stream.h"

namespace docex {
namespace {

// Each record is three words, a tab and a path. The first word is the mode.
Result<std::vector<Entry>> ListEntries(const Git& git, const std::vector<std::string>& command,
                                       size_t id_word) {
  DOCEX_ASSIGN(const std::string listing, git.Run(command));
  std::vector<Entry> entries;
  for (const std::string_view record : Split(listing, '\0')) {
    const size_t tab = record.find('\t');
    const std::vector<std::string_view> words = Split(record.substr(0, tab), ' ');
    if (words.size() != 3) return Error{Fault::kIo, "cannot understand git " + command[0]};
    entries.push_back(
        {std::string(words[0]), ObjectId(words[id_word]), std::string(record.substr(tab + 1))});
  }
  return entries;
}

// Nothing for a line that names a commit.
std::optional<FoundBlob> ParseWalkLine(const std::string& line) {
  if (line.starts_with('?')) return FoundBlob{ObjectId(line.substr(1)), "", true};
  const size_t space = line.find(' ');
  if (space == std::string::npos) return std::nullopt;
  return FoundBlob{ObjectId(line.substr(0, space)), line.substr(space + 1)};
}

std::string RevisionLines(const Range& range) {
  return Lines(range.include) + Lines(range.exclude, "^");
}

// A record of `git diff-tree -z`: for n parents, n colons, n + 1 modes, n + 1 ids and a status.
Entry ParseChange(std::string_view record, std::string_view path) {
  const size_t parents = record.find_first_not_of(':');
  const std::vector<std::string_view> words = Split(record.substr(parents), ' ');
  return {std::string(words.at(parents)), ObjectId::UnlessZeros(words.at(2 * parents + 1)),
          std::string(path)};
}

// Runs `git rev-list`, and shows `visit` each line until it returns false.
Status WalkLines(const Git& git, Words command, const Range& range,
                 const std::function<Result<bool>(const std::string&)>& visit) {
  if (range.include.empty() && range.options.empty()) return {};
  command.emplace_back("--stdin");
  command.insert(command.end(), range.options.begin(), range.options.end());
  DOCEX_ASSIGN(Process walk, Process::Start(git.Prepare(command)));
  // It reads all of its input before it writes.
  DOCEX_TRY(WriteAll(walk.input().get(), AsBytes(RevisionLines(range)), "git rev-list"));
  walk.input().Close();
  StreamReader lines(walk.output().get(), "git rev-list");
  for (;;) {
    DOCEX_ASSIGN(const std::optional<std::string> line, lines.ReadLine());
    if (!line) break;
    const Result<bool> go_on = visit(*line);
    if (go_on.ok() && *go_on) continue;
    walk.Terminate();
    return go_on.ok() ? Status() : go_on.error();
  }
  if (walk.Wait() != 0) return Error{Fault::kIo, "git cannot list the history; try `git fsck`"};
  return {};
}

}  // namespace

Result<std::vector<Entry>> ListIndex(const Git& git, const std::vector<std::string>& options) {
  // Without --sparse, git would expand a sparse index from trees that a partial clone may lack.
  std::vector<std::string> command{"ls-files", "--stage", "-z"};
  if (IsGitAtLeast(2, 35)) command.emplace_back("--sparse");
  command.insert(command.end(), options.begin(), options.end());
  return ListEntries(git, command, 1);
}

Result<std::vector<Entry>> ListTree(const Git& git, const std::string& tree,
                                    const std::vector<std::string>& options) {
  std::vector<std::string> command{"ls-tree", "--full-tree", "-z"};
  command.insert(command.end(), options.begin(), options.end());
  command.insert(command.end(), {"--", tree});
  return ListEntries(git, command, 2);
}

Result<std::vector<Entry>> ListDifferences(const Git& git, const ObjectId& from,
                                           const ObjectId& to) {
  DOCEX_ASSIGN(const std::string listing, git.Run({"diff-tree", "-r", "-z", from, to, "--"}));
  const std::vector<std::string_view> fields = Split(listing, '\0');
  std::vector<Entry> entries;
  for (size_t i = 0; i + 1 < fields.size(); i += 2) {
    entries.push_back(ParseChange(fields[i], fields[i + 1]));
  }
  return entries;
}

Result<ObjectId> Resolve(const Git& git, const std::string& name) {
  DOCEX_ASSIGN(const Completed parsed,
               git.Try({"rev-parse", "--quiet", "--verify", "--end-of-options", name}));
  if (parsed.exit_code != 0) return ObjectId();
  return ObjectId(FirstLine(parsed.output));
}

Result<ObjectIds> PeelToCommits(const Git& git, const ObjectIds& objects) {
  if (objects.empty()) return objects;
  DOCEX_ASSIGN(const ObjectList commits,
               ListCommits(git, {.include = objects, .options = {"--no-walk"}}));
  return ObjectIds(commits.begin(), commits.end());
}

Result<ObjectIds> WithoutCommits(const Git& git, const ObjectIds& objects) {
  std::string questions;
  for (const ObjectId& id : objects) questions += id.hex() + "^{commit}\n";
  DOCEX_ASSIGN(const std::string answers, git.Run({"cat-file", "--batch-check"}, questions));
  ObjectIds others;
  for (const std::string_view line : Split(answers, '\n')) {
    if (line.ends_with(" missing")) others.emplace(line.substr(0, line.find('^')));
  }
  return others;
}

Result<bool> IsAncestor(const Git& git, const ObjectId& older, const ObjectId& newer) {
  if (older == newer) return true;
  DOCEX_ASSIGN(const Completed asked, git.Try({"merge-base", "--is-ancestor", older, newer}));
  return asked.exit_code == 0;
}

Result<ObjectList> ListCommits(const Git& git, const Range& range) {
  if (range.include.empty() && range.options.empty()) return ObjectList();
  std::vector<std::string> command{"rev-list", "--reverse", "--topo-order", "--stdin"};
  command.insert(command.end(), range.options.begin(), range.options.end());
  DOCEX_ASSIGN(const std::string listing, git.Run(command, RevisionLines(range)));
  return IdsInLines(listing);
}

Status WalkCommits(const Git& git, const ObjectId& tip,
                   const std::function<bool(const ObjectId&)>& visit) {
  return WalkLines(git, {"rev-list"}, {.include = {tip}},
                   [&](const std::string& line) { return visit(ObjectId(line)); });
}

Result<std::vector<CommitChanges>> ListCommitChanges(const Git& git, const Range& range) {
  std::vector<CommitChanges> commits;
  std::string questions;
  const Words command{"rev-list", "--reverse", "--topo-order", "--parents"};
  DOCEX_TRY(WalkLines(git, command, range, [&](const std::string& line) {
    const std::vector<std::string_view> ids = Split(line, ' ');
    CommitChanges& commit = commits.emplace_back(CommitChanges{ObjectId(ids.at(0))});
    for (size_t i = 1; i < ids.size(); ++i) commit.parents.emplace_back(ids[i]);
    questions += commit.id.hex() + "\n";
    return true;
  }));
  if (commits.empty()) return commits;
  DOCEX_ASSIGN(const std::string listing,
               git.With("GIT_FLUSH", "0")
                   .Run({"diff-tree", "--stdin", "-r", "-c", "--raw", "--root", "-z"}, questions));
  // A commit's id comes before its changes, and may be left out if it has none.
  const std::vector<std::string_view> fields = Split(listing, '\0');
  auto commit = commits.begin();
  for (size_t i = 0; i < fields.size(); ++i) {
    if (!fields[i].starts_with(':')) {
      commit = std::ranges::find(commit, commits.end(), ObjectId(fields[i]), &CommitChanges::id);
      if (commit == commits.end()) return Error{Fault::kIo, "cannot understand git diff-tree"};
      continue;
    }
    Entry entry = ParseChange(fields[i], fields.at(i + 1));
    ++i;
    if (entry.is_file() || entry.mode == "120000") commit->added.push_back(std::move(entry));
  }
  return commits;
}

Status WalkBlobs(const Git& git, const Range& range,
                 const std::function<Result<bool>(const FoundBlob&)>& visit) {
  const Words command{"rev-list", "--objects", "--in-commit-order", "--filter=object:type=blob",
                      "--missing=print"};
  return WalkLines(git, command, range, [&](const std::string& line) {
    const std::optional<FoundBlob> blob = ParseWalkLine(line);
    return blob ? visit(*blob) : true;
  });
}

Result<ObjectIds> ListAbsentTrees(const Git& git, const Range& range) {
  ObjectIds absent;
  const Words command{"rev-list", "--objects", "--filter=blob:none", "--missing=print",
                      "--no-object-names"};
  DOCEX_TRY(WalkLines(git, command, range, [&](const std::string& line) {
    if (line.starts_with('?')) absent.emplace(line.substr(1));
    return true;
  }));
  return absent;
}

Result<bool> HasBlobs(const Git& git, const Range& range) {
  bool any = false;
  DOCEX_TRY(WalkBlobs(git, range, [&](const FoundBlob&) { return !(any = true); }));
  return any;
}

Result<BlobPaths> FindInHistory(const Git& git, const Range& range, ObjectIds blobs) {
  BlobPaths found;
  if (blobs.empty()) return found;
  DOCEX_TRY(WalkBlobs(git, range, [&](const FoundBlob& blob) {
    if (blobs.erase(blob.id) > 0) found[blob.id] = blob.path;
    return !blobs.empty();
  }));
  return found;
}

}  // namespace docex
