#include "plugin/git_docex/lockable_files.h"

#include "plugin/git/listing.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

// A command line on Windows holds 32,767 characters.
constexpr size_t kCommitsAtATime = 400;

bool Mentions(const Git& git, const Words& where) {
  Words command{"grep", "--quiet", "-e", "lockable"};
  command.insert(command.end(), where.begin(), where.end());
  command.insert(command.end(), {"--", ":(glob)**/.gitattributes"});
  return git.Run(command).ok();
}

bool IsLfsSetUp(const Repository& repository) {
  return !repository.work_tree().empty() &&
         (repository.Config("filter.lfs.process") || repository.Config("filter.lfs.clean"));
}

bool LacksLfsHooks(const Repository& repository) {
  return !Exists(repository.hooks_dir() + "/post-checkout");
}

}  // namespace

bool MentionsLockable(const Repository& repository, const ObjectIds& commits) {
  const Result<ObjectId> head = Resolve(repository.git(), "HEAD");
  const bool has_head = head.ok() && commits.contains(*head);
  if (!has_head && !repository.work_tree().empty() && Mentions(repository.git(), {})) return true;
  for (auto next = commits.begin(); next != commits.end();) {
    Words some;
    while (next != commits.end() && some.size() < kCommitsAtATime) some.push_back(*next++);
    if (Mentions(repository.git(), some)) return true;
  }
  return false;
}

void EnsureLfsHooks(const Repository& repository) {
  if (!IsLfsSetUp(repository) || !LacksLfsHooks(repository)) return;
  // During a clone there is no index yet.
  if (Mentions(repository.git(), {"HEAD"})) (void)repository.git().Try({"lfs", "update"});
}

void ProtectLockableFiles(const Repository& repository) {
  if (!IsLfsSetUp(repository) || !Mentions(repository.git(), {"--untracked"})) return;
  if (LacksLfsHooks(repository)) (void)repository.git().Try({"lfs", "update"});
  // As after a checkout of single files, it looks at all.
  (void)repository.git().Try({"lfs", "post-checkout", "HEAD", "HEAD", "0"});
}

void MakeWritable(const std::string& path) {
  const os::FileInfo info = os::LinkInfoOf(path);
  if (info.is_file()) os::SetMode(path, info.mode | 0200);
}

}  // namespace docex
