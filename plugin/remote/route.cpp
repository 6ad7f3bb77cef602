#include "plugin/remote/route.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/os/self.h"
#include "plugin/os/shell.h"

namespace docex::remote {
namespace {

std::string Environment(const char* name, const std::string& fallback = {}) {
  return os::Variable(name).value_or(fallback);
}

bool Allows(const GitConfig& config, const std::string& protocol) {
  if (const auto list = os::Variable("GIT_ALLOW_PROTOCOL")) {
    return std::ranges::count(Split(*list, ':'), protocol) > 0;
  }
  const std::string policy =
      config.Get("protocol." + protocol + ".allow",
                 config.Get("protocol.allow", protocol == "ssh" ? "always" : "user"));
  return policy == "always" ||
         (policy == "user" && IsTrue(Environment("GIT_PROTOCOL_FROM_USER", "true")));
}

}  // namespace

Result<link::Route> RouteTo(const GitConfig& config, const std::string& url) {
  link::Route route;
  DOCEX_ASSIGN(route.address, link::ParseAddress(url));
  if (route.address.path.empty() || route.address.path.starts_with('-')) {
    return Error{Fault::kUsage, fmt::format("cannot use '{}': it needs a path, and one that does "
                                            "not begin with '-'",
                                            url)};
  }
  const std::string protocol = route.address.is_local() ? "file" : "ssh";
  if (!Allows(config, protocol)) {
    return Error{Fault::kUsage, fmt::format("transport '{0}' not allowed; see protocol.{0}.allow "
                                            "in `git help config`",
                                            protocol)};
  }
  // In git's order. GIT_SSH names a program, and the others are command lines.
  const std::string program = ShellQuote(Environment("GIT_SSH", "ssh"));
  route.ssh.command = Environment("GIT_SSH_COMMAND", config.Get("core.sshcommand", program));
  route.ssh.variant = Environment("GIT_SSH_VARIANT", config.Get("ssh.variant", route.ssh.variant));
  route.program = config.Get("docex.remoteprogram", route.program);
  return route;
}

int GitProtocol(const GitConfig& config) {
  // git itself refuses any other value.
  const std::string version = config.Get("protocol.version");
  return version == "0" || version == "1" ? version[0] - '0' : 2;
}

}  // namespace docex::remote
