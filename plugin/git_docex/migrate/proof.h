// Establishes that each new commit gives the same paths, modes and bytes as the old one.
//
// It takes nothing from the plan on trust. It reads both trees from the repository, and asks git
// about the .gitattributes that the new one really has. Only those files may differ, and the
// entries that `git docex seal` made.
#pragma once

#include "plugin/git_docex/migrate/checkouts.h"

namespace docex::migrate {

// `new_trees` has one for each of the inventory's commits. An error names the path and the cause.
Status Prove(Tools& tools, Checkouts& checkouts, const Inventory& inventory,
             const ObjectList& new_trees);

}  // namespace docex::migrate
