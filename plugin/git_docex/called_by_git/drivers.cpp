// `textconv` and `merge-driver`.
#include "plugin/filter/drivers.h"

#include "plugin/cli/program.h"
#include "plugin/diff/show.h"
#include "plugin/filter/drivers.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/lfs_pointers.h"
#include "plugin/git_docex/start.h"
#include "plugin/lfs/pointers.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

Status RunTextconv(const std::string& path) {
  DOCEX_ASSIGN(const Input file, Input::Open(path));
  return diff::ShowsAsText(file.view()) ? Print(AsText(file.view()))
                                        : Print(diff::ShowBinary(file.view()));
}

// A git that does not know a placeholder leaves it as it is.
std::optional<MergeLabels> LabelsFromEnvironment() {
  const std::optional<std::string> ancestor = os::Variable("DOCEX_BASE");
  const std::optional<std::string> ours = os::Variable("DOCEX_OURS");
  const std::optional<std::string> theirs = os::Variable("DOCEX_THEIRS");
  if (!ancestor || !ours || !theirs || *ancestor == "%S") return std::nullopt;
  return MergeLabels{*ancestor, *ours, *theirs};
}

Status RunMergeDriver(VersionStore& store, MergeRequest request) {
  request.labels = LabelsFromEnvironment();
  const FolderLock lock = ShareKeepLock(store.repository());
  const PointerReader pointers{
      [](ByteView blob) {
        const std::optional<link::FileVersion> target = lfs::ParsePointer(AsText(blob));
        return target ? ParseDigest(target->id) : std::nullopt;
      },
      [&](ByteView blob) { return FetchFromLfs(store, request.path, blob); }};
  const Result<bool> clean = Merge(store, request, pointers);
  if (!clean.ok()) return clean.error().About("'" + request.path + "'");
  // git reports the conflict.
  return *clean ? Status() : Error{Fault::kIo, ""};
}

}  // namespace

Command TextconvCommand() {
  const auto path = std::make_shared<std::string>();
  return {.name = "textconv",
          .summary = "Show a file for git diff",
          .options = {{"FILE", path.get(), "A file that git has smudged", "", true}},
          .run = [path] { return RunTextconv(*path); },
          .hidden = true};
}

Command MergeDriverCommand() {
  const auto request = std::make_shared<MergeRequest>();
  return {
      .name = "merge-driver",
      .summary = "Merge two stored versions for git",
      .options = {{"ANCESTOR", &request->ancestor, "%O", "", true},
                  {"OURS", &request->ours, "%A", "", true},
                  {"THEIRS", &request->theirs, "%B", "", true},
                  {"MARKER_SIZE", &request->marker_size, "%L", "", true},
                  {"PATH", &request->path, "%P", "", true}},
      .run = WithStore([request](VersionStore& store) { return RunMergeDriver(store, *request); }),
      .hidden = true};
}

}  // namespace docex
