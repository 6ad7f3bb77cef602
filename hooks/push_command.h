// What a pre-push hook can learn about the `git push` that runs it.
#pragma once

#include "plugin/git/object_store.h"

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

// Nothing if `words` is not a command line of `git push`.
std::optional<PushOptions> ParsePushOptions(const std::vector<std::string_view>& words);

// git tells a hook none of them, so they are read from the nearest ancestor that is a `git push`.
std::optional<PushOptions> FindPushOptions();

}  // namespace docex
