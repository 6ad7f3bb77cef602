// Git LFS checks locks in its own hook, but a clone with no LFS files need not have that, and by
// default it only warns.
#include "plugin/git_docex/called_by_git/locks.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "plugin/cli/program.h"
#include "plugin/filter/store/places.h"
#include "plugin/git/command.h"

namespace docex {
namespace {

using Json = nlohmann::ordered_json;

// A quick look, which spares most pushes the rest.
bool MayHaveLockableFiles(const Repository& repository) {
  return repository.git()
      .Run({"grep", "--quiet", "lockable", "--", ":(glob)**/.gitattributes"})
      .ok();
}

// The paths that the commits which the remote lacks change. A merge counts only for what it changes
// from all of its parents.
Result<std::set<std::string>> ListChangedPaths(const Git& git, const std::string& remote,
                                               const std::vector<RefUpdate>& updates) {
  std::string revisions;
  for (const RefUpdate& update : updates) {
    if (!update.local_id.empty())
      revisions += fmt::format("{}\n^{}\n", update.local_id, update.remote_id);
  }
  DOCEX_ASSIGN(const std::string commits,
               git.Run({"rev-list", "--ignore-missing", "--stdin", "--not", "--remotes=" + remote},
                       revisions));
  DOCEX_ASSIGN(const std::string listing, git.Run({"diff-tree", "--stdin", "-r", "-c", "--root",
                                                   "-z", "--name-only", "--no-commit-id"},
                                                  commits));
  const std::vector<std::string_view> paths = Split(listing, '\0');
  return std::set<std::string>(paths.begin(), paths.end());
}

Result<std::set<std::string>> KeepLockable(const Git& git, const std::set<std::string>& paths) {
  std::string questions;
  for (const std::string& path : paths) questions += path + '\0';
  DOCEX_ASSIGN(const std::string answers,
               git.Run({"check-attr", "--stdin", "-z", "filter", "lockable"}, questions));
  // The path, the attribute and its value, for each of the two.
  constexpr size_t kFields = 6;
  const std::vector<std::string_view> fields = Split(answers, '\0');
  std::set<std::string> lockable;
  for (size_t i = 0; i + kFields <= fields.size(); i += kFields) {
    if (fields[i + 2] == kDriverName && fields[i + 5] == "set") lockable.emplace(fields[i]);
  }
  return lockable;
}

// `name` is a JSON pointer. Empty if there is no such text.
std::string TextAt(const Json& object, const char* name) {
  const Json::json_pointer place(name);
  return object.contains(place) && object[place].is_string() ? object[place].get<std::string>()
                                                             : "";
}

// The owner of each lock that is not ours, by path.
Result<std::map<std::string, std::string>> AskForOthersLocks(const Git& git,
                                                             const std::string& remote) {
  // With --json, git-lfs reports a failure as "no locks". So we ask without, and then read its
  // cache.
  std::vector<std::string> command{"lfs", "locks", "--verify", "--remote=" + remote};
  DOCEX_ASSIGN(const Completed asked, git.Try(command));
  if (asked.exit_code != 0) return Error{Fault::kIo, FirstLine(asked.errors)};
  command.insert(command.end(), {"--cached", "--json"});
  DOCEX_ASSIGN(const std::string cached, git.Run(command));
  const Json answer = Json::parse(cached, nullptr, /*allow_exceptions=*/false);
  if (!answer.is_object()) return Error{Fault::kIo, "cannot understand git lfs locks"};
  std::map<std::string, std::string> owners;
  for (const Json& lock : answer.value("theirs", Json::array())) {
    owners[TextAt(lock, "/path")] = TextAt(lock, "/owner/name");
  }
  return owners;
}

}  // namespace

Status RespectLocks(const Repository& repository, const std::string& remote,
                    const std::vector<RefUpdate>& updates) {
  const std::optional<bool> verify = repository.ConfigFlag("lfs.locksverify");
  if (verify == false || repository.work_tree().empty() || !MayHaveLockableFiles(repository)) {
    return {};
  }
  const Git& git = repository.git();
  DOCEX_ASSIGN(const std::set<std::string> changed, ListChangedPaths(git, remote, updates));
  DOCEX_ASSIGN(const std::set<std::string> lockable, KeepLockable(git, changed));
  if (lockable.empty()) return {};
  const Result<std::map<std::string, std::string>> owners = AskForOthersLocks(git, remote);
  if (!owners.ok()) {
    const std::string trouble = fmt::format(
        "cannot ask for the locks on lockable files: {}\n  If the host has no locks, run `git "
        "config "
        "lfs.locksverify false`.",
        owners.error().message);
    if (verify == true) return Error{Fault::kIo, trouble};
    Tell("warning: " + trouble);
    return {};
  }
  std::string locked;
  for (const auto& [path, owner] : *owners) {
    if (lockable.contains(path)) locked += fmt::format("\n    {} (locked by {})", path, owner);
  }
  if (locked.empty()) return {};
  return Error{Fault::kRefused,
               fmt::format("refusing the push: it changes files that others have locked:{}\n  Ask "
                           "them to run `git lfs unlock PATH`, and push again.",
                           locked)};
}

}  // namespace docex
