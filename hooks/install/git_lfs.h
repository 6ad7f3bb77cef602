// Sharing the pre-push hook with Git LFS, which loses files if its own does not run.
//
// `git lfs install` fails at any pre-push hook but its own, and Git LFS then installs none of its
// other hooks either. It knows its own by the first 1,024 bytes, less the blanks at their end. So a
// hook that we share with it has an *LFS front*: its text, with the last line padded past that
// length and then made to do nothing, since it would use up git's input. docex runs the upload
// instead.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

bool IsLfsOnPath();
// Whether Git LFS has been at work in this repository, and so would have installed its hook.
bool HasLfsRun(const Repository& repository);
// Whether a push from here should go through `git lfs pre-push`.
bool UsesLfs(const Repository& repository);

// The hook that the installed Git LFS writes. Empty if it cannot be had.
std::string AskLfsForItsHook(const Repository& repository);
// Whether `script` is such a hook, of any version, and nothing more.
bool IsLfsHook(std::string_view script);

std::string AsLfsFront(std::string_view lfs_hook);
bool HasLfsPadding(std::string_view script);
// All of a script that has no front.
std::string_view AfterLfsFront(std::string_view script);
// Turns a front back into the hook. Any other script is returned as it is.
std::string WithoutLfsPadding(std::string script);

}  // namespace docex
