#include "plugin/filter/store/fetch.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/places.h"
#include "plugin/git/running_command.h"
#include "plugin/git/text.h"

namespace docex {
namespace {

// A server refuses a whole request for one blob that it lacks, and names only that one.
constexpr std::string_view kLacks = "not our ref ";
constexpr size_t kMaxRefusals = 32;
// Each try repeats the whole list, so a long one gets few before we ask for the branch instead.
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

std::vector<std::string> Sources(const Repository& repository) {
  std::vector<std::string> sources = repository.Remotes();
  const std::optional<std::string> pulled = PullSource();
  if (pulled && std::ranges::count(sources, *pulled) == 0) sources.push_back(*pulled);
  return sources;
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

Result<ObjectIds> BlobFetcher::Fetch(const ObjectIds& blobs) {
  DOCEX_ASSIGN(ObjectIds wanted, Absent(blobs));
  std::erase_if(wanted, [this](const ObjectId& id) { return !asked_.insert(id).second; });
  if (wanted.empty()) return wanted;
  ObjectIds absent = wanted;
  for (const std::string& remote : Sources(repository_)) {
    if (absent.empty()) break;
    DOCEX_TRY(FetchFrom(remote, absent));
    DOCEX_ASSIGN(absent, Absent(absent));
  }
  return Difference(std::move(wanted), absent);
}

Status BlobFetcher::FetchFrom(const std::string& remote, ObjectIds blobs) {
  // Only version 2 lets us ask by id. Telling of our commits would make the server leave out the
  // blobs that a partial clone of them lacks.
  const Git by_id =
      repository_.GitWith({"-c", "protocol.version=2", "-c", "fetch.negotiationAlgorithm=noop"});
  const size_t tries = std::min(kMaxRefusals, 1 + kMaxRepeatedIds / blobs.size());
  for (size_t tried = 0; tried < tries; ++tried) {
    DOCEX_ASSIGN(const Completed fetched, FetchQuietly(by_id, remote, Lines(blobs)));
    if (fetched.exit_code == 0) return {};
    const size_t at = fetched.errors.find(kLacks);
    if (at == std::string::npos ||
        blobs.erase(fetched.errors.substr(at + kLacks.size(), blobs.begin()->size())) == 0) {
      break;
    }
    if (blobs.empty()) return {};
  }
  DOCEX_ASSIGN(const Completed branch, FetchQuietly(repository_.git(), remote, kBaseBranchRef));
  if (branch.exit_code != 0) {
    trouble_ += fmt::format("\n  asking '{}' failed: {}", remote, FirstLine(branch.errors));
  }
  return {};
}

Result<ObjectIds> BlobFetcher::Absent(const ObjectIds& blobs) {
  ObjectIds absent;
  for (const ObjectId& id : blobs) {
    DOCEX_ASSIGN(const bool has, repository_.objects().Has(id));
    if (!has) absent.insert(id);
  }
  return absent;
}

}  // namespace docex
