#include "hooks/remote.h"

#include <fmt/core.h>

#include "hooks/base_commits.h"
#include "plugin/filter/store/base_list.h"
#include "plugin/filter/store/fetch.h"
#include "plugin/filter/store/keep.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// Stands for the one URL, with the remote's transport settings but not its refspecs or `mirror`.
constexpr const char* kAlias = "docex-remote";
constexpr std::string_view kHeads = "refs/heads/";

Status Succeeded(const Result<Completed>& completed, std::string_view action) {
  DOCEX_TRY(completed);
  if (completed->exit_code == 0) return {};
  const std::string& said = completed->errors;
  return Error{Fault::kIo, fmt::format("cannot {}:\n{}", action,
                                       said.substr(0, said.find_last_not_of('\n') + 1))};
}

}  // namespace

Remote::Remote(Repository& repository, std::string name, std::string url)
    : repository_(repository), name_(std::move(name)), url_(std::move(url)) {}

Git Remote::GitFor(const std::vector<std::string>& options, const Environment& more) const {
  // git rewrites a URL once, and ours has been. Making it the result of a rewrite keeps it as it
  // is.
  const bool fits_a_key = url_.find('\n') == std::string::npos;
  std::vector<std::string> all{"-c",
                               fmt::format("remote.{}.url={}", kAlias, fits_a_key ? kAlias : url_)};
  if (fits_a_key) all.push_back(fmt::format("--config-env=url.{}.insteadOf=DOCEX_ALIAS", url_));
  Environment environment = more;
  environment["DOCEX_ALIAS"] = kAlias;
  for (const char* key : {"uploadpack", "receivepack", "proxy", "proxyauthmethod", "vcs"}) {
    if (const auto value = repository_.Config(fmt::format("remote.{}.{}", name_, key))) {
      all.insert(all.end(), {"-c", fmt::format("remote.{}.{}={}", kAlias, key, *value)});
    }
  }
  for (const std::string& option : options) all.insert(all.end(), {"-c", option});
  return repository_.GitWith(all, environment);
}

Status Remote::Refresh() {
  const Result<Completed> listed = GitFor().Try({"ls-remote", "--heads", "--tags", kAlias});
  DOCEX_TRY(Succeeded(listed, fmt::format("list the refs of '{}'", name_)));
  branch_.clear();
  for (ObjectIds* ids : {&bases_, &tips_, &former_tips_, &unknown_tips_}) ids->clear();
  annex_.reset();
  for (const std::string_view line : Split(listed->output, '\n')) {
    const std::vector<std::string_view> words = Split(line, '\t');
    if (words.size() == 2) DOCEX_TRY(NoteRef(ObjectId(words[0]), std::string(words[1])));
  }
  return branch_.empty() ? Status() : ReadBranch();
}

Status Remote::NoteRef(const ObjectId& id, const std::string& ref) {
  if (ref == kBaseBranchRef) {
    branch_ = id;
    return {};
  }
  DOCEX_ASSIGN(const bool known, repository_.objects().Has(id));
  if (known) tips_.insert(id);
  if (!known && !ref.ends_with("^{}")) unknown_tips_.insert(id);
  if (!known && ref.starts_with(kHeads)) {
    const Result<ObjectId> former =
        repository_.objects().ReadRef(TrackingRef(ref.substr(kHeads.size())));
    if (former.ok() && !former->empty()) former_tips_.insert(*former);
  }
  return {};
}

Status Remote::ReadBranch() {
  DOCEX_ASSIGN(const bool known, repository_.objects().Has(branch_));
  Result<ObjectIds> listed = known ? ReadBaseList(repository_.git(), branch_) : ObjectIds();
  if (!known || !listed.ok()) {
    DOCEX_TRY(FetchBranchTip());
    listed =
        ReadBaseList(GitFor({}, {{"GIT_OBJECT_DIRECTORY", annex_->path() + "/objects"}}), branch_);
  }
  DOCEX_ASSIGN(bases_, std::move(listed));
  return {};
}

// The tip holds only the list, so this is small whatever the bases weigh.
Status Remote::FetchBranchTip() {
  DOCEX_ASSIGN(Scratch directory, Scratch::Create(repository_));
  const std::string path = annex_.emplace(std::move(directory)).path();
  Environment inside{{"GIT_DIR", path}};
  for (const char* name : {"GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE",
                           "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES"}) {
    inside[name] = std::nullopt;
  }
  const Git git = GitFor({}, inside);
  DOCEX_TRY(git.Run({"init", "--quiet", "--bare",
                     "--template=", "--object-format=" + repository_.object_format()}));
  DOCEX_TRY(git.Run({"config", "include.path", repository_.common_dir() + "/config"}));
  DOCEX_TRY(Succeeded(FetchQuietly(git, kAlias, fmt::format("{0}:{0}", kBaseBranchRef),
                                   {"--depth=1", "--update-head-ok"}),
                      fmt::format("read branch {} of '{}'", kBaseBranch, name_)));
  DOCEX_ASSIGN(branch_, git.RunForLine({"rev-parse", kBaseBranchRef}));
  return ReplaceFile(path + "/objects/info/alternates", AsBytes("../../../../objects\n"));
}

