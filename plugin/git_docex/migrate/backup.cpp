#include "plugin/git_docex/migrate/backup.h"

#include <fmt/core.h>

#include <cstdlib>

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {
namespace {

// 0 if there is none.
int LastNumber(const Refs& backups) {
  int last = 0;
  for (const auto& [ref, id] : backups) {
    last = std::max(last, std::atoi(&ref[std::string_view(kBackupRefs).size() + 1]));
  }
  return last;
}

std::string Prefix(int number, std::string_view side) {
  return fmt::format("{}/{}/{}/", kBackupRefs, number, side);
}

}  // namespace

Status MoveRefsWithBackup(const Repository& repository, std::vector<RefMove> moves,
                          const std::string& reason) {
  DOCEX_ASSIGN(const Refs backups, ListRefs(repository.git(), {kBackupRefs}));
  const int number = LastNumber(backups) + 1;
  for (const RefMove& move : std::vector(moves)) {
    moves.push_back({Prefix(number, "old") + move.ref, {}, move.from});
    moves.push_back({Prefix(number, "new") + move.ref, {}, move.to});
  }
  return MoveRefs(repository, moves, reason);
}

Result<size_t> UndoLastMigration(Repository& repository) {
  DOCEX_ASSIGN(Refs backups, ListRefs(repository.git(), {kBackupRefs}));
  DOCEX_ASSIGN(Refs current, ListRefs(repository.git(), {"refs/heads", "refs/tags"}));
  if (CurrentRef(repository) == "HEAD") {
    DOCEX_ASSIGN(current["HEAD"], Resolve(repository.git(), "HEAD"));
  }
  const int number = LastNumber(backups);
  const std::string old_prefix = Prefix(number, "old");
  std::vector<RefMove> moves;
  size_t restored = 0;
  for (const auto& [backup, old_id] : Refs(backups)) {
    if (!backup.starts_with(old_prefix)) continue;
    const std::string ref = backup.substr(old_prefix.size());
    const std::string new_ref = Prefix(number, "new") + ref;
    if (current[ref] == backups[new_ref]) {
      moves.push_back({ref, current[ref], old_id});
      ++restored;
    } else if (current[ref] != old_id && !current[ref].empty()) {
      return Error{Fault::kRefused,
                   fmt::format("'{}' has moved since the migration, and undoing that "
                               "would lose the new commits.\n  Its old value is {}.",
                               ref, backup)};
    } else if (current[ref].empty() && ref != "HEAD") {
      moves.push_back({ref, {}, old_id});
      ++restored;
    }
    moves.push_back({backup, old_id, {}});
    if (!backups[new_ref].empty()) moves.push_back({new_ref, backups[new_ref], {}});
  }
  if (moves.empty()) return Error{Fault::kRefused, "there is no migration to undo here"};
  DOCEX_TRY(MoveRefs(repository, moves, "docex migrate undo"));
  return restored;
}

}  // namespace docex::migrate
