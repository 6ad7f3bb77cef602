#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/cli/units.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/git_docex/upkeep/remotes.h"
#include "plugin/git_docex/upkeep/unconverted.h"

namespace docex {
namespace {

// Finding the path of a lost blob takes a walk through the history.
constexpr size_t kMaxLocated = 5;

// Rebuilds each version once, from its base and never from the cache.
class Verifier {
 public:
  explicit Verifier(VersionStore& store) : store_(store) {}

  Status Run(bool strict) {
    DOCEX_TRY(FindVersions());
    DOCEX_TRY(LinkVersions());
    for (const ObjectId& root : children_[ObjectId()]) Verify(root, {});
    bar_.Erase();
    DOCEX_TRY(CheckNothingIsMissing());
    DOCEX_ASSIGN(const std::vector<Entry> tracked, ListCurrentFiles());
    const Status converted = CheckConverted(store_, tracked, strict);
    if (broken_ > 0) {
      if (!converted.ok() && !converted.error().message.empty()) Tell(converted.error().message);
      return Error{Fault::kIo, fmt::format("{} of {} cannot be rebuilt", FormatCount(broken_),
                                           FormatCount(versions_.size(), "stored version"))};
    }
    DOCEX_TRY(converted);
    return Print(fmt::format("Rebuilt {}: all are sound.\n",
                             FormatCount(versions_.size(), "stored version")));
  }

 private:
  Status FindVersions() {
    const Range all{.options = {fmt::format("--exclude=*/{}", kBaseBranch),
                                fmt::format("--exclude={}", kFirstBasesRef),
                                fmt::format("--exclude={}", kKeepRef), "--all",
                                "--indexed-objects"}};
    DOCEX_TRY(WalkBlobs(store_.git(), all, [this](const FoundBlob& blob) { return Note(blob); }));
    DOCEX_ASSIGN(ObjectIds trees, ListAbsentTrees(store_.git(), all));
    absent_.merge(trees);
    // Only the newest stash is a ref.
    const Result<std::string> stashes = store_.git().Run({"rev-list", "-g", "refs/stash", "--"});
    Range stashed;
    if (stashes.ok()) {
      for (const std::string_view id : Split(*stashes, '\n')) stashed.include.emplace(id);
    }
    return WalkBlobs(store_.git(), stashed, [this](const FoundBlob& blob) { return Note(blob); });
  }

  // Only a partial clone may lack objects, and only those that its remote has promised.
  Status CheckNothingIsMissing() const {
    if (absent_.empty()) return {};
    std::vector<std::string> lines;
    if (store_.repository().is_partial()) {
      const Result<std::string> walked = store_.git().Run(
          {"rev-list", "--quiet", "--objects", "--all", "--missing=allow-promisor"});
      if (walked.ok()) return {};
      lines.push_back(walked.error().message);
    } else {
      for (const ObjectId& id : absent_)
        lines.push_back(lines.size() < kMaxLocated ? Locate(id) : id);
    }
    return Error{Fault::kIo,
                 fmt::format("this clone has lost objects that were committed:{}\n"
                             "If they were pushed, `git fetch --refetch` brings them back. If not, "
                             "run `git hash-object -w PATH` on a good copy, or commit it again.",
                             Indented(lines))};
  }

  std::string Locate(const ObjectId& id) const {
    const Result<std::string> path =
        store_.git().RunForLine({"log", "--all", "-1", "--format=", "--name-only", "--no-renames",
                                 "--no-show-signature", "--find-object=" + id.hex()});
    return path.ok() && !path->empty() ? fmt::format("'{}' (blob {})", FirstLine(*path), id) : id;
  }

  Result<std::vector<Entry>> ListCurrentFiles() const {
    const Repository& repository = store_.repository();
    if (!repository.work_tree().empty() && Exists(repository.index_file())) {
      return ListTrackedFiles(repository);
    }
    DOCEX_ASSIGN(const ObjectId head, Resolve(store_.git(), "HEAD^{commit}"));
    return head.empty() ? std::vector<Entry>() : ListTrackedAfterMerge(store_, head, head);
  }

  bool Note(const FoundBlob& blob) {
    if (blob.absent) absent_.insert(blob.id);
    if (blob.absent) return true;
    const Result<BlobInfo> info = store_.ExamineReadable(blob.id);
    if (info.ok() && info->kind != BlobKind::kStored) return true;
    if (!paths_.emplace(blob.id, blob.path).second) return true;
    versions_[blob.id] = info.ok() ? info->header : nullptr;
    if (!info.ok()) Report(blob.id, info.error());
    return true;
  }

  // Arranges the versions and their bases as a forest under "".
  Status LinkVersions() {
    std::vector<const StoredHeader*> headers;
    for (const auto& [id, header] : versions_) {
      if (header != nullptr) headers.push_back(header);
    }
    DOCEX_TRY(store_.FetchNeeds(headers));
    ObjectIds needed;
    for (const auto& [id, header] : versions_) {
      if (header == nullptr) continue;
      Result<Needs> needs = store_.NeedsOf(*header);
      if (const Status complete = needs.ok() ? store_.RequireComplete(*needs) : needs.error();
          !complete.ok()) {
        Report(id, complete.error());
        continue;
      }
      needed.merge(needs->present);
      ObjectId child = id;
      for (const ObjectId& base : header->chain) {
        paths_.emplace(base, paths_.at(id));
        children_[base].insert(std::exchange(child, base));
      }
      children_[ObjectId()].insert(child);
    }
    // A read-only repository can still be checked.
    static_cast<void>(Keep(store_.repository(), needed));
    return {};
  }

