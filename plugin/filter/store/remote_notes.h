// What a clone remembers about each remote, so that a push can trust its remote-tracking branches
// and need not ask. Losing a note only makes a push look more closely.
#pragma once

#include "plugin/git/repository.h"

namespace docex {

// Takes the first notes of each remote that has none.
void NoteRemotes(Repository& repository);

// Remote-tracking branches describe the server that they came from, but survive a change of URL.
// This tells whether those of `remote` describe the one server that a push to it reaches.
bool TracksPushUrl(const Repository& repository, const std::string& remote);
// Notes that they were found to describe its present URL.
void ConfirmRemoteUrl(const Repository& repository, const std::string& remote);

// A tip that the remote's branch of bases once had, or empty. If the branch no longer leads to it,
// then it has lost something.
ObjectId NotedBaseTip(const Repository& repository, const std::string& remote);
void NoteBaseTip(const Repository& repository, const std::string& remote, const ObjectId& tip);

// The same for the remote's trunk.
ObjectId NotedTrunkTip(const Repository& repository, const std::string& remote);
void NoteTrunkTip(const Repository& repository, const std::string& remote, const ObjectId& tip);

}  // namespace docex
