#include "hooks/remote.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/fetch.h"
#include "plugin/filter/store/keep.h"

namespace docex {
namespace {

constexpr std::string_view kHeads = "refs/heads/";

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

Git Remote::History() const {
  return outline_ ? GitFor({}, outline_->environment()) : repository_.GitAsPushed();
}

Result<std::string> Remote::ListRefs() const {
  Result<Completed> listed = GitFor().Try({"ls-remote", "--symref", kAlias});
  DOCEX_TRY(Succeeded(listed, fmt::format("list the refs of '{}'", name_)));
  return std::move(listed->output);
}

Status Remote::Refresh() {
  constexpr std::string_view kSymbolic = "ref: ";
  DOCEX_ASSIGN(const std::string listed, ListRefs());
  refs_.clear();
  default_ref_.clear();
  default_tip_ = branch_ = first_bases_ = {};
  scratch_.reset();
  for (const std::string_view line : Split(listed, '\n')) {
    const std::vector<std::string_view> words = Split(line, '\t');
    if (words.size() != 2 || words[1].ends_with("^{}")) continue;
    const std::string ref(words[1]);
    if (words[0].starts_with(kSymbolic)) {
      if (ref == "HEAD") default_ref_ = words[0].substr(kSymbolic.size());
    } else if (ref == "HEAD") {
      default_tip_ = ObjectId(words[0]);
    } else if (HoldsBases(ref)) {
      (ref == kBaseBranchRef ? branch_ : first_bases_) = ObjectId(words[0]);
    } else if (ref.starts_with(kHeads) || ref.starts_with("refs/tags/")) {
      refs_[ref] = ObjectId(words[0]);
    }
  }
  // A host may have made the branch of bases its default.
  if (default_tip_ == branch_) default_tip_ = {};
  if (!refs_.contains(default_ref_)) default_ref_.clear();
  const ObjectIds seen = std::exchange(tips_, AllTips());
  std::erase_if(tips_, [&](const ObjectId& tip) { return !seen.contains(tip) && !Has(tip); });
  return {};
}

bool Remote::Has(const ObjectId& id) const {
  const Result<bool> has = repository_.objects().Has(id);
  return has.ok() && *has;
}

ObjectId Remote::Find(const std::string& ref) const {
  const auto found = refs_.find(ref);
  return found != refs_.end() ? found->second : ObjectId();
}

bool Remote::has_branch() const {
  const auto first = refs_.lower_bound(std::string(kHeads));
  return first != refs_.end() && first->first.starts_with(kHeads);
}

ObjectIds Remote::AllTips() const {
  ObjectIds tips = Existing({default_tip_});
  for (const auto& [ref, id] : refs_) tips.insert(id);
  return tips;
}

ObjectIds Remote::LikelyTips() const {
  if (tips_ == AllTips()) return tips_;
  const Result<std::string> tracked = repository_.git().Run(
      {"rev-parse", fmt::format("--exclude=*/{}", kBaseBranch), "--remotes=" + name_});
  const ObjectList fetched = IdsInLines(tracked.ok() ? *tracked : "");
  return Union(Union(tips_, {fetched.begin(), fetched.end()}), ShallowEdge(repository_));
}

Result<ObjectIds> Remote::Holding(const ObjectIds& blobs) const {
  DOCEX_ASSIGN(const ObjectIds tips, repository_.objects().Present(BaseTips()));
  DOCEX_ASSIGN(const BlobPaths found, FindInHistory(repository_.git(), {.include = tips}, blobs));
  return IdsOf(found);
}

bool Remote::SeesAllBases() const {
  const ObjectIds tips = BaseTips();
  return tips.empty() ||
         (repository_.is_whole() &&
          std::ranges::all_of(tips, [this](const ObjectId& id) { return Has(id); }));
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
  if (wanted.contains(branch_)) scratch_.reset();
  tips_.merge(Difference(wanted, BaseTips()));
  return {};
}

Status Remote::FetchOutline(const ObjectIds& tips) {
  if (tips.empty() || (outline_ && std::ranges::includes(tips_, tips))) return {};
  DOCEX_ASSIGN(ScratchRepository outline, ScratchRepository::Create(repository_));
  // The fetch takes what it borrows to be whole.
  if (repository_.is_whole()) DOCEX_TRY(outline.BorrowObjects());
  DOCEX_TRY(Succeeded(
      FetchQuietly(GitFor({}, outline.environment()), kAlias, Lines(tips), {"--filter=blob:none"}),
      fmt::format("fetch from '{}'", name_)));
  DOCEX_TRY(outline.BorrowObjects());
  outline_.emplace(std::move(outline));
  tips_.insert(tips.begin(), tips.end());
  return {};
}

Status Remote::CopyBranchHere() {
  DOCEX_ASSIGN(const ObjectId ours, repository_.objects().ReadRef(kBaseBranchRef));
  if (!ours.empty()) DOCEX_TRY(KeepListed(repository_, ours));
  return Succeeded(FetchQuietly(GitFor(), kAlias, fmt::format("+{0}:{0}", kBaseBranchRef)),
                   fmt::format("copy branch {} from '{}'", kBaseBranch, name_));
}

// It also moves our remote-tracking branch, or our copy of the tag. That only saves work later, so
// a failure is let pass.
void Remote::Moved(const std::string& ref, const ObjectId& tip) {
  (ref == kBaseBranchRef ? branch_ : first_bases_) = tip;
  if (tip.empty()) static_cast<void>(repository_.git().Try({"update-ref", "-d", ref}));
  const std::string prefix = fmt::format("refs/remotes/{}/", name_);
  const bool tracks_all = repository_.Config(fmt::format("remote.{}.fetch", name_)) ==
                          fmt::format("+{}*:{}*", kHeads, prefix);
  if (tip.empty() || scratch_ || !tracks_all) return;
  const std::string tracking = ref == kBaseBranchRef ? prefix + kBaseBranch : ref;
  const Result<ObjectId> tracked = repository_.objects().ReadRef(tracking);
  if (!tracked.ok() || (!tracked->empty() && !KeepListed(repository_, *tracked).ok())) return;
  static_cast<void>(repository_.objects().SwapRef(tracking, *tracked, tip));
}

}  // namespace docex