  Result<Input> Rebuild(const ObjectId& id, ByteView base) {
    DOCEX_ASSIGN(Input blob, store_.Load(id));
    if (!IsStoredBlob(blob.view())) return blob;
    DOCEX_ASSIGN(const StoredBlob stored, DecodeStoredBlob(blob.view()));
    return store_.Decode(stored, base);
  }

  void Verify(const ObjectId& id, ByteView base) {
    const Result<Input> file = Rebuild(id, base);
    bar_.callback()(static_cast<double>(++done_) / static_cast<double>(paths_.size()));
    if (!file.ok()) return ReportAll(id, file.error());
    for (const ObjectId& child : children_[id]) Verify(child, file->view());
  }

  void ReportAll(const ObjectId& id, const Error& error) {
    if (versions_.contains(id)) Report(id, error);
    for (const ObjectId& child : children_[id]) ReportAll(child, error.About("base " + id.hex()));
  }

  void Report(const ObjectId& id, const Error& error) {
    ++broken_;
    bar_.Erase();
    Tell(fmt::format("'{}' (blob {}): {}", paths_.at(id), id, error.message));
  }

  VersionStore& store_;
  ProgressBar bar_{"rebuilding"};
  std::map<ObjectId, const StoredHeader*> versions_;  // Null where the header is damaged.
  BlobPaths paths_;
  ObjectIds absent_;
  std::map<ObjectId, ObjectIds> children_;
  size_t done_ = 0;
  size_t broken_ = 0;
};

// The needs that the remote's branch of bases does not hold.
Result<ObjectIds> FindGaps(VersionStore& store, Remote& remote, NeededBlobs& needs) {
  DOCEX_ASSIGN(ObjectIds held, remote.Holding(IdsOf(needs)));
  if (store.repository().is_shallow()) {
    DOCEX_ASSIGN(ObjectIds listed, remote.Listed());
    held.merge(listed);
  }
  return Difference(IdsOf(needs), held);
}

Status CheckRemote(VersionStore& store, Remote& remote) {
  DOCEX_TRY(DownloadRemote(store, remote));
  DOCEX_ASSIGN(Survey survey, SurveyRemote(store, remote, {}, store.settings().keep_all_bases));
  DOCEX_ASSIGN(ObjectIds missing, FindGaps(store, remote, survey.needs()));
  if (!survey.newer().empty()) {
    Tell(fmt::format("'{}' holds blobs in a newer format, whose needs this docex cannot check:{}",
                     remote.name(), ListBlobs(survey.newer())));
    if (missing.empty()) return Error{Fault::kIo, "upgrade docex, and run this again"};
  }
  if (missing.empty()) {
    return Print(fmt::format("'{}' holds all that its history needs, with {} on branch {}.\n",
                             remote.name(), FormatCount(survey.needs().size(), "base"),
                             kBaseBranch));
  }
  DOCEX_ASSIGN(const BlobPaths found, FindInHistory(remote.History(), {remote.tips()}, missing));
  const ObjectIds exposed = IdsOf(found);
  missing = Difference(missing, exposed);
  if (!missing.empty()) {
    Tell(fmt::format("missing on '{}':{}", remote.name(), ListNeeds(survey.needs(), missing)));
  }
  if (!exposed.empty()) {
    Tell(fmt::format("not on branch {} of '{}', so lost if its history is rewritten:{}",
                     kBaseBranch, remote.name(), ListNeeds(survey.needs(), exposed)));
  }
  return Error{Fault::kIo,
               fmt::format("to repair it, run `git docex push {}` in a clone that has these bases",
                           remote.name())};
}

Status RunFsck(VersionStore& store, const std::optional<std::string>& name, bool strict) {
  if (!name) return Verifier(store).Run(strict);
  if (strict)
    return Error{Fault::kUsage, "--strict looks at this clone's files; leave out --remote"};
  DOCEX_ASSIGN(std::vector<Remote> remotes, PushTargets(store.repository(), *name));
  for (Remote& remote : remotes) DOCEX_TRY(CheckRemote(store, remote));
  return {};
}

}  // namespace

Command FsckCommand() {
  const auto remote = std::make_shared<std::optional<std::string>>();
  const auto strict = std::make_shared<bool>();
  return {
      .name = "fsck",
      .summary = "Rebuild every stored version, or check that a remote holds every base",
      .options = {{"--remote", remote.get(), "Check this remote or URL instead", "NAME"},
                  {"--strict", strict.get(),
                   "Also fail on a tracked file that was committed without docex"}},
      .details =
          R"(It covers all refs, stashes and indexes, and fetches the bases that are missing here.
It also fails on a lost object, and on a Git LFS pointer among the current tracked files.
With --remote it covers all branches and tags of the remote. It exits with 1 if it finds a gap.)",
      .run = WithStore(
          [remote, strict](VersionStore& store) { return RunFsck(store, *remote, *strict); })};
}

}  // namespace docex
