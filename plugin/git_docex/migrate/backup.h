// The refs from before a migration. The Nth one leaves, for each ref that it moved,
// refs/docex-backup/N/old/NAME and refs/docex-backup/N/new/NAME.
#pragma once

#include "plugin/history/ref_moves.h"

namespace docex::migrate {

inline constexpr const char* kBackupRefs = "refs/docex-backup";

// Makes the moves and their backup in one transaction.
Status MoveRefsWithBackup(const Repository& repository, std::vector<RefMove> moves,
                          const std::string& reason);

// Puts back the refs of the last migration, unless one has moved since. Returns how many.
Result<size_t> UndoLastMigration(Repository& repository);

}  // namespace docex::migrate
