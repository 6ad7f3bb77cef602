#include <fmt/core.h>

#include <memory>

#include "plugin/cli/program.h"
#include "plugin/git_docex/commands.h"
#include "plugin/lfs/agent.h"
#include "plugin/lfs/setup.h"

namespace docex {
namespace {

Status Enable(const std::string& name) {
  DOCEX_ASSIGN(const std::string enabled, lfs::Enable(name));
  return Print(fmt::format("Git LFS now transfers to and from '{}' through docex.\n", enabled));
}

Status Disable(const std::string& name) {
  DOCEX_ASSIGN(const std::vector<std::string> disabled, lfs::Disable(name));
  if (disabled.empty()) return Print("docex was not enabled; nothing changed.\n");
  for (const std::string& each : disabled) {
    DOCEX_TRY(Print(fmt::format("Git LFS no longer uses docex for '{}'.\n", each)));
  }
  return {};
}

}  // namespace

Command LfsCommand() {
  const auto name = std::make_shared<std::string>();
  return {
      .name = "lfs",
      .summary = "Send changes to Git LFS files as summaries",
      .details =
          R"(The remote must be reached by ssh or a path, and have docex. Pointers and history stay
as they are, and objects lie in the remote repository's lfs/objects.

Example:
  git docex lfs enable && git push)",
      .subcommands = {
          {.name = "enable",
           .summary = "Make docex the transfer agent for a remote",
           .options = {{"REMOTE", name.get(), "By default the only one, or origin"}},
           .run = [name] { return Enable(*name); }},
          {.name = "disable",
           .summary = "Undo `enable`",
           .options = {{"REMOTE", name.get(), "By default every one"}},
           .run = [name] { return Disable(*name); }},
          {.name = "agent",
           .summary = "Be the transfer agent; Git LFS runs this",
           .run = lfs::RunAgent,
           .hidden = true},
      }};
}

}  // namespace docex
