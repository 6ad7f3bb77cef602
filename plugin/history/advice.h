// The commands that a rewrite prints. Each works as printed, in a normal, a bare or a mirror clone.
#pragma once

#include "plugin/history/refs.h"

namespace docex {

// `text` as a shell needs it, in quotes only if it must be.
std::string ShellWord(const std::string& text);

// Where the current branch is pushed. Empty if there is no remote.
std::string PushRemote(const Repository& repository);

// Pushes the moved refs and no other branch, with force if it may be needed. It leaves out, with a
// warning, a branch on which the remote is known to have other people's commits. Empty if no ref is
// left.
Result<std::string> PushCommand(const Repository& repository, const std::string& remote,
                                const RefMoves& moves);

// Takes back a move of the current branch.
std::string ResetCommand(const Repository& repository, const RefMove& move);

}  // namespace docex
