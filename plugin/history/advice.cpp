#include "plugin/history/advice.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "plugin/cli/program.h"
#include "plugin/filter/store/census.h"
#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

constexpr size_t kMaxTagsInCommand = 8;
constexpr std::string_view kBranches = "refs/heads/";

bool HasRef(const Repository& repository, const std::string& ref) {
  const Result<ObjectId> id = Resolve(repository.git(), ref);
  return id.ok() && !id->empty();
}

// Whether `commit` is in the history of one of `tips`.
Result<bool> IsAmong(const Git& git, const ObjectId& commit, const ObjectIds& tips) {
  DOCEX_ASSIGN(const ObjectList beyond, ListCommits(git, {{commit}, tips, {"--max-count=1"}}));
  return beyond.empty();
}

struct Push {
  Words refspecs;
  bool rewrites = false;  // Whether the remote is known to have a commit that was replaced.
};

Result<Push> PlanBranches(const Repository& repository, const std::string& remote,
                          const Refs& tracked, const RefMoves& moves) {
  const Git& git = repository.git();
  DOCEX_ASSIGN(const ObjectId backup, Resolve(git, kBackupRef));
  Push push;
  std::vector<std::string> ahead;
  for (const auto& [ref, from, to] : moves) {
    if (!ref.starts_with(kBranches)) continue;
    const std::string name = fmt::format("{}/{}", remote, ref.substr(kBranches.size()));
    if (const auto theirs = tracked.find("refs/remotes/" + name); theirs != tracked.end()) {
      DOCEX_ASSIGN(const bool stays, IsAmong(git, theirs->second, {to}));
      DOCEX_ASSIGN(const bool replaced,
                   stays ? false : IsAmong(git, theirs->second, Existing({from, backup})));
      push.rewrites |= replaced;
      if (!stays && !replaced) {
        ahead.push_back(name);
        continue;
      }
    }
    push.refspecs.push_back(ref);
  }
  if (!ahead.empty()) {
    Tell("warning: a forced push would drop commits that only these have:" + Indented(ahead));
  }
  return push;
}

}  // namespace

std::string ShellWord(const std::string& text) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) || std::strchr("/._-=+", c); };
  return std::ranges::all_of(text, is_plain) ? text : ShellQuote(text);
}

std::string PushRemote(const Repository& repository) {
  const std::vector<std::string> remotes = repository.Remotes();
  const std::string ref = CurrentRef(repository);
  const Result<std::string> answer =
      repository.git().RunForLine({"for-each-ref", "--format=%(push:remotename)", ref});
  Words candidates{answer.ok() ? *answer : "", "origin"};
  candidates.insert(candidates.end(), remotes.begin(), remotes.end());
  std::erase_if(candidates,
                [&](const auto& name) { return std::ranges::count(remotes, name) == 0; });
  // A branch may follow one remote, and have been pushed to another.
  const std::string branch = ref.starts_with("refs/heads/") ? ref.substr(ref.find('/', 5)) : "";
  for (const std::string& remote : candidates) {
    if (HasRef(repository, fmt::format("refs/remotes/{}{}", remote, branch))) return remote;
  }
  return candidates.empty() ? "" : candidates.front();
}

Result<std::string> PushCommand(const Repository& repository, const std::string& remote,
                                const RefMoves& moves) {
  if (remote.empty()) return std::string();
  DOCEX_ASSIGN(const Refs tracked, ListRefs(repository.git(), {"refs/remotes/" + remote}));
  DOCEX_ASSIGN(Push push, PlanBranches(repository, remote, tracked, moves));
  // Git keeps no record of a remote's tags, so a lease cannot cover them.
  Words tags;
  for (const RefMove& move : moves) {
    if (move.ref.starts_with("refs/tags/")) tags.push_back("+" + move.ref);
  }
  if (tags.size() > kMaxTagsInCommand) {
    tags = {"+refs/tags/*"};
    // A bare clone's copy may be out of date.
    if (HasRef(repository, kFirstBasesRef)) tags.push_back(fmt::format("^{}", kFirstBasesRef));
  }
  push.refspecs.insert(push.refspecs.end(), tags.begin(), tags.end());
  if (push.refspecs.empty()) return std::string();

  std::string command = "git";
  // Such a remote takes no refspec, and a mirror push would also try the host's own refs.
  if (const std::string key = "remote." + remote + ".mirror"; repository.ConfigFlag(key) == true) {
    command += " -c " + ShellWord(key + "=false");
  }
  command += " push";
  if (push.rewrites) command += " --force-with-lease";
  // Without remote-tracking refs, as in a bare clone, the remote may have any of the old commits.
  if (tracked.empty()) {
    ObjectIds old_tips, new_tips;
    for (const RefMove& move : moves) {
      old_tips.insert(move.from);
      new_tips.insert(move.to);
    }
    DOCEX_ASSIGN(const ObjectList dropped,
                 ListCommits(repository.git(), {old_tips, new_tips, {"--max-count=1"}}));
    if (!dropped.empty()) command += " --force";
  }
  command += " " + ShellWord(remote);
  for (const std::string& refspec : push.refspecs) command += " " + ShellWord(refspec);
  return command;
}

std::string ResetCommand(const Repository& repository, const RefMove& move) {
  if (!repository.work_tree().empty()) return "git reset --keep " + move.from.Short();
  return fmt::format("git update-ref {} {}", ShellWord(move.ref), move.from.Short());
}

}  // namespace docex