Status Remote::FetchEverything(bool with_bases) {
  ObjectIds wanted = unknown_tips_;
  if (annex_ && with_bases) wanted.insert(branch_);
  if (wanted.empty()) return {};
  DOCEX_TRY(Succeeded(FetchQuietly(GitFor(), kAlias, Lines(wanted)),
                      fmt::format("fetch from '{}'", name_)));
  return Refresh();
}

Status Remote::CopyBranchHere() {
  DOCEX_ASSIGN(const ObjectId ours, repository_.objects().ReadRef(kBaseBranchRef));
  if (!ours.empty()) DOCEX_TRY(KeepListed(repository_, ours));
  return Succeeded(FetchQuietly(GitFor(), kAlias, fmt::format("+{0}:{0}", kBaseBranchRef)),
                   fmt::format("copy branch {} from '{}'", kBaseBranch, name_));
}

Status Remote::PushBases(const ObjectIds& blobs, const BlobPaths& likely_there, Write write) {
  Environment place;
  if (annex_) place["GIT_OBJECT_DIRECTORY"] = annex_->path() + "/objects";
  DOCEX_ASSIGN(
      const BaseCommits commits,
      MakeBaseCommits(GitFor({}, place), write == Write::kAdd ? branch_ : "", blobs, likely_there));
  const ObjectId& tip = commits.tip;

  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository_));
  DOCEX_ASSIGN(Environment environment,
               GraftsFor(commits.payload, likely_there.empty() ? "" : commits.stand_in, scratch));
  environment.merge(place);
  // Sparse walks and bitmaps overlook grafts. Bases are compressed, and do not resemble each other.
  const Git git =
      GitFor({"advice.graftFileDeprecated=false", "pack.useSparse=false", "pack.useBitmaps=false",
              "push.negotiate=false", "pack.compression=1", "core.bigFileThreshold=1m"},
             environment);
  std::vector<std::string> command{"push", "--quiet", "--no-verify", "--no-follow-tags",
                                   "--recurse-submodules=no"};
  if (write == Write::kReplace) {
    command.push_back(fmt::format("--force-with-lease={}:{}", kBaseBranchRef, branch_));
  }
  command.insert(command.end(), {kAlias, fmt::format("{}:{}", tip, kBaseBranchRef)});
  DOCEX_TRY(Succeeded(git.Try(command), fmt::format("push branch {} to '{}'", kBaseBranch, name_)));
  Track(tip);
  if (write == Write::kReplace) bases_.clear();
  bases_.insert(blobs.begin(), blobs.end());
  branch_ = tip;
  return {};
}

// git leaves a blob out of a push only if it is in a parent that the remote has. So, for this push
// alone, the stand-in is the parent of the payload and of each of the remote's tips. That also cuts
// off the history behind those tips, which a shallow clone or the annex lacks.
Result<Remote::Environment> Remote::GraftsFor(const ObjectId& payload, const ObjectId& stand_in,
                                              const Scratch& scratch) const {
  ObjectIds children;
  for (const ObjectId& tip : tips_) {
    // A tag's commit is among the tips too.
    DOCEX_ASSIGN(const bool is_commit, repository_.objects().HasCommit(tip));
    if (is_commit) children.insert(tip);
  }
  if (!branch_.empty()) children.insert(branch_);
  if (!children.empty()) children.insert(payload);
  std::string grafts;
  for (const ObjectId& id : children) grafts += fmt::format("{} {}\n", id, stand_in);
  DOCEX_ASSIGN(const std::string file, scratch.Write("grafts", AsBytes(grafts)));
  return Environment{{"GIT_GRAFT_FILE", file}, {"GIT_SHALLOW_FILE", ""}};
}

std::string Remote::TrackingRef(const std::string& branch) const {
  return fmt::format("refs/remotes/{}/{}", name_, branch);
}

// As a push by name would. It is only a convenience, so a failure is let pass.
void Remote::Track(const ObjectId& tip) {
  const std::string usual = fmt::format("+{}*:{}", kHeads, TrackingRef("*"));
  if (annex_ || repository_.Config(fmt::format("remote.{}.fetch", name_)) != usual) return;
  const std::string ref = TrackingRef(kBaseBranch);
  const Result<ObjectId> tracked = repository_.objects().ReadRef(ref);
  // Otherwise we might lack part of the history behind `tip`.
  if (!tracked.ok() || (!branch_.empty() && *tracked != branch_)) return;
  if (*tracked != branch_ && !KeepListed(repository_, *tracked).ok()) return;
  static_cast<void>(repository_.objects().SwapRef(ref, *tracked, tip));
}

}  // namespace docex
