#include "hooks/remote.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/fetch.h"
#include "plugin/filter/store/keep.h"
#include "plugin/filter/store/remote_notes.h"
#include "plugin/filter/store/trunk.h"

namespace docex {
namespace {

constexpr std::string_view kHeads = "refs/heads/";

ObjectId ValueOr(const std::map<std::string, ObjectId>& refs, const std::string& ref) {
  const auto found = refs.find(ref);
  return found != refs.end() ? found->second : ObjectId();
}

}  // namespace

Status Succeeded(const Result<Completed>& completed, std::string_view action) {
  DOCEX_TRY(completed);
  if (completed->exit_code == 0) return {};
  const std::string& said = completed->errors;
  return Error{Fault::kIo, fmt::format("cannot {}:\n{}", action,
                                       said.substr(0, said.find_last_not_of('\n') + 1))};
}

Remote::Remote(Repository& repository, std::string name, std::string url)
    : repository_(repository), name_(std::move(name)), url_(std::move(url)) {}

// The alias has the remote's transport settings, but not its other URLs, refspecs or `mirror`.
Git Remote::GitFor(const std::vector<std::string>& options,
                   const ScratchRepository::Environment& more) const {
  // git rewrites a URL once, and ours has been. Making it the result of a rewrite keeps it as it
  // is.
  const bool fits_a_key = url_.find('\n') == std::string::npos;
  std::vector<std::string> all{"-c",
                               fmt::format("remote.{}.url={}", kAlias, fits_a_key ? kAlias : url_)};
  if (fits_a_key) all.push_back(fmt::format("--config-env=url.{}.insteadOf=DOCEX_ALIAS", url_));
  ScratchRepository::Environment environment = more;
  environment["DOCEX_ALIAS"] = kAlias;
  for (const char* key : {"uploadpack", "receivepack", "proxy", "proxyauthmethod", "vcs"}) {
    if (const auto value = repository_.Config(fmt::format("remote.{}.{}", name_, key))) {
      all.insert(all.end(), {"-c", fmt::format("remote.{}.{}={}", kAlias, key, *value)});
    }
  }
  for (const std::string& option : options) all.insert(all.end(), {"-c", option});
  return repository_.GitWith(all, environment);
}

Git Remote::GitAtBases(const std::vector<std::string>& options,
                       const ScratchRepository::Environment& more) const {
  ScratchRepository::Environment environment = more;
  if (scratch_) environment.insert(scratch_->environment().begin(), scratch_->environment().end());
  return GitFor(options, environment);
}

void Remote::Forget() {
  refs_.clear();
  tips_.clear();
  default_ref_.clear();
  branch_ = first_bases_ = {};
  scratch_.reset();
}

Status Remote::ReadTrackingRefs() {
  if (!last_fetched_.empty() || !repository_.Config(fmt::format("remote.{}.url", name_))) return {};
  const std::string prefix = TrackingRef("");
  DOCEX_ASSIGN(
      const std::string listing,
      repository_.git().Run({"for-each-ref", "--format=%(objectname) %(refname)", prefix}));
  for (const std::string_view line : Split(listing, '\n')) {
    const size_t space = line.find(' ');
    const std::string_view branch = line.substr(space + 1 + prefix.size());
    if (branch != "HEAD")
      last_fetched_[fmt::format("{}{}", kHeads, branch)] = ObjectId(line.substr(0, space));
  }
  return {};
}

// Of the remote-tracking branches it believes only the trunk and the branch of bases. Any other
// may have been deleted since, and its bases dropped.
Status Remote::Assume(const std::vector<RefUpdate>& updates) {
  Forget();
  DOCEX_TRY(ReadTrackingRefs());
  // A branch that we track and that the remote lacks hints at a new server.
  const bool believable =
      !last_fetched_.empty() &&
      std::ranges::none_of(updates,
                           [this](const RefUpdate& update) {
                             return update.creates() && last_fetched_.contains(update.remote_ref);
                           }) &&
      TracksPushUrl(repository_, name_);
  std::map<std::string, ObjectId> refs;
  if (believable) {
    DOCEX_ASSIGN(const Trunk trunk, FindTrunkOf(repository_, name_));
    if (!trunk.tip.empty()) refs[fmt::format("{}{}", kHeads, trunk.branch)] = trunk.tip;
    branch_ = ValueOr(last_fetched_, kBaseBranchRef);
    DOCEX_ASSIGN(const ObjectId tag, repository_.objects().ReadRef(kFirstBasesRef));
    // The tag goes from the remote when the branch comes, but not from its clones.
    if (branch_.empty()) first_bases_ = tag;
    tracked_ = !trunk.tip.empty() && TracksEveryBranch();
    fetched_trunk_ = trunk.tip;
  }
  for (const RefUpdate& update : updates) {
    if (!update.creates()) refs[update.remote_ref] = update.remote_id;
  }
  for (const auto& [ref, id] : refs) DOCEX_TRY(NoteRef(ref, id));
  return {};
}

Status Remote::Refresh() {
  constexpr std::string_view kSymbolic = "ref: ";
  const Result<Completed> listed = GitFor().Try({"ls-remote", "--symref", kAlias});
  DOCEX_TRY(Succeeded(listed, fmt::format("list the refs of '{}'", name_)));
  Forget();
  DOCEX_TRY(ReadTrackingRefs());
  refreshed_ = true;
  for (const std::string_view line : Split(listed->output, '\n')) {
    const std::vector<std::string_view> words = Split(line, '\t');
    if (words.size() != 2 || words[1].ends_with("^{}")) continue;
    if (words[0].starts_with(kSymbolic)) {
      if (words[1] == "HEAD") default_ref_ = words[0].substr(kSymbolic.size());
    } else if (words[1].starts_with(kHeads) || words[1].starts_with("refs/tags/")) {
      DOCEX_TRY(NoteRef(std::string(words[1]), ObjectId(words[0])));
    }
  }
  if (!refs_.contains(default_ref_)) default_ref_.clear();
  RememberDefaultBranch();
  return {};
}

Status Remote::NoteRef(const std::string& ref, const ObjectId& id) {
  if (HoldsBases(ref)) {
    (ref == kBaseBranchRef ? branch_ : first_bases_) = id;
    return {};
  }
  refs_[ref] = id;
  DOCEX_ASSIGN(const bool known, repository_.objects().Has(id));
  if (known) tips_.insert(id);
  return {};
}

// So that the filter and later pushes agree with the remote on which branch is the trunk. This only
// saves work, so a failure is let pass.
void Remote::RememberDefaultBranch() {
  const ObjectId tracked = ValueOr(last_fetched_, default_ref_);
  if (tracked.empty() || tracked != Find(default_ref_)) return;
  ConfirmRemoteUrl(repository_, name_);
  const Result<Trunk> guessed = FindTrunkOf(repository_, name_);
  const Result<ObjectId> head = repository_.objects().ReadRef(TrackingRef("HEAD"));
  const std::string branch = default_ref_.substr(kHeads.size());
  if (guessed.ok() && guessed->branch != branch && head.ok() && head->empty()) {
    static_cast<void>(
        repository_.git().Try({"symbolic-ref", TrackingRef("HEAD"), TrackingRef(branch)}));
  }
}

bool Remote::Has(const ObjectId& id) const {
  const Result<bool> has = repository_.objects().Has(id);
  return has.ok() && *has;
}

ObjectId Remote::Find(const std::string& ref) const { return ValueOr(refs_, ref); }

ObjectId Remote::FindLastKnown(const std::string& ref) const {
  ObjectId id = Find(ref);
  return id.empty() || tips_.contains(id) ? id : ValueOr(last_fetched_, ref);
}

bool Remote::has_branch() const {
  const auto first = refs_.lower_bound(std::string(kHeads));
  return first != refs_.end() && first->first.starts_with(kHeads);
}

ObjectIds Remote::LikelyTips() const {
  ObjectIds tips = tips_;
  for (const auto& [ref, id] : last_fetched_) {
    if (ref == kBaseBranchRef) continue;
    if (refreshed_ ? FindLastKnown(ref) == id : tracked_) tips.insert(id);
  }
  return tips;
}

ObjectIds Remote::BaseTips() const { return Difference({branch_, first_bases_}, {ObjectId()}); }

Result<ObjectIds> Remote::Holding(const ObjectIds& blobs) const {
  ObjectIds tips = BaseTips();
  std::erase_if(tips, [this](const ObjectId& tip) { return !Has(tip); });
  DOCEX_ASSIGN(const BlobPaths found, FindInHistory(repository_.git(), {.include = tips}, blobs));
  return IdsOf(found);
}

bool Remote::SeesAllBases() const {
  const ObjectIds tips = BaseTips();
  return tips.empty() ||
         (!repository_.is_shallow() && !repository_.is_partial() &&
          std::ranges::all_of(tips, [this](const ObjectId& id) { return Has(id); }));
}

Result<bool> Remote::HasLostBases() const {
  // A shallow clone cannot tell a rewrite from a gap in its own history.
  const ObjectId trunk = NotedTrunkTip(repository_, name_);
  if (!trunk.empty() && !fetched_trunk_.empty() && !repository_.is_shallow()) {
    DOCEX_ASSIGN(const bool forward, IsAncestor(repository_.git(), trunk, fetched_trunk_));
    if (!forward) return true;
  }
  const ObjectId noted = NotedBaseTip(repository_, name_);
  if (noted.empty() || !tracked_ || !SeesAllBases()) return false;
  DOCEX_ASSIGN(const bool forward, IsAncestor(repository_.git(), noted, branch_));
  return !forward;
}

void Remote::NoteTips(bool rewrites_trunk) const {
  // A push that could not look at the trunk leaves the note for one that can.
  if (rewrites_trunk || !fetched_trunk_.empty()) {
    NoteTrunkTip(repository_, name_, rewrites_trunk ? ObjectId() : fetched_trunk_);
  }
  if (tracked_ && SeesAllBases()) NoteBaseTip(repository_, name_, branch_);
}

Result<ObjectIds> Remote::Listed() {
  // Listing a tree that a partial clone lacks would download the bases too.
  const auto lacks_tree = [this](const ObjectId& tip) {
    if (!Has(tip)) return true;
    bool absent = false;
    const auto note = [&](const FoundBlob& blob) { return !(absent |= blob.absent); };
    return repository_.is_partial() &&
           (!WalkBlobs(repository_.git(), {{tip}, {}, {"--no-walk"}}, note).ok() || absent);
  };
  if (!scratch_ && std::ranges::any_of(BaseTips(), lacks_tree)) DOCEX_TRY(FetchBaseTips());
  ObjectIds listed;
  for (const ObjectId& tip : BaseTips()) {
    DOCEX_ASSIGN(ObjectIds more, ReadBaseList(GitAtBases(), tip));
    listed.merge(more);
  }
  return listed;
}

// A tip holds only the list, so this is small whatever the bases weigh.
Status Remote::FetchBaseTips() {
  DOCEX_ASSIGN(ScratchRepository scratch, ScratchRepository::Create(repository_));
  scratch_.emplace(std::move(scratch));
  const Git git = GitAtBases();
  DOCEX_TRY(Succeeded(FetchQuietly(git, kAlias, BaseRefspecs(), {"--depth=1"}),
                      fmt::format("read branch {} of '{}'", kBaseBranch, name_)));
  DOCEX_ASSIGN(branch_, Resolve(git, kBaseBranchRef));
  DOCEX_ASSIGN(first_bases_, Resolve(git, kFirstBasesRef));
  return scratch_->BorrowObjects();
}

Status Remote::Fetch(const ObjectIds& tips, const std::vector<std::string>& options) {
  ObjectIds wanted = tips;
  if (options.empty()) std::erase_if(wanted, [this](const ObjectId& id) { return Has(id); });
  if (wanted.empty()) return {};
  // A partial clone goes on leaving out what it has left out so far.
  std::vector<std::string> settings;
  for (const char* key : {"promisor", "partialclonefilter"}) {
    if (const auto value = repository_.Config(fmt::format("remote.{}.{}", name_, key))) {
      settings.push_back(fmt::format("remote.{}.{}={}", kAlias, key, *value));
    }
  }
  DOCEX_TRY(Succeeded(FetchQuietly(GitFor(settings), kAlias, Lines(wanted), options),
                      fmt::format("fetch from '{}'", name_)));
  for (const auto& [ref, id] : refs_) {
    if (wanted.contains(id)) tips_.insert(id);
  }
  return {};
}

Status Remote::FetchEverything(bool with_bases) {
  ObjectIds wanted = with_bases ? BaseTips() : ObjectIds();
  for (const auto& [ref, id] : refs_) wanted.insert(id);
  if (with_bases) scratch_.reset();
  return Fetch(wanted);
}

Status Remote::CopyBranchHere() {
  DOCEX_ASSIGN(const ObjectId ours, repository_.objects().ReadRef(kBaseBranchRef));
  if (!ours.empty()) DOCEX_TRY(KeepListed(repository_, ours));
  return Succeeded(FetchQuietly(GitFor(), kAlias, fmt::format("+{0}:{0}", kBaseBranchRef)),
                   fmt::format("copy branch {} from '{}'", kBaseBranch, name_));
}

std::string Remote::TrackingRef(const std::string& branch) const {
  return fmt::format("refs/remotes/{}/{}", name_, branch);
}

bool Remote::TracksEveryBranch() const {
  return repository_.Config(fmt::format("remote.{}.fetch", name_)) ==
         fmt::format("+{}*:{}", kHeads, TrackingRef("*"));
}

// It also moves our remote-tracking branch, or our copy of the tag. That only saves work later, so
// a failure is let pass.
void Remote::Moved(const std::string& ref, const ObjectId& tip) {
  (ref == kBaseBranchRef ? branch_ : first_bases_) = tip;
  if (tip.empty()) static_cast<void>(repository_.git().Try({"update-ref", "-d", ref}));
  if (tip.empty() || scratch_ || !TracksEveryBranch()) return;
  const std::string tracking = ref == kBaseBranchRef ? TrackingRef(kBaseBranch) : ref;
  const Result<ObjectId> tracked = repository_.objects().ReadRef(tracking);
  if (!tracked.ok() || (!tracked->empty() && !KeepListed(repository_, *tracked).ok())) return;
  static_cast<void>(repository_.objects().SwapRef(tracking, *tracked, tip));
}

}  // namespace docex
