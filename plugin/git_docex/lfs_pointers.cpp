#include "plugin/git_docex/lfs_pointers.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git/command.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/lfs/pointers.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

using lfs::kMaxPointerSize;

// Room for the header too, if the pointer itself was stored.
constexpr uint64_t kMaxPointerBlobSize = 2 * kMaxPointerSize;
constexpr size_t kMaxNamed = 10;

bool IsTarget(ByteView pointer, ByteView file) {
  const std::optional<link::FileVersion> target = lfs::ParsePointer(AsText(pointer));
  return target && target->size == file.size() && target->id == ToHex(Sha256(file));
}

// Nothing for a summary: that would have to be fetched, and a pointer is too small to be one.
std::optional<Input> ReadSmallVersion(VersionStore& store, const ObjectId& blob) {
  const Result<std::optional<uint64_t>> size = store.repository().objects().BlobSize(blob);
  if (!size.ok() || !*size || **size > kMaxPointerBlobSize) return std::nullopt;
  const StoredHeader* header = store.FindHeader(blob);
  if (header != nullptr && (header->file_size > kMaxPointerSize || !header->chain.empty())) {
    return std::nullopt;
  }
  Result<Input> content = store.ContentOf(blob);
  return content.ok() ? std::optional(*std::move(content)) : std::nullopt;
}

}  // namespace

bool IsLfsPointer(ByteView content) {
  return content.size() <= kMaxPointerSize && lfs::ParsePointer(AsText(content));
}

bool HoldsLfsPointer(const std::string& path) {
  const os::FileInfo info = os::LinkInfoOf(path);
  return info.is_file() && info.size <= kMaxPointerSize && IsLfsPointer(AsBytes(ReadText(path)));
}

std::vector<Entry> FindLfsPointers(VersionStore& store, const std::vector<Entry>& entries) {
  std::vector<Entry> pointers;
  for (const Entry& entry : entries) {
    const std::optional<Input> content = ReadSmallVersion(store, entry.id);
    if (content && IsLfsPointer(content->view())) pointers.push_back(entry);
  }
  return pointers;
}

std::set<std::string> PathsOf(const std::vector<Entry>& entries) {
  std::set<std::string> paths;
  for (const Entry& entry : entries) paths.insert(entry.path);
  return paths;
}

std::string DescribeLfsPointers(const std::set<std::string>& paths) {
  std::string text = fmt::format("git has a Git LFS pointer in place of {}:\n",
                                 FormatCount(paths.size(), "tracked file"));
  size_t named = 0;
  for (const std::string& path : paths) {
    if (named++ == kMaxNamed) break;
    text += fmt::format("    {}\n", path);
  }
  if (paths.size() > kMaxNamed) text += "    and more, which `git docex status` lists\n";
  return text +
         "  To convert: `git docex checkout`, which asks Git LFS for the files, then\n"
         "  `git add --renormalize .` and commit. Or: `git docex migrate import --no-rewrite`.";
}

void WarnOfLfsPointers(const std::set<std::string>& paths) {
  if (!paths.empty()) Tell("warning: " + DescribeLfsPointers(paths));
}

Result<Input> FetchFromLfs(VersionStore& store, const std::string& path, ByteView pointer) {
  const Git git = store.repository().GitWith({"-c", "lfs.fetchInclude=", "-c", "lfs.fetchExclude="},
                                             {{"GIT_LFS_SKIP_SMUDGE", std::nullopt}});
  DOCEX_ASSIGN(Process smudge, Process::Start(git.Prepare({"lfs", "smudge", "--", path})));
  Spool spool = store.NewSpool();
  DOCEX_TRY(smudge.Communicate(pointer, spool.sink(), {}));
  DOCEX_ASSIGN(Input file, spool.Finish());
  if (smudge.Wait() == 0 && IsTarget(pointer, file.view())) return file;
  return Error{Fault::kIo, "it is a Git LFS pointer, and git-lfs did not give the file"};
}

Status ConvertLfsPointers(VersionStore& store, const std::string& attributes) {
  DOCEX_ASSIGN(const std::vector<Entry> tracked, ListTrackedFiles(store.repository()));
  std::set<std::string> left;
  std::string pathspecs;
  size_t converted = 0;
  for (const Entry& entry : FindLfsPointers(store, tracked)) {
    DOCEX_ASSIGN(const Input pointer, store.ContentOf(entry.id));
    const Result<Input> file = Input::Open(store.repository().WorkFile(entry.path));
    if (file.ok() && IsTarget(pointer.view(), file->view())) {
      pathspecs += ":(literal)" + entry.path + '\0';
      ++converted;
    } else {
      left.insert(entry.path);
    }
  }
  if (converted > 0) {
    // A commit of the files without it would hand stored blobs to Git LFS.
    DOCEX_TRY(Git().Run({"add", "--", attributes}));
    DOCEX_TRY(store.git().Run(
        {"add", "--renormalize", "--pathspec-from-file=-", "--pathspec-file-nul"}, pathspecs));
    DOCEX_TRY(Print(fmt::format("Staged {} from Git LFS for docex, with {}. Commit them.\n",
                                FormatCount(converted, "file"), attributes)));
  }
  WarnOfLfsPointers(left);
  return {};
}

}  // namespace docex
