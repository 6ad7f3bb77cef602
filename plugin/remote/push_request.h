// What git sends to `git receive-pack` before the pack (gitprotocol-pack): for each ref its old id,
// its new id and its full name, perhaps inside a signed certificate, and then any push options.
#pragma once

#include "plugin/git/object_id.h"
#include "plugin/io/stream.h"

namespace docex::remote {

struct PushRequest {
  std::string packets;  // Exactly as git wrote them.
  ObjectList new_ids;   // A pack follows if there are any. Deletions have none.
  std::string capabilities;
  bool shallow = false;  // Whether it comes from a shallow clone.
};

// If git hangs up before the end, the request has no new ids.
Result<PushRequest> ReadPushRequest(StreamReader& in);

}  // namespace docex::remote
