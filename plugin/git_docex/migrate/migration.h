// Carries a migration through: it lists the versions, converts the chosen ones, plans the
// attributes, writes the new commits and proves them. Only then does a ref move.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

struct MigrationArguments {
  SelectionArguments selection;
  std::optional<std::string> object_map;
  bool yes = false;
  bool verbose = false;
  bool to_lfs = false;
  std::optional<std::string> remote;
  bool again = false;
  bool fixup = false;
  bool no_rewrite = false;
  std::optional<std::string> message;
};

Status RunImport(VersionStore& store, const MigrationArguments& arguments);
Status RunExport(VersionStore& store, const MigrationArguments& arguments);

}  // namespace docex::migrate
