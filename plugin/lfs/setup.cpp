#include "plugin/lfs/setup.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "plugin/lfs/client.h"

namespace docex::lfs {
namespace {

// Git LFS picks an agent by the endpoint's URL, so an endpoint of our own picks it for just the
// remotes that name it. As a file URL, it also spares Git LFS's attempts to reach a server.
constexpr std::string_view kEndpoint = "file://docex/";
constexpr std::string_view kAgentSection = "lfs.customtransfer.docex";
constexpr std::string_view kEndpointSection = "lfs.file://docex/";
// Git LFS applies url.<base>.insteadOf to an endpoint too. The longest match wins, so a rule that
// changes nothing shields ours from one for "file://".
constexpr std::string_view kShieldSection = "url.file://docex/";

struct Setting {
  std::string_view section;
  std::string_view name;
  const char* value;
};
constexpr std::array<Setting, 6> kSettings{{
    // Through git, which knows where docex is even if PATH does not.
    {kAgentSection, "path", "git"},
    {kAgentSection, "args", "docex lfs agent"},
    // One connection, and so at most one password prompt.
    {kAgentSection, "concurrent", "false"},
    {kEndpointSection, "standalonetransferagent", "docex"},
    {kEndpointSection, "locksverify", "false"},
    {kShieldSection, "insteadOf", "file://docex/"},
}};

std::string EndpointKey(const std::string& remote) {
  return fmt::format("remote.{}.lfsurl", remote);
}

Result<Words> Remotes() {
  DOCEX_ASSIGN(const std::string listed, Git().Run({"remote"}));
  const std::vector<std::string_view> names = Split(listed, '\n');
  return Words(names.begin(), names.end());
}

Status CheckNoOtherEndpoint(const std::string& remote, const GitConfig& config) {
  DOCEX_ASSIGN(const std::string top, Git().RunForLine({"rev-parse", "--show-cdup"}));
  for (const std::string& key : Words{"lfs.url", "lfs.pushurl", EndpointKey(remote),
                                      fmt::format("remote.{}.lfspushurl", remote)}) {
    const Result<std::string> shared =
        Git().RunForLine({"config", "--file", top + ".lfsconfig", key});
    const std::string url = config.Get(key, shared.ok() ? *shared : "");
    if (url.empty() || url == kEndpoint) continue;
    return Error{Fault::kUsage,
                 fmt::format("{} sends Git LFS objects to '{}', and docex would keep "
                             "them in the remote repository; remove that setting first",
                             key, url)};
  }
  return {};
}

// `enable` writes to the repository's own file, but people may have moved the setting since.
Status Unset(const std::string& key) {
  const Git git;
  for (const char* file : {"--local", "--worktree"}) {
    DOCEX_TRY(
        git.Try({"config", file, "--fixed-value", "--unset-all", key, std::string(kEndpoint)}));
  }
  DOCEX_ASSIGN(const Completed left, git.Try({"config", "--show-origin", "-z", "--get", key}));
  const std::vector<std::string_view> fields = Split(left.output, '\0');
  if (fields.size() < 2 || fields[1] != kEndpoint) return {};
  return Error{Fault::kUsage, fmt::format("cannot remove {}; take it out of {}", key, fields[0])};
}

}  // namespace

Result<std::string> Enable(std::string remote) {
  DOCEX_ASSIGN(const Words remotes, Remotes());
  if (remote.empty()) remote = remotes.size() == 1 ? remotes[0] : "origin";
  if (std::ranges::count(remotes, remote) == 0) {
    return Error{Fault::kUsage, fmt::format("there is no remote '{}'; see `git remote`", remote)};
  }
  DOCEX_ASSIGN(const GitConfig config, GitConfig::Read());
  DOCEX_TRY(CheckNoOtherEndpoint(remote, config));
  // Someone who only reads cannot connect for an upload, but every push URL must be of use.
  DOCEX_TRY(RoutesOf(remote, Direction::kUpload, config));
  DOCEX_TRY(Client::Open(remote, Direction::kDownload));
  for (const auto& [section, name, value] : kSettings) {
    DOCEX_TRY(Git().Run({"config", "--local", fmt::format("{}.{}", section, name), value}));
  }
  DOCEX_TRY(Git().Run({"config", "--local", EndpointKey(remote), std::string(kEndpoint)}));
  return remote;
}

Result<Words> Disable(const std::string& remote) {
  DOCEX_ASSIGN(const Words remotes, Remotes());
  DOCEX_ASSIGN(const GitConfig config, GitConfig::Read());
  Words disabled;
  bool still_used = false;
  for (const std::string& name : remotes) {
    if (config.Get(EndpointKey(name)) != kEndpoint) continue;
    if (!remote.empty() && name != remote) {
      still_used = true;
      continue;
    }
    DOCEX_TRY(Unset(EndpointKey(name)));
    disabled.push_back(name);
  }
  if (still_used) return disabled;
  for (const std::string_view section : {kAgentSection, kEndpointSection, kShieldSection}) {
    // It fails when there is no such section.
    DOCEX_TRY(Git().Try({"config", "--local", "--remove-section", std::string(section)}));
  }
  return disabled;
}

}  // namespace docex::lfs
