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
};

// Reads the hook's input.
Result<std::vector<RefUpdate>> ParseRefUpdates(std::string_view input);

struct PushOptions {
  bool dry_run = false;
  bool mirror = false;
  bool prune = false;
};

// `arguments` are those after `git push`.
PushOptions ParsePushOptions(const std::vector<std::string>& arguments);

}  // namespace docex
