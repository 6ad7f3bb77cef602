// The far end of a fetch and of a push. git's own programs stay in charge: the sender's pack leaves
// out the blobs that the link carried, and the receiver appends them before git reads the pack.
#pragma once

#include "plugin/git/command.h"
#include "plugin/link/link.h"

namespace docex::remote {

Status ServeUploadPack(link::Link& link, const std::string& path);
Status ServeReceivePack(link::Link& link, const std::string& path);

inline constexpr const char* kPackHookService = "pack-objects";
// What `git upload-pack` runs in place of `git pack-objects`. `words` are the socket that leads to
// the client, the opening in hexadecimal, the host's own hook or nothing, and then git's command.
Status RunPackHook(const Words& words);

}  // namespace docex::remote
