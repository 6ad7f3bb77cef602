#include "plugin/history/other_gits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "plugin/cli/program.h"
#include "plugin/history/backup.h"
#include "plugin/io/directory.h"
#include "plugin/io/stamp.h"

namespace docex {
namespace {

constexpr std::chrono::milliseconds kTick{100};
// Ten minutes.
constexpr int kTicksForCollection = 6000;
// A git that is alive holds the lock of a ref for far less.
constexpr int kTicksForLock = 10;

}  // namespace

Status WaitForGarbageCollection(const Repository& repository) {
  const std::string file = repository.common_dir() + "/gc.pid";
  const std::string owner = ReadText(file);
  const int pid = std::atoi(owner.c_str());
  const auto is_running = [&] { return ReadText(file) == owner && os::IsRunning(pid); };
  for (int tick = 0; is_running(); ++tick) {
    if (tick == kTicksForLock) Tell("waiting for `git gc` to end");
    if (tick == kTicksForCollection) {
      return Error{Fault::kRefused,
                   fmt::format("`git gc` is still running, so nothing was changed; if it is not, "
                               "delete '{}'",
                               file)};
    }
    std::this_thread::sleep_for(kTick);
  }
  return {};
}

Status RemoveAbandonedLocks(const Repository& repository, const RefMoves& moves) {
  std::map<std::string, Stamp> locks;
  const auto note = [&](const std::string& lock) {
    if (Exists(lock)) locks[lock] = Stamp::Of(lock);
  };
  const auto lock_of = [&](const std::string& name) {
    return fmt::format("{}/{}.lock", repository.common_dir(), name);
  };
  for (const std::string& ref : BackupRefNames()) note(lock_of(ref));
  // Git takes this one too, to delete a ref.
  if (!locks.empty()) note(lock_of("packed-refs"));
  // With reftable there is one lock for all refs, and nothing tells whose it is.
  const std::string table_lock = lock_of("reftable/tables.list");
  note(table_lock);
  if (!moves.empty()) {
    // A lock holds the ref's next value, if anything. HEAD's is taken with that of its branch.
    std::set<std::string> values{""};
    DOCEX_ASSIGN(const std::string head,
                 repository.git().RunForLine({"rev-parse", "--path-format=absolute", "--git-dir"}));
    Words files{head + "/HEAD.lock"};
    for (const RefMove& move : moves) {
      values.insert({move.from, move.to});
      if (move.ref != "HEAD") files.push_back(lock_of(move.ref));
    }
    for (const std::string& file : files) {
      if (values.contains(FirstLine(ReadText(file)))) note(file);
    }
  }
  // If only docex was killed, its git may still be at work.
  for (int tick = 0; tick < kTicksForLock && !locks.empty(); ++tick) {
    std::this_thread::sleep_for(kTick);
    const auto has_changed = [](const auto& lock) { return Stamp::Of(lock.first) != lock.second; };
    if (std::erase_if(locks, has_changed) > 0) tick = 0;
  }
  if (moves.empty() && locks.contains(table_lock)) {
    return Error{
        Fault::kRefused,
        fmt::format("'{}' is in the way; delete it if no git command is running", table_lock)};
  }
  for (const auto& [lock, stamp] : locks) os::RemoveFile(lock);
  return {};
}

}  // namespace docex
