// `git merge-file` looks like the tool for this, but it aligns lines by another algorithm than
// `git merge`, and joins more neighbouring conflicts. The two can disagree on whether there is a
// conflict at all. So we commit the three versions to a throwaway repository, and let
// `git merge-tree` run the real merge there.
#include "plugin/filter/text_merge.h"

#include <fmt/core.h>

#include <array>
#include <deque>

#include "plugin/filter/store/scratch.h"
#include "plugin/git/command.h"
#include "plugin/git/object_writer.h"
#include "plugin/git/running_command.h"
#include "plugin/io/directory.h"
#include "plugin/io/spool.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// The ancestor, ours and theirs.
using Versions = std::array<TextVersion, 3>;

// The user's own repository would call our driver again.
Result<Git> PrepareRepository(const Scratch& scratch, int marker_size) {
  DOCEX_ASSIGN(Git git, CreateThrowawayRepository(
                            scratch.path(), {"-c", "core.compression=0", "-c", "core.fsync=none",
                                             "-c", "core.abbrev=no"}));
  DOCEX_TRY(MakeDirectories(scratch.path() + "/info"));
  DOCEX_TRY(scratch.Write("info/attributes",
                          AsBytes(fmt::format("* merge conflict-marker-size={}\n", marker_size))));
  return git;
}

// Returns a commit for each version. The first is the parent of the others.
Result<std::vector<std::string>> Commit(const Git& git, const Versions& versions) {
  const auto writer = ObjectWriter::Throwaway(git);
  std::vector<NewObject> objects;
  std::deque<std::string> texts;
  const auto add = [&](ObjectType type, ByteView content) {
    objects.push_back({type, content});
    return writer.IdOf(type, content);
  };
  std::vector<std::string> commits;
  for (const TextVersion& version : versions) {
    const Folder folder{{"file", {TreeItem::kFile, add(ObjectType::kBlob, version.content)}}};
    const ObjectId tree = add(ObjectType::kTree, AsBytes(texts.emplace_back(EncodeTree(folder))));
    // The time tells two commits of the same content apart.
    texts.push_back(fmt::format("tree {0}\n{1}author <> {2} +0000\ncommitter <> {2} +0000\n\n",
                                tree, commits.empty() ? "" : "parent " + commits[0] + "\n",
                                commits.size() + 1));
    commits.push_back(add(ObjectType::kCommit, AsBytes(texts.back())).hex());
  }
  DOCEX_TRY(writer.WriteAll(objects));
  return commits;
}

// git labels each marker with a commit's id, which the content that it hashes cannot contain.
Status Relabel(std::string_view text, const std::vector<std::string>& commits,
               const Versions& versions, const Sink& out) {
  std::map<size_t, size_t> version_at;
  for (size_t version = 0; version < commits.size(); ++version) {
    const std::string& id = commits[version];
    for (size_t at = text.find(id); at != std::string_view::npos; at = text.find(id, at + 1)) {
      version_at[at] = version;
    }
  }
  size_t copied = 0;
  for (const auto& [at, version] : version_at) {
    DOCEX_TRY(out(AsBytes(text.substr(copied, at - copied))));
    DOCEX_TRY(out(AsBytes(versions[version].label)));
    copied = at + commits[version].size();
  }
  return out(AsBytes(text.substr(copied)));
}

Result<MergedText> MergeAsCommits(const Repository& repository, const Scratch& scratch,
                                  const Versions& versions, int marker_size) {
  DOCEX_ASSIGN(const Git git, PrepareRepository(scratch, marker_size));
  DOCEX_ASSIGN(const std::vector<std::string> commits, Commit(git, versions));
  const std::string style = repository.Config("merge.conflictstyle").value_or("merge");
  std::vector<std::string> command{"-c", "merge.conflictStyle=" + style, "merge-tree"};
  // Before that version, git's merges ignored the setting.
  const std::optional<std::string> algorithm = repository.Config("diff.algorithm");
  if (algorithm && IsGitAtLeast(2, 47)) command.push_back("-Xdiff-algorithm=" + *algorithm);
  command.insert(command.end(), {commits[1], commits[2]});
  DOCEX_ASSIGN(const Completed merging, git.Try(command));
  if (merging.exit_code > 1 || merging.output.empty()) {
    return Error{Fault::kIo, "git merge-tree failed: " + FirstLine(merging.errors)};
  }
  DOCEX_ASSIGN(const std::string text,
               git.Run({"cat-file", "blob", FirstLine(merging.output) + ":file"}));
  // Beside the folder, which it outlives.
  Spool labelled(os::FolderOf(scratch.path()));
  DOCEX_TRY(Relabel(text, commits, versions, labelled.sink()));
  DOCEX_ASSIGN(Input content, labelled.Finish());
  return MergedText{std::move(content), merging.exit_code == 0};
}

// For a git whose merge-tree cannot merge.
Result<MergedText> MergeAsFiles(const Repository& repository, const Scratch& scratch,
                                const Versions& versions, int marker_size) {
  // It exits with the number of conflicts, up to this.
  constexpr int kMaxConflictCode = 127;
  std::vector<std::string> command{"merge-file", fmt::format("--marker-size={}", marker_size)};
  for (const auto& [name, version] : {std::pair{"ours", 1}, {"base", 0}, {"theirs", 2}}) {
    DOCEX_ASSIGN(const std::string file, scratch.Write(name, versions[version].content));
    command.insert(command.end(), {"-L", versions[version].label, file});
  }
  DOCEX_ASSIGN(const Completed merging, repository.git().Try(command));
  if (merging.exit_code > kMaxConflictCode) return Error{Fault::kIo, merging.errors};
  DOCEX_ASSIGN(Input content, Input::Copy(scratch.path() + "/ours"));
  return MergedText{std::move(content), merging.exit_code == 0};
}

}  // namespace

Result<MergedText> MergeText(const Repository& repository, const TextVersion& ancestor,
                             const TextVersion& ours, const TextVersion& theirs, int marker_size) {
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository));
  const auto merge = IsGitAtLeast(2, 38) ? MergeAsCommits : MergeAsFiles;
  return merge(repository, scratch, {ancestor, ours, theirs}, marker_size);
}

}  // namespace docex
