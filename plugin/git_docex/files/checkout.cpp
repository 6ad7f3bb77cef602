#include "plugin/git_docex/files/checkout.h"

#include <fmt/core.h>

#include <cstdlib>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/filter.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/filter/skipped_files.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/io/output.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

constexpr const char* kRemedy = "mend that, and run `git docex checkout`";

Status ReplaceWith(const std::string& path, const std::function<Result<Input>(ByteView)>& make) {
  const Stamp before = Stamp::Of(path);
  DOCEX_ASSIGN(Input old, Input::Open(path));
  DOCEX_ASSIGN(const Input content, make(old.view()));
  DOCEX_ASSIGN(Output output, Output::Create(path));
  DOCEX_TRY(output.Write(content.view()));
  old = Input();
  return output.CommitOver(before);
}

// The paths that `git ls-files` gives with these arguments.
Result<std::set<std::string>> ListPaths(const Git& git, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"ls-files", "-z", "--full-name"});
  DOCEX_ASSIGN(const std::string listing, git.Run(arguments));
  const std::vector<std::string_view> paths = Split(listing, '\0');
  return std::set<std::string>(paths.begin(), paths.end());
}

// git takes a file of a new size for changed without reading it. With no size, it asks the filter.
Status ForgetSizes(const Git& git, const std::vector<Entry>& entries) {
  DOCEX_ASSIGN(const std::set<std::string> conflicts, ListPaths(git, {"--unmerged"}));
  std::string listing;
  for (const Entry& entry : entries) {
    if (conflicts.contains(entry.path)) continue;
    listing += fmt::format("{} {}\t{}{}", entry.mode, entry.id, entry.path, '\0');
  }
  DOCEX_TRY(git.Run({"update-index", "-z", "--index-info"}, listing));
  return {};
}

Status RestoreStored(VersionStore& store, const std::vector<Entry>& entries,
                     Restoration& restoration) {
  const Repository& repository = store.repository();
  SkippedFiles skipped(repository);
  std::map<std::string, StoredHeader> left;
  std::vector<Entry> to_refresh;
  for (const Entry& entry : entries) {
    if (!HoldsStoredBlob(repository.WorkFile(entry.path))) continue;
    DOCEX_ASSIGN(const bool as_in_index, IsUnsmudged(store, entry));
    DOCEX_ASSIGN(const Input file, Input::Open(repository.WorkFile(entry.path)));
    if (!as_in_index && !skipped.Contains(entry.path, file.view())) continue;
    if (as_in_index) to_refresh.push_back(entry);
    // A damaged one is named when it is rebuilt.
    Result<StoredHeader> header = DecodeStoredHeader(file.view());
    left[entry.path] = header.ok() ? *std::move(header) : StoredHeader();
  }
  if (left.empty()) return {};
  std::vector<const StoredHeader*> headers;
  headers.reserve(left.size());
  for (const auto& [path, header] : left) headers.push_back(&header);
  DOCEX_TRY(store.FetchNeeds(headers));
  DOCEX_TRY(ForgetSizes(store.git(), to_refresh));
  ObjectIds bases;
  for (const auto& [path, header] : left) {
    restoration.Replace(repository.work_tree(), path,
                        [&](ByteView blob) { return RebuildBlob(store, blob); });
    if (Result<Needs> needs = store.NeedsOf(header); needs.ok()) bases.merge(needs->present);
  }
  // This only spares the next `git status` the reading. It fails if other files are changed.
  DOCEX_TRY(store.git().Try({"update-index", "-q", "--unmerged", "--refresh"}));
  return Keep(store.repository(), bases);
}

// A checkout without docex has left these whole, where they double the work tree.
Status HideSealedParts(VersionStore& store) {
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListIndex(store.git()));
  std::string paths;
  for (const Entry& entry : entries) {
    if (!IsSealedPart(entry.path)) continue;
    const std::string path = store.repository().WorkFile(entry.path);
    if (const Result<Input> file = Input::Open(path);
        !file.ok() || !AsText(file->view()).starts_with(kPartLine)) {
      continue;
    }
    // git skips a file that it knows to be up to date.
    RemoveAll(path);
    paths += entry.path + '\0';
  }
  if (paths.empty()) return {};
  DOCEX_TRY(store.git().Run({"checkout-index", "--index", "-z", "--stdin"}, paths));
  return {};
}

// git sees to their folders and modes, and leaves their stored blobs for us.
Status CheckOutMissing(const Repository& repository, const std::vector<Entry>& entries) {
  DOCEX_ASSIGN(const std::set<std::string> deleted, ListPaths(repository.git(), {"--deleted"}));
  DOCEX_ASSIGN(const std::set<std::string> conflicts, ListPaths(repository.git(), {"--unmerged"}));
  std::string paths;
  for (const Entry& entry : entries) {
    if (deleted.contains(entry.path) && !conflicts.contains(entry.path)) paths += entry.path + '\0';
  }
  if (paths.empty()) return {};
  DOCEX_TRY(repository.GitWith({}, {{kSkipSmudge, "1"}})
                .Run({"checkout-index", "--index", "-z", "--stdin"}, paths));
  return {};
}

