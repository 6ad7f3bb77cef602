// What a migration tells the user about what it did, and what it left.
#pragma once

#include "plugin/git_docex/migrate/conversions.h"
#include "plugin/history/refs.h"

namespace docex::migrate {

std::string DescribeTally(const Tally& tally, const Goal& goal);
// A line for each converted version, with the first commit that had it.
std::string ListConverted(Inventory& inventory);
// Names the paths of each remark. Those that the user left out are cut short, unless `verbose`.
std::string DescribeRemarks(const Remarks& remarks, const Goal& goal, bool verbose);
// Whether the history still needs the tool that it is leaving. `unseen` is what was not looked at,
// such as "Earlier commits", or empty.
std::string DescribeNeed(const Remarks& remarks, const Goal& goal, std::string_view unseen);

void WarnOfSignatures(Repository& repository, const Rewriter& rewriter, const Refs& refs);
void WarnOfNotes(const Repository& repository, const Rewriter& rewriter);
// A forced push would drop the commits of a remote branch that was not converted, or leave it on
// the old history. Returns whether there is one.
Result<bool> WarnOfRemoteBranches(const Repository& repository, const Range& range,
                                  const Refs& refs);

}  // namespace docex::migrate
