#include "hooks/pre_push.h"

#include <fmt/core.h>

#include <algorithm>

#include "hooks/branch_guard.h"
#include "hooks/publish.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/filter/keep.h"
#include "plugin/git/attributes.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// Spares reading the remote's history at every push: these tips were found to need these blobs.
struct Checked {
  ObjectIds tips;
  ObjectIds needs;
};

std::string CheckedFile(const Repository& repository, const Remote& remote) {
  // When a shallow clone is deepened, the same tips stand for more history.
  Digester key;
  key.Update(AsBytes(remote.url()));
  if (const Result<Input> boundary = Input::Open(repository.common_dir() + "/shallow");
      boundary.ok())
    key.Update(boundary->view());
  return fmt::format("{}/checked-{}", StateDirectory(repository),
                     ToHex(key.Finish()).substr(0, 16));
}

// Empty unless the remote still holds all of those blobs. A blank line parts the two lists.
Checked ReadChecked(Repository& repository, const Remote& remote) {
  const Result<Input> file = Input::Open(CheckedFile(repository, remote));
  if (!file.ok()) return {};
  Checked checked;
  bool in_needs = true;
  for (const std::string_view line : Split(AsText(file->view()), '\n')) {
    const ObjectId id(line);
    if (id.empty()) {
      in_needs = false;
    } else if (in_needs) {
      if (!remote.bases().contains(id)) return {};
      checked.needs.insert(id);
    } else if (const Result<bool> has = repository.objects().Has(id); has.ok() && *has) {
      checked.tips.insert(id);
    }
  }
  return checked;
}

// Without the file the next push is only slower, so a failure is let pass.
void WriteChecked(const Repository& repository, const Remote& remote, const Checked& checked) {
  if (!MakeDirectories(StateDirectory(repository)).ok()) return;
  static_cast<void>(ReplaceFile(CheckedFile(repository, remote),
                                AsBytes(Lines(checked.needs) + "\n" + Lines(checked.tips))));
}

// The files that differ from the remote's tip. For a new branch, the stored blobs that are new.
Result<std::vector<Entry>> ChangedFiles(Store& store, const RefUpdate& update,
                                        const Survey& survey) {
  DOCEX_ASSIGN(const bool comparable, store.repository().objects().Has(update.remote_id));
  if (!comparable && survey.pushed().empty()) return std::vector<Entry>();
  DOCEX_ASSIGN(std::vector<Entry> files, ListTree(store.git(), update.local_id));
  std::map<std::string, ObjectId> before;
  if (comparable) {
    DOCEX_ASSIGN(const std::vector<Entry> old_files, ListTree(store.git(), update.remote_id));
    for (const Entry& file : old_files) before[file.path] = file.id;
  }
  std::erase_if(files, [&](const Entry& file) {
    if (comparable) return before[file.path] == file.id;
    return !survey.pushed().contains(file.id);
  });
  return files;
}

// Nothing is lost by this, but a checkout would show the blob and not the file.
Status WarnOfUntracked(Store& store, const RefUpdate& update, const Survey& survey) {
  // Listing a commit could download its trees one by one.
  if (store.repository().is_partial()) return {};
  DOCEX_ASSIGN(const std::vector<Entry> files, ChangedFiles(store, update, survey));
  std::set<std::string> stored;
  for (const Entry& file : files) {
    if (!file.is_file()) continue;
    const Result<const StoredHeader*> header = store.HeaderOf(file.id);
    if (header.ok() && *header != nullptr) stored.insert(file.path);
  }
  if (stored.empty()) return {};
  DOCEX_ASSIGN(const TemporaryDirectory scratch, NewScratchDirectory(store.repository()));
  const Git git =
      store.repository().GitWith({"-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false"},
                                 {{"GIT_INDEX_FILE", scratch.path() + "/index"}});
  DOCEX_TRY(git.Run({"read-tree", update.local_id}));
  DOCEX_ASSIGN(const auto tracked, PathsWithFilter(git, stored, kDriverName, {"--cached"}));
  for (const std::string& path : stored) {
    if (tracked.contains(path)) continue;
    Tell(
        fmt::format("warning: in {}, '{}' is a stored blob at a path that docex does not track, "
                    "so a checkout will not give its content.\n  Commit a .gitattributes that "
                    "tracks it, or `git add --renormalize` it as a plain file.",
                    update.remote_ref, path));
  }
  return {};
}

