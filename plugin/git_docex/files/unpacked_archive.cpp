// Restores the files of a folder that has no repository. Stored blobs name their bases and parts by
// git's ids, so we make a repository for the moment, and put into it those files of the folder
// whose ids are asked for.
#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/filter/filter.h"
#include "plugin/git_docex/files/checkout.h"
#include "plugin/os/file.h"
#include "plugin/os/folder_lock.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

// In the folder itself, whose disk has room for its files where /tmp may not.
constexpr const char* kRepositoryName = ".docex-checkout.tmp";
constexpr size_t kSha256IdSize = 64;

using Headers = std::map<std::string, StoredHeader>;

// The regular files that match, found as git finds untracked ones.
Result<std::vector<std::string>> ListFiles(const std::vector<std::string>& pathspecs) {
  std::vector<std::string> command{"--work-tree=.", "ls-files", "-z", "--others",
                                   fmt::format("--exclude=/{}", kRepositoryName)};
  if (!pathspecs.empty()) command.insert(command.end(), {"--error-unmatch", "--"});
  command.insert(command.end(), pathspecs.begin(), pathspecs.end());
  DOCEX_ASSIGN(const std::string listing, GitForUsersPathspecs().Run(command));
  std::vector<std::string> files;
  for (const std::string_view path : Split(listing, '\0')) {
    if (os::LinkInfoOf(std::string(path)).is_file()) files.emplace_back(path);
  }
  return files;
}

// A damaged one is named when it is rebuilt.
Headers ReadHeaders(const std::vector<std::string>& files) {
  Headers headers;
  for (const std::string& path : files) {
    if (!HoldsStoredBlob(path)) continue;
    const Result<Input> file = Input::Open(path);
    Result<StoredHeader> header = file.ok() ? DecodeStoredHeader(file->view()) : file.error();
    headers[path] = header.ok() ? *std::move(header) : StoredHeader();
  }
  return headers;
}

ObjectIds NamedBy(const Headers& headers) {
  ObjectIds ids;
  for (const auto& [path, header] : headers) {
    ids.insert(header.chain.begin(), header.chain.end());
    ids.insert(header.parts.begin(), header.parts.end());
  }
  return ids;
}

// Returns the id of each file.
Result<ObjectList> Hash(const Git& git, const std::vector<std::string>& files, bool keep) {
  std::string quoted;
  for (const std::string& path : files) {
    quoted += '"';
    for (const char c : path) quoted += fmt::format("\\{:03o}", static_cast<unsigned char>(c));
    quoted += "\"\n";
  }
  std::vector<std::string> command{
      "-c",          "core.compression=0", "-c",           "core.bigFileThreshold=1m",
      "hash-object", "--no-filters",       "--stdin-paths"};
  if (keep) command.emplace_back("-w");
  DOCEX_ASSIGN(const std::string listing, git.Run(command, quoted));
  const std::vector<std::string_view> ids = Split(listing, '\n');
  if (ids.size() != files.size()) return Error{Fault::kIo, "cannot understand git hash-object"};
  return ObjectList(ids.begin(), ids.end());
}

// This comes before any file is restored, since one file's blob may be another's base.
Status ImportNeeds(const std::vector<std::string>& files, const ObjectIds& wanted) {
  if (wanted.empty()) return {};
  DOCEX_ASSIGN(const ObjectList ids, Hash(Git(), files, /*keep=*/false));
  std::vector<std::string> needed;
  for (size_t i = 0; i < files.size(); ++i) {
    if (wanted.contains(ids[i])) needed.push_back(files[i]);
  }
  DOCEX_TRY(Hash(Git(), needed, /*keep=*/true));
  return {};
}

Status Restore(const std::string& repository, const std::vector<std::string>& pathspecs) {
  for (const char* name :
       {"GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"}) {
    os::SetVariable(name, std::nullopt);
  }
  os::SetVariable("GIT_DIR", repository);
  DOCEX_TRY(Git().Run({"init", "--quiet", "--bare", "--template=", "--object-format=sha1"}));
  DOCEX_ASSIGN(const std::vector<std::string> files, ListFiles({}));
  DOCEX_ASSIGN(const std::vector<std::string> chosen, ListFiles(pathspecs));
  const ObjectIds wanted = NamedBy(ReadHeaders(files));
  if (!wanted.empty() && wanted.begin()->hex().size() == kSha256IdSize) {
    RemoveAll(repository + "/config");
    RemoveAll(repository + "/HEAD");
    DOCEX_TRY(Git().Run({"init", "--quiet", "--bare", "--template=", "--object-format=sha256"}));
  }
  DOCEX_TRY(Git().Run({"config", "docex.cacheSize", "0"}));
  DOCEX_TRY(ImportNeeds(files, wanted));

  DOCEX_ASSIGN(const std::unique_ptr<VersionStore> store, VersionStore::Open());
  const Headers left = ReadHeaders(chosen);
  if (left.empty()) return Print("No file here holds a stored blob.\n");
  Restoration restoration;
  for (const auto& [path, header] : left) {
    const Result<Needs> needs = store->NeedsOf(header);
    restoration.Replace(".", path, [&](ByteView blob) -> Result<Input> {
      if (needs.ok() && !needs->missing.empty()) {
        return Error{Fault::kIo, "it needs an earlier version or a part that this folder lacks"};
      }
      return RebuildBlob(*store, blob);
    });
  }
  return restoration.Finish("clone the repository to get the rest");
}

}  // namespace

Status RestoreUnpackedArchive(const std::vector<std::string>& pathspecs) {
  const FolderLock only_us(".", FolderLock::Mode::kExclusive);
  const std::string repository = os::PathFrom(os::RealPath("."), kRepositoryName);
  // A run that was killed may have left it.
  RemoveAll(repository);
  DOCEX_TRY(MakeDirectories(repository));
  Status restored = Restore(repository, pathspecs);
  RemoveAll(repository);
  return restored;
}

}  // namespace docex
