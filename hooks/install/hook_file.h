// Joins a pre-push hook file, of which git runs only one.
//
// A shell script stays where it is, under its name, so that its owner still finds and recognises
// it. It gains one line at the top, *our line*, which hands over to docex. docex runs the script
// again, past that line, and does its own work last. Anything that cannot take a line, such as a
// link or a Python program, is renamed, and a *wrapper* in its place has docex run it. Forwarders
// would serve for those too, but pre-commit and lefthook refuse to install while core.hooksPath is
// set.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Set for a script that docex runs, which tells our line to let it go on.
inline constexpr const char* kPastOurLine = "DOCEX_RUNS_HOOK";
// Where pre-commit moves the hook that it finds, and runs it from, after "pre-push".
inline constexpr const char* kLegacy = ".legacy";

// Makes the pre-push hook of `folder` run docex. Writes nothing if it does already.
Status JoinHook(const Repository& repository, const std::string& folder);
// Takes our line and our scripts out again.
Status LeaveHook(const Repository& repository, const std::string& folder);
// Only removes a wrapper, and gives the hook that it ran its name back.
Status Unwrap(const std::string& folder);

// Whether the script at `hook` is one that we wrote where there was none, and has nothing to run.
bool IsOnlyOurLine(const std::string& hook);
// Whether the file at `hook` hands over to docex before all else.
bool RunsDocex(const std::string& hook);
// Whether its owner has written a call of docex there. Only running it would tell whether that is
// reached, so such a script gets our line like any other, and the second call does nothing.
bool HasUsersCall(const std::string& hook);
// The file that the wrapper at `hook` runs. Empty if there is none.
std::string DisplacedBy(const std::string& hook);

// Replaces `path` at once by an executable file, with the permissions that it had.
Status WriteScript(const std::string& path, std::string_view text);

}  // namespace docex
