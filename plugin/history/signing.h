// Signs a commit's exact text with the user's key.
//
// Only git knows which key that is and how to call the signer, but it signs only commits that it
// has written itself: without extra headers, and with tidied names. So we let it sign an empty
// commit, through a stand-in for the signer that hands over our text in place of git's.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Returns that empty commit. Its signature field is the one for `text`.
Result<ObjectId> SignInACommit(const Repository& repository, std::string_view text);

}  // namespace docex