void FetchPointedFiles(VersionStore& store, const std::vector<Entry>& entries,
                       Restoration& restoration) {
  bool any = false;
  for (const Entry& entry : entries) {
    if (!HoldsLfsPointer(store.repository().WorkFile(entry.path))) continue;
    restoration.Replace(store.repository().work_tree(), entry.path,
                        [&](ByteView pointer) { return FetchFromLfs(store, entry.path, pointer); });
    any = true;
  }
  if (any) Tell("commit the files that came from Git LFS, so that docex stores them");
}

Status CheckOut(VersionStore& store, const std::vector<std::string>& pathspecs) {
  const Repository& repository = store.repository();
  DOCEX_TRY(RequireWorkTree(repository));
  if (!IsFilterInstalled(repository)) {
    return Error{Fault::kRefused, "the filter is not installed; run `git docex install`"};
  }
  const FolderLock lock = ShareKeepLock(repository);
  DOCEX_ASSIGN(std::vector<Entry> entries, ListTrackedFiles(repository));
  if (!pathspecs.empty()) {
    std::vector<std::string> arguments{"--error-unmatch", "--"};
    arguments.insert(arguments.end(), pathspecs.begin(), pathspecs.end());
    DOCEX_ASSIGN(const std::set<std::string> named, ListPaths(GitForUsersPathspecs(), arguments));
    std::erase_if(entries, [&](const Entry& entry) { return !named.contains(entry.path); });
  }
  DOCEX_TRY(CheckOutMissing(repository, entries));
  Restoration restoration;
  DOCEX_TRY(RestoreStored(store, entries, restoration));
  FetchPointedFiles(store, entries, restoration);
  return restoration.Finish(kRemedy);
}

// An archive may have been unpacked inside some other repository, which then knows nothing here.
bool IsInUnpackedArchive() {
  const Result<Repository> repository = Repository::Open();
  if (!repository.ok()) return !Exists(".git");
  if (repository->work_tree().empty()) return false;
  const Result<std::vector<Entry>> files = ListIndex(Git(), {});
  return files.ok() && files->empty() && Exists(".gitattributes");
}

}  // namespace

void Restoration::Replace(const std::string& folder, const std::string& name,
                          const std::function<Result<Input>(ByteView)>& make) {
  const Status replaced = ReplaceWith(folder + "/" + name, make);
  ++(replaced.ok() ? restored_ : failed_);
  if (!replaced.ok()) Tell(fmt::format("'{}': {}", name, replaced.error().message));
}

Status Restoration::Finish(std::string_view remedy) const {
  if (restored_ > 0)
    DOCEX_TRY(Print(fmt::format("Restored {}.\n", FormatCount(restored_, "file"))));
  if (failed_ == 0) return {};
  return Error{Fault::kIo,
               fmt::format("{} not restored; {}", FormatCount(failed_, "file"), remedy)};
}

Result<Input> RebuildBlob(VersionStore& store, ByteView blob) {
  DOCEX_ASSIGN(const StoredBlob stored, DecodeStoredBlob(blob));
  return store.Rebuild(stored);
}

Git GitForUsersPathspecs() {
  Invocation base;
  for (const char* name : {"GIT_LITERAL_PATHSPECS", "GIT_GLOB_PATHSPECS", "GIT_NOGLOB_PATHSPECS",
                           "GIT_ICASE_PATHSPECS"}) {
    if (const auto value = os::Variable(name)) base.environment[name] = value;
  }
  return Git(std::move(base));
}

Status RestoreWorkTree(VersionStore& store) {
  const FolderLock lock = ShareKeepLock(store.repository());
  DOCEX_ASSIGN(const std::vector<Entry> entries, ListTrackedFiles(store.repository()));
  Restoration restoration;
  DOCEX_TRY(RestoreStored(store, entries, restoration));
  DOCEX_TRY(HideSealedParts(store));
  WarnOfLfsPointers(PathsOf(FindLfsPointers(store, entries)));
  return restoration.Finish(kRemedy);
}

Command CheckoutCommand() {
  const auto pathspecs = std::make_shared<std::vector<std::string>>();
  return {
      .name = "checkout",
      .summary = "Put the real files in place of stored ones, in little memory",
      .options = {{"PATHSPEC", pathspecs.get(), "The files or folders; by default all"}},
      .details =
          R"(It restores tracked files that are missing, or that hold a stored blob or a Git LFS pointer,
and never touches one that you have changed. In an unpacked ZIP from a host, it restores the files
that need nothing from outside it, and names the rest.

Example:
  GIT_DOCEX_SKIP_SMUDGE=1 git clone host:project.git
  cd project && git docex checkout models/)",
      .run = [pathspecs] {
        if (IsInUnpackedArchive()) return RestoreUnpackedArchive(*pathspecs);
        return WithStore([&](VersionStore& store) { return CheckOut(store, *pathspecs); })();
      }};
}

}  // namespace docex
