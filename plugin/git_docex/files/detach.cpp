#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/encoder.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git/object_writer.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

// The tracked files that `path`, a file or a folder as the user sees it, stands for.
Result<std::vector<Entry>> Choose(const std::vector<Entry>& tracked, const std::string& path) {
  DOCEX_ASSIGN(const std::vector<Entry> named,
               ListIndex(Git(), {"--full-name", "--", ":(literal)" + path}));
  std::set<std::string> paths;
  for (const Entry& entry : named) {
    if (!paths.insert(entry.path).second) {
      return Error{Fault::kUsage, fmt::format("resolve the conflict in '{}' first", entry.path)};
    }
  }
  std::vector<Entry> chosen = tracked;
  std::erase_if(chosen, [&](const Entry& entry) { return !paths.contains(entry.path); });
  if (!chosen.empty()) return chosen;
  return Error{Fault::kUsage,
               fmt::format("'{}' is not a tracked file; `git docex ls-files` lists those", path)};
}

// The encoder reads the file several times, and a write through a mapping need not show in its time
// stamp. A copy cannot give a header of one content and a summary of another.
Result<Input> CopyOf(const VersionStore& store, const std::string& path) {
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  Spool copy = store.NewSpool();
  const Status copied = copy.Write(file.view());
  DOCEX_TRY(file.CheckUnchanged());
  DOCEX_TRY(copied);
  return copy.Finish();
}

Status Detach(VersionStore& store, const Entry& entry) {
  const std::string work_file = store.repository().WorkFile(entry.path);
  if (const os::FileInfo info = os::LinkInfoOf(work_file); info.exists() && !info.is_file()) {
    return Error{Fault::kUsage, "it is no longer a regular file; stage it with `git add`"};
  }
  DOCEX_ASSIGN(const bool unsmudged, IsUnsmudged(store, entry));
  const bool usable = Exists(work_file) && !unsmudged;
  DOCEX_ASSIGN(const Input file, usable ? CopyOf(store, work_file) : store.ContentOf(entry.id));
  DOCEX_ASSIGN(const Input blob, Encoder(store).EncodeWhole(file.view()));
  const Git& git = store.git();
  DOCEX_ASSIGN(const ObjectId id,
               ObjectWriter::Quick(store.repository()).Write(ObjectType::kBlob, blob.view()));
  DOCEX_TRY(git.Run({"update-index", "-z", "--index-info"},
                    fmt::format("{} {}\t{}{}", entry.mode, id, entry.path, '\0')));
  // Otherwise the work tree would now count as a change, also outside a sparse checkout.
  if (!usable) DOCEX_TRY(git.Run({"checkout-index", "--force", "--", entry.path}));
  const Footprint footprint = Measure(store, id);
  if (footprint.header != nullptr && !footprint.header->parts.empty()) {
    Tell(
        fmt::format("warning: '{}' needs no earlier version, but is in parts that a bundle or a "
                    "patch will lack; raise docex.maxBlobSize above {} to keep it in one blob",
                    entry.path, FormatSize(footprint.stored_size)));
  }
  return Print(
      fmt::format("Staged '{}' whole, in {}.\n", entry.path, FormatSize(footprint.stored_size)));
}

Status RunDetach(VersionStore& store, const std::vector<std::string>& paths) {
  DOCEX_TRY(RequireWorkTree(store.repository()));
  DOCEX_TRY(RequireFilter(store.repository()));
  EnsureHook(store.repository());
  const FolderLock lock = ShareKeepLock(store.repository());
  DOCEX_ASSIGN(const std::vector<Entry> tracked, ListTrackedFiles(store.repository()));
  std::vector<Entry> files;
  for (const std::string& path : paths) {
    DOCEX_ASSIGN(const std::vector<Entry> chosen, Choose(tracked, path));
    files.insert(files.end(), chosen.begin(), chosen.end());
  }
  for (const Entry& file : files) {
    if (const Status done = Detach(store, file); !done.ok()) {
      return done.error().About("'" + file.path + "'");
    }
  }
  // The new entries have no time stamps yet. This fails if other files are changed, which is fine.
  DOCEX_TRY(store.git().Try({"update-index", "-q", "--refresh"}));
  return {};
}

}  // namespace

Command DetachCommand() {
  const auto paths = std::make_shared<std::vector<std::string>>();
  return {
      .name = "detach",
      .summary = "Stage a file whole, so that it needs no base",
      .options = {{"PATH", paths.get(), "A tracked file, or a folder of them", "", true}},
      .details =
          R"(Use it before a bundle or a mailed patch, or to leave a discarded version unpublished.
Like `git add`, it stages the work file.

Example:
  git docex detach model.bin && git commit --amend)",
      .run = WithStore([paths](VersionStore& store) { return RunDetach(store, *paths); })};
}

}  // namespace docex
