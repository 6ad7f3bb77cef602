// Two things git does only by running a program, and gives no way to steer. So it is made to run
// docex under another name, which changes that program's input and then runs it.
#pragma once

#include <optional>

#include "plugin/git/command.h"

namespace docex {

// Each puts a stand-in into the scratch `folder`, and returns what git needs in its environment.

// Any `git pack-objects --stdout` with `mark` among its settings first reads `line`.
Result<decltype(Invocation::environment)> StandInForPacking(const Git& git,
                                                            const std::string& folder,
                                                            const std::string& mark,
                                                            const std::string& line);
// The program `folder`/kSignerStandIn has `signer` sign `file`, whatever git asks it to sign.
inline constexpr const char* kSignerStandIn = "docex-signer";
Result<decltype(Invocation::environment)> StandInForSigner(const std::string& folder,
                                                           const std::string& signer,
                                                           const std::string& file);

// The exit code, if the program was started as one of these.
std::optional<int> ActAsStandIn(Words arguments);

}  // namespace docex
