// What a migration is to do, and which paths it takes for that.
#pragma once

#include "plugin/git_docex/migrate/selection.h"

namespace docex::migrate {

struct Goal {
  FileChoice choice;
  std::string_view filter = kDocexFilter;  // What the chosen paths are to have.
  bool again = false;                      // Stored versions are stored anew.

  bool imports() const { return filter == kDocexFilter; }
  // Whoever only asks for --again has left the files of Git LFS there on purpose.
  bool takes_from_lfs() const { return imports() && (!again || choice.is_explicit()); }
  // Nothing needs them once every stored version has been replaced.
  bool drops_sealed_parts() const { return (!imports() || again) && choice.is_complete(); }
  // For a chosen path that had these attributes.
  std::string_view FilterFor(std::string_view path, const Attributes& old) const;
};

// Why a path is named. For the first four, it keeps a pointer (import) or a stored version
// (export).
enum class Remark {
  kLeftOut,       // By --include, --exclude or --above.
  kNeverTracked,  // No commit gives the path its filter, so it may be meant as it is.
  kOtherFilter,   // Another filter owns the path, or git reads it straight from its blob.
  kUnavailable,   // Git LFS cannot get its object, and no checkout asked for it.
  kMended,        // It lacked its filter, and a checkout now gives the file.
  kLikePointer,   // It is at a path of Git LFS, which does not read it as a pointer.
  kMergeDriver,   // The path has a driver of the user's, which cannot read stored versions.
  kLineEnds,      // It was stored with the line ends that this clone's settings gave it.
  kAbsent,        // This partial clone lacks it, so it was not looked at.
};
using Remarks = std::map<Remark, std::set<std::string>>;

// Marks the paths that are to be converted, says for each of their versions where its file is, and
// fetches all that is needed to read those. So it fails early if it must.
Result<Remarks> ChoosePaths(Tools& tools, Inventory& inventory, const Goal& goal);

// Whether a merge driver of this name works on Git LFS pointers.
bool IsLfsDriver(const Repository& repository, const std::string& name);

}  // namespace docex::migrate
