// git's configuration, as git itself lists it. libgit2 would miss what `git -c` and
// GIT_CONFIG_GLOBAL say.
#pragma once

#include <map>

#include "plugin/git/command.h"
#include "plugin/io/sharing.h"

namespace docex {

// Write a key's section and variable in lower case. Of several values, the last one counts.
class GitConfig {
 public:
  static Result<GitConfig> Read(const Git& git = Git());

  std::optional<std::string> Find(const std::string& key) const;
  std::optional<bool> FindFlag(const std::string& key) const;

  std::string Get(const std::string& key, const std::string& fallback = {}) const {
    return Find(key).value_or(fallback);
  }
  bool Flag(const std::string& key, bool fallback = false) const {
    return FindFlag(key).value_or(fallback);
  }
  // A number as git reads it, such as "512m".
  uint64_t Number(const std::string& key, uint64_t fallback) const;

  // The names of the remotes, with "origin" first.
  std::vector<std::string> Remotes() const;
  // Whether objects may be absent, to be fetched when they are needed.
  bool IsPartialClone() const;
  // What core.sharedRepository asks for. Nothing if the umask alone decides.
  std::optional<Sharing> SharedPermissions() const;

 private:
  std::map<std::string, std::string> values_;
};

// Whether git takes `text` for true, in a setting or in a variable of the environment.
bool IsTrue(std::string text);

}  // namespace docex
