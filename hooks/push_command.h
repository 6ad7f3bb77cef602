// What a pre-push hook can learn about the `git push` that runs it.
#pragma once

#include <vector>

#include "docex/result.h"
#include "plugin/git/object_id.h"

namespace docex {

struct RefUpdate {
  std::string remote_ref;
  ObjectId local_id;   // Empty for a deletion.
  ObjectId remote_id;  // All zeros for a new ref.

  bool creates() const { return ObjectId::UnlessZeros(remote_id.hex()).empty(); }
};

// Null if the push leaves `remote_ref` alone.
const RefUpdate* FindUpdate(const std::vector<RefUpdate>& updates, const std::string& remote_ref);

// Reads the hook's input.
Result<std::vector<RefUpdate>> ParseRefUpdates(std::string_view input);

struct PushOptions {
  bool dry_run = false;
  bool mirror = false;
  bool mirror_in_doubt = false;  // It may be no mirror after all.
  bool prune = false;
  bool may_force =
      true;  // False only if neither the command line nor a setting shows a sign of it.
};

// `arguments` are those after `git push`.
PushOptions ParsePushOptions(const std::vector<std::string>& arguments);

}  // namespace docex
