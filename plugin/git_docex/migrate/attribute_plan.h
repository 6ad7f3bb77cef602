// The new .gitattributes of each commit.
//
// Whole lines are switched first. Git then says which paths would still get the wrong attributes,
// and each of those gets a line of its own. The result depends only on the commit's old
// .gitattributes, and not on which files it has. So both sides of a branch get the same lines.
#pragma once

#include "plugin/git_docex/migrate/checkouts.h"
#include "plugin/git_docex/migrate/goal.h"

namespace docex::migrate {

// One for each of the inventory's sets. The versions must have been converted.
Result<std::vector<AttributeIds>> PlanAttributes(Tools& tools, Checkouts& checkouts,
                                                 const Inventory& inventory, const Goal& goal);

}  // namespace docex::migrate
