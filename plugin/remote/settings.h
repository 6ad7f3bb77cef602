// What git's configuration and environment say about reaching a remote.
#pragma once

#include <map>

#include "plugin/git/command.h"
#include "plugin/link/connection.h"

namespace docex::remote {

// Before a URL, it makes git use the remote helper.
inline constexpr std::string_view kHelperPrefix = "docex::";

class Settings {
 public:
  static Result<Settings> Read(const Git& git = Git());

  // The last value of `key`, whose section and name must be in lower case.
  std::string Get(const std::string& key, const std::string& fallback = {}) const;

  // The same, read as git reads a boolean, or a number such as "512m".
  bool Flag(const std::string& key, bool fallback = false) const;
  uint64_t Number(const std::string& key, uint64_t fallback) const;
  // Whether objects may be absent, to be fetched when they are needed.
  bool IsPartialClone() const;

  // Refuses a kind of URL that git's protocol.allow settings would refuse without the prefix.
  Result<link::Route> RouteTo(const std::string& url) const;
  Result<uint64_t> MinBlobSize() const;
  // The version of git's protocol to fetch with.
  int GitProtocol() const;

 private:
  bool Allows(const std::string& protocol) const;

  std::map<std::string, std::string> values_;
};

}  // namespace docex::remote