Status RefuseOrWarnOfMissing(const Remote& remote, const Survey& survey, ObjectIds missing) {
  if (missing.empty()) return {};
  const auto is_old = [&](const ObjectId& blob) { return !survey.needs().at(blob).for_push; };
  const std::string repair = fmt::format(
      "In a clone that has them, run `git docex push {}`; `git docex fsck` fetches them here from "
      "any remote",
      remote.name());
  if (std::ranges::all_of(missing, is_old)) {
    Tell(fmt::format("warning: '{}' lacks bases that its history needs:{}\n  {}", remote.name(),
                     ListNeeds(survey, missing), repair));
    return {};
  }
  std::erase_if(missing, is_old);
  return Error{Fault::kIo,
               fmt::format("refusing the push: it needs bases that are missing both here and on "
                           "'{}':{}\n  {}.\n  Or `git docex detach PATH` and amend the commit.",
                           remote.name(), ListNeeds(survey, missing), repair)};
}

Status SurveyPush(const Remote& remote, const ObjectIds& pushed, const Checked& checked,
                  Survey& survey) {
  const ObjectIds published = Union(remote.tips(), remote.former_tips());
  DOCEX_TRY(survey.AddPushed({pushed, published}));
  return survey.AddPublished({published, checked.tips});
}

// `carried` is the push's own update of the branch, which would fail if we moved the branch first.
Status Publish(Store& store, Remote& remote, const Plan& plan, const ObjectId& carried,
               const PushOptions& options) {
  if (!carried.empty()) {
    DOCEX_ASSIGN(const ObjectIds listed, ReadBaseList(store.git(), carried));
    if (std::ranges::includes(listed, plan.send)) return {};
  }
  if (options.dry_run) {
    Tell(fmt::format("would add {} to branch {} of '{}'", FormatCount(plan.send.size(), "base"),
                     kBaseBranch, remote.name()));
    return {};
  }
  DOCEX_TRY(CarryOut(store, remote, plan));
  if (!carried.empty()) return MendCopyAndRefuse(remote, options, "rewind");
  DOCEX_ASSIGN(const ObjectId copy, store.repository().objects().ReadRef(kBaseBranchRef));
  // This only spares the next mirror push a refusal.
  if (options.mirror || !copy.empty()) static_cast<void>(remote.CopyBranchHere());
  return {};
}

}  // namespace

Status PrePush(Store& store, Remote& remote, const std::vector<RefUpdate>& updates,
               const PushOptions& options) {
  Repository& repository = store.repository();
  DOCEX_TRY(remote.Refresh());
  DOCEX_ASSIGN(const ObjectId carried, GuardBaseBranch(repository, remote, updates, options));
  ObjectIds pushed;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty()) pushed.insert(update.local_id);
  }
  Checked checked = ReadChecked(repository, remote);
  // Publishing may learn of newer ones.
  const ObjectIds surveyed_tips = remote.tips();
  Survey survey(store);
  DOCEX_TRY(SurveyPush(remote, pushed, checked, survey));
  DOCEX_ASSIGN(const Plan plan, MakePlan(store, remote, survey, remote.bases(), pushed));
  DOCEX_TRY(RefuseOrWarnOfMissing(remote, survey, plan.missing));
  DOCEX_TRY(AnnounceDiscarded(store, survey, plan));
  for (const RefUpdate& update : updates) {
    if (update.local_id.empty() || !update.remote_ref.starts_with("refs/heads/")) continue;
    if (const Status warned = WarnOfUntracked(store, update, survey); !warned.ok()) {
      Tell("warning: " + warned.error().message);
    }
  }
  if (!plan.send.empty()) DOCEX_TRY(Publish(store, remote, plan, carried, options));
  checked.tips = Union(pushed, surveyed_tips);
  for (const auto& [blob, need] : survey.needs()) checked.needs.insert(blob);
  if (!options.dry_run) WriteChecked(repository, remote, checked);
  return {};
}

}  // namespace docex
