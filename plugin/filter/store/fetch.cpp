#include "plugin/filter/store/fetch.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/places.h"
#include "plugin/git/command.h"
#include "plugin/git/running_command.h"

namespace docex {
namespace {

// A server refuses a whole request for one blob that it lacks, and names only that one.
constexpr std::string_view kLacks = "not our ref ";
constexpr size_t kMaxRefusals = 32;
// Each try repeats the whole list, so a long one gets few before we fetch history instead.
constexpr size_t kMaxRepeatedIds = 16384;

constexpr std::string_view kPullOptionsWithValue =
    "-s --strategy -X --strategy-option -o --server-option --cleanup --upload-pack --depth "
    "--deepen --shallow-since --shallow-exclude --refmap --negotiation-tip";

// What a `git pull` that we run under pulls from, if its command line says. It may be a bare URL.
std::optional<std::string> PullSource() {
  const auto words = FindRunningCommand("pull").value_or(std::vector<std::string>());
  for (size_t at = 0; at < words.size(); ++at) {
    if (!words[at].starts_with('-')) return words[at];
    if (std::ranges::count(Split(kPullOptionsWithValue, ' '), words[at]) > 0) ++at;
  }
  return std::nullopt;
}

bool Reaches(const Repository& repository, const std::string& remote, std::string url) {
  const std::string own = repository.Config(fmt::format("remote.{}.url", remote)).value_or(remote);
  return own == url || own == (url += ".git") || own == url + "/";
}

// Remotes' names, and then the other URLs that a commit may have come from.
std::vector<std::string> Sources(const Repository& repository) {
  std::vector<std::string> sources = repository.Remotes();
  const auto add = [&](const std::string& url) {
    const auto is_it = [&](const std::string& source) {
      return source == url || Reaches(repository, source, url);
    };
    const bool is_new = std::ranges::none_of(sources, is_it);
    if (is_new) sources.push_back(url);
    return is_new;
  };
  if (const std::optional<std::string> pulled = PullSource()) add(*pulled);
  for (const std::string& url : LastFetchedUrls(repository)) {
    // git left any ".git" out of its note. Only a web server may insist on it.
    if (add(url) && url.starts_with("http")) sources.push_back(url + ".git");
  }
  return sources;
}

// One fetch from a server that gives no blob by its id.
struct Step {
  std::string refspecs;
  std::vector<std::string> options;
};

// From the least to the most. A base is on the branch of bases, or most likely not far down the
// trunk. `deepen` is for a clone that lacks some of the history behind what it has.
std::vector<Step> StepsThroughHistory(bool deepen) {
  std::vector<Step> steps{{BaseRefspecs(), {}}};
  const std::string branches = "+refs/heads/*:refs/heads/*\n+refs/tags/*:refs/tags/*\n";
  if (!deepen) {
    steps.push_back({branches, {}});
    return steps;
  }
  for (const char* depth : {"--depth=16", "--depth=256"}) {
    steps.push_back({"+HEAD:refs/docex-head\n", {depth}});
  }
  // To git, this depth means all.
  steps.push_back({branches, {"--depth=2147483647"}});
  return steps;
}

}  // namespace

Result<Completed> FetchQuietly(const Git& git, const std::string& remote, const std::string& wanted,
                               const std::vector<std::string>& options) {
  std::vector<std::string> command{"fetch",      "--quiet",
                                   "--no-tags",  "--no-write-fetch-head",
                                   "--no-prune", "--no-recurse-submodules",
                                   "--refmap=",  "--no-auto-maintenance",
                                   "--stdin",    "--no-write-commit-graph"};
  command.insert(command.end(), options.begin(), options.end());
  command.insert(command.end(), {"--", remote});
  return git.Try(command, wanted);
}

std::string BaseRefspecs() {
  // git takes a pattern that matches nothing, but no name that is missing.
  return fmt::format("+{0}*:{0}*\n+{1}*:{1}*\n", kBaseBranchRef, kFirstBasesRef);
}

// A line of FETCH_HEAD is an id, a tab, a flag, a tab, and "URL" or "branch 'NAME' of URL".
std::vector<std::string> LastFetchedUrls(const Repository& repository) {
  constexpr std::string_view kBeforeUrl = "' of ";
  const Result<std::string> file = repository.git().RunForLine(
      {"rev-parse", "--path-format=absolute", "--git-path", "FETCH_HEAD"});
  const std::string lines = file.ok() ? ReadText(*file) : "";
  std::vector<std::string> urls;
  for (const std::string_view line : Split(lines, '\n')) {
    const size_t tab = line.find('\t', line.find('\t') + 1);
    if (tab == std::string_view::npos) continue;
    const size_t of = line.find(kBeforeUrl, tab);
    const std::string url(line.substr(of == std::string::npos ? tab + 1 : of + kBeforeUrl.size()));
    if (!url.empty() && url != "." && std::ranges::count(urls, url) == 0) urls.push_back(url);
  }
  return urls;
}

Result<ObjectIds> BlobFetcher::Fetch(const ObjectIds& blobs) {
  DOCEX_ASSIGN(ObjectIds wanted, Absent(blobs));
  std::erase_if(wanted, [this](const ObjectId& id) { return !asked_.insert(id).second; });
  if (wanted.empty()) return wanted;
  ObjectIds absent = wanted;
  for (const std::string& remote : Sources(repository_)) {
    if (absent.empty()) break;
    DOCEX_ASSIGN(const bool answered, FetchById(remote, absent));
    if (!answered) DOCEX_TRY(FetchThroughHistory(remote, absent));
    DOCEX_ASSIGN(absent, Absent(absent));
  }
  return Difference(std::move(wanted), absent);
}

// Returns whether the server gave each blob, or said that it lacks it.
Result<bool> BlobFetcher::FetchById(const std::string& remote, ObjectIds blobs) {
  if (downloads_.contains(remote)) return false;
  // Only version 2 lets us ask by id. Telling of our commits would make the server leave out the
  // blobs that a partial clone of them lacks.
  const Git by_id =
      repository_.GitWith({"-c", "protocol.version=2", "-c", "fetch.negotiationAlgorithm=noop"});
  const size_t tries = std::min(kMaxRefusals, 1 + kMaxRepeatedIds / blobs.size());
  for (size_t tried = 0; tried < tries; ++tried) {
    DOCEX_ASSIGN(const Completed fetched, FetchQuietly(by_id, remote, Lines(blobs)));
    if (fetched.exit_code == 0) return true;
    const size_t at = fetched.errors.find(kLacks);
    if (at == std::string::npos || blobs.erase(ObjectId(fetched.errors.substr(
                                       at + kLacks.size(), blobs.begin()->hex().size()))) == 0) {
      break;
    }
    if (blobs.empty()) return true;
  }
  return false;
}

// Fetches ever more into a scratch repository, so that a shallow clone stays as it is.
Status BlobFetcher::FetchThroughHistory(const std::string& remote, ObjectIds blobs) {
  const bool deepen = repository_.is_shallow() || repository_.is_partial();
  if (!downloads_.contains(remote)) {
    DOCEX_ASSIGN(ScratchRepository place, ScratchRepository::Create(repository_));
    if (!deepen) DOCEX_TRY(place.BorrowObjects());
    downloads_.emplace(remote, Download{std::move(place)});
  }
  Download& download = downloads_.at(remote);
  const Git git = repository_.GitWith({}, download.place.environment());
  const std::vector<Step> steps = StepsThroughHistory(deepen);
  std::string failure;
  for (;;) {
    DOCEX_TRY(CopyHere(git, blobs));
    DOCEX_ASSIGN(blobs, Absent(blobs));
    if (blobs.empty()) return {};
    if (download.steps_taken == steps.size()) break;
    const Step& step = steps[download.steps_taken++];
    DOCEX_ASSIGN(const Completed fetched, FetchQuietly(git, remote, step.refspecs, step.options));
    // With nothing to fetch, git fails and says nothing.
    failure = fetched.exit_code == 0 ? "" : FirstLine(fetched.errors);
    // The first step fails only if the server cannot be reached.
    if (!failure.empty() && download.steps_taken == 1) download.steps_taken = steps.size();
  }
  if (!failure.empty()) trouble_ += fmt::format("\n  asking '{}' failed: {}", remote, failure);
  return {};
}

// Copies those of `blobs` that the repository of `from` has.
Status BlobFetcher::CopyHere(const Git& from, const ObjectIds& blobs) {
  DOCEX_ASSIGN(const std::string answers,
               from.Run({"cat-file", "--batch-check=%(objectname)"}, Lines(blobs)));
  ObjectIds there;
  for (const std::string_view line : Split(answers, '\n')) {
    if (!line.ends_with(" missing")) there.emplace(line);
  }
  if (there.empty()) return {};
  DOCEX_ASSIGN(const std::string packs,
               repository_.git().RunForLine(
                   {"rev-parse", "--path-format=absolute", "--git-path", "objects/pack"}));
  // It writes beside its own objects, and then renames. Both are in our git folder.
  DOCEX_TRY(from.Run({"pack-objects", "--quiet", "--window=0", packs + "/pack"}, Lines(there)));
  return {};
}

Result<ObjectIds> BlobFetcher::Absent(const ObjectIds& blobs) {
  DOCEX_ASSIGN(const ObjectIds present, repository_.objects().Present(blobs));
  return Difference(blobs, present);
}

}  // namespace docex
