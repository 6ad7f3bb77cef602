#include "plugin/remote/settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "plugin/cli/units.h"

namespace docex::remote {
namespace {

std::string Environment(const char* name, const std::string& fallback = {}) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : fallback;
}

bool IsTrue(std::string text) {
  std::ranges::transform(text, text.begin(), [](uint8_t c) { return std::tolower(c); });
  return text == "true" || text == "yes" || text == "on" || std::atoi(text.c_str()) != 0;
}

}  // namespace

Result<Settings> Settings::Read(const Git& git) {
  DOCEX_ASSIGN(const std::string entries, git.Run({"config", "--list", "-z"}));
  Settings settings;
  for (const std::string_view entry : Split(entries, '\0')) {
    const size_t end = entry.find('\n');
    settings.values_[std::string(entry.substr(0, end))] =
        end == std::string_view::npos ? "true" : entry.substr(end + 1);
  }
  return settings;
}

std::string Settings::Get(const std::string& key, const std::string& fallback) const {
  const auto found = values_.find(key);
  return found != values_.end() ? found->second : fallback;
}

bool Settings::Flag(const std::string& key, bool fallback) const {
  return IsTrue(Get(key, fallback ? "true" : "false"));
}

uint64_t Settings::Number(const std::string& key, uint64_t fallback) const {
  const Result<uint64_t> number = ParseSize(Get(key), key);
  return number.ok() ? *number : fallback;
}

bool Settings::IsPartialClone() const {
  return values_.contains("extensions.partialclone") ||
         std::ranges::any_of(values_, [](const auto& entry) {
           return entry.first.starts_with("remote.") && entry.first.ends_with(".promisor") &&
                  IsTrue(entry.second);
         });
}

Result<link::Route> Settings::RouteTo(const std::string& url) const {
  link::Route route;
  DOCEX_ASSIGN(route.address, link::ParseAddress(url));
  if (route.address.path.empty() || route.address.path.starts_with('-')) {
    return Error{Fault::kUsage, fmt::format("cannot use '{}': it needs a path, and one that does "
                                            "not begin with '-'",
                                            url)};
  }
  const std::string protocol = route.address.is_local() ? "file" : "ssh";
  if (!Allows(protocol)) {
    return Error{Fault::kUsage, fmt::format("transport '{0}' not allowed; see protocol.{0}.allow "
                                            "in `git help config`",
                                            protocol)};
  }
  // In git's order. GIT_SSH names a program, and the others are command lines.
  const std::string program = ShellQuote(Environment("GIT_SSH", "ssh"));
  route.ssh.command = Environment("GIT_SSH_COMMAND", Get("core.sshcommand", program));
  route.ssh.variant = Environment("GIT_SSH_VARIANT", Get("ssh.variant", route.ssh.variant));
  route.program = Get("docex.remoteprogram", route.program);
  return route;
}

Result<uint64_t> Settings::MinBlobSize() const {
  return ParseSize(Get("docex.minblobsize", "64k"), "docex.minBlobSize");
}

int Settings::GitProtocol() const {
  // git itself refuses any other value.
  const std::string version = Get("protocol.version");
  return version == "0" || version == "1" ? version[0] - '0' : 2;
}

bool Settings::Allows(const std::string& protocol) const {
  if (const char* list = std::getenv("GIT_ALLOW_PROTOCOL")) {
    return std::ranges::count(Split(list, ':'), protocol) > 0;
  }
  const std::string policy = Get("protocol." + protocol + ".allow",
                                 Get("protocol.allow", protocol == "ssh" ? "always" : "user"));
  return policy == "always" ||
         (policy == "user" && IsTrue(Environment("GIT_PROTOCOL_FROM_USER", "true")));
}

}  // namespace docex::remote
