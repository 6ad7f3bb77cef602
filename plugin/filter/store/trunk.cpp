#include "plugin/filter/store/trunk.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"

namespace docex {
namespace {

constexpr const char* kUpstream = "upstream";

// `docex.trunk` is BRANCH or REMOTE/BRANCH. Either field of the result may be empty.
Trunk ConfiguredTrunk(const Repository& repository) {
  std::string name = repository.Config("docex.trunk").value_or("");
  for (const std::string_view prefix : {"refs/remotes/", "refs/heads/"}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  for (const std::string& remote : repository.Remotes()) {
    if (name.starts_with(remote + "/")) return {remote, name.substr(remote.size() + 1)};
  }
  return {"", name};
}

}  // namespace

std::string ConfiguredTrunkBranch(const Repository& repository) {
  return ConfiguredTrunk(repository).branch;
}

std::vector<std::string> TrunkBranchNames(const Repository& repository) {
  if (std::string name = ConfiguredTrunkBranch(repository); !name.empty()) return {name};
  std::vector<std::string> names{"main", "master"};
  if (const auto usual = repository.Config("init.defaultbranch")) {
    names.insert(names.begin(), *usual);
  }
  return names;
}

std::vector<std::string> TrunkRemotes(const Repository& repository) {
  if (std::string remote = ConfiguredTrunk(repository).remote; !remote.empty()) return {remote};
  std::vector<std::string> remotes = repository.Remotes();
  const auto prefer = [&](const std::string& name) {
    std::stable_partition(remotes.begin(), remotes.end(),
                          [&](const std::string& each) { return each == name; });
  };
  // Not the current branch's remote, which may be a fork.
  std::vector<std::string> branches = TrunkBranchNames(repository);
  std::ranges::reverse(branches);
  for (const std::string& branch : branches) {
    prefer(repository.Config(fmt::format("branch.{}.remote", branch)).value_or(""));
  }
  prefer(kUpstream);
  return remotes;
}

Result<Trunk> FindTrunkOf(const Repository& repository, const std::string& remote) {
  const Trunk configured = ConfiguredTrunk(repository);
  const std::string prefix = fmt::format("refs/remotes/{}/", remote);
  std::vector<std::string> names = TrunkBranchNames(repository);
  if (configured.branch.empty()) names.insert(names.begin(), "HEAD");
  std::vector<std::string> command{"for-each-ref", "--format=%(refname) %(objectname) %(symref)"};
  for (const std::string& name : names) command.push_back(prefix + name);
  DOCEX_ASSIGN(const std::string listing, repository.git().Run(command));

  for (const std::string& name : names) {
    for (const std::string_view line : Split(listing, '\n')) {
      const std::vector<std::string_view> words = Split(line, ' ');
      const std::string_view ref = words.size() > 2 ? words[2] : words[0];
      if (words.size() < 2 || words[0] != prefix + name || !ref.starts_with(prefix)) continue;
      const std::string branch(ref.substr(prefix.size()));
      // A host may have made the branch of bases its default.
      if (branch == kBaseBranch || branch == "HEAD") continue;
      return Trunk{remote, branch, ObjectId(words[1]),
                   remote == kUpstream || remote == configured.remote};
    }
  }
  return Trunk();
}

Result<Trunk> FindTrunk(const Repository& repository) {
  for (const std::string& remote : TrunkRemotes(repository)) {
    DOCEX_ASSIGN(Trunk trunk, FindTrunkOf(repository, remote));
    if (!trunk.tip.empty()) return trunk;
  }
  return Trunk();
}

Result<std::vector<std::string>> LikelyDefaultRefs(const Repository& repository) {
  std::vector<std::string> refs;
  DOCEX_ASSIGN(const Trunk trunk, FindTrunk(repository));
  if (!trunk.tip.empty()) refs.push_back("refs/heads/" + trunk.branch);
  // A bare clone has no remote-tracking branches, but its HEAD is that of its origin.
  if (repository.work_tree().empty() && ConfiguredTrunkBranch(repository).empty()) {
    const Result<std::string> head = repository.git().RunForLine({"symbolic-ref", "-q", "HEAD"});
    if (head.ok() && !HoldsBases(*head)) refs.push_back(*head);
  }
  for (const std::string& name : TrunkBranchNames(repository)) refs.push_back("refs/heads/" + name);
  return refs;
}

Result<ObjectIds> SharedWithTrunk(const Git& git, const ObjectIds& commits, const ObjectId& trunk) {
  if (trunk.empty() || commits.empty()) return ObjectIds();
  if (commits == ObjectIds{trunk}) return commits;
  DOCEX_ASSIGN(const std::string listing, git.Run({"rev-list", "--boundary", "--stdin"},
                                                  fmt::format("{}^{}\n", Lines(commits), trunk)));
  ObjectIds shared = commits;
  for (const std::string_view line : Split(listing, '\n')) {
    if (line.starts_with('-')) {
      shared.emplace(line.substr(1));
    } else {
      shared.erase(ObjectId(line));
    }
  }
  return shared;
}

}  // namespace docex
