// Carries a conversion through a history: it writes all the new commits first, and only then moves
// the refs, so that a kill or a full disk changes nothing.
#pragma once

#include "plugin/git_docex/migrate/conversions.h"

namespace docex::migrate {

struct MigrationArguments {
  SelectionArguments selection;
  std::optional<std::string> object_map;
  bool yes = false;
  bool to_lfs = false;
  bool no_rewrite = false;
  std::optional<std::string> message;
};

Status RunImport(VersionStore& store, const MigrationArguments& arguments);
Status RunExport(VersionStore& store, const MigrationArguments& arguments);
Status RunUndo(VersionStore& store);

}  // namespace docex::migrate
