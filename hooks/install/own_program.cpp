#include "hooks/install/own_program.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/process.h"
#include "plugin/os/self.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

// A package manager links from a folder that stays to one that is named for the version.
std::string OwnFolderOnPath() {
  const std::string own = os::OwnPath();
  const std::string found = os::FindProgram("git-docex").value_or("");
  std::string folder = os::FolderOf(os::InfoOf(found).IsSameAs(os::InfoOf(own)) ? found : own);
  std::ranges::replace_if(folder, os::IsSeparator, '/');
  return folder;
}

}  // namespace

std::string FindOwnProgram(const std::string& name) {
  return fmt::format("docex={0}; command -v {0} >/dev/null || docex={1}; ", name,
                     ShellQuote(OwnFolderOnPath() + name + std::string(os::ProgramEnding())));
}

}  // namespace docex
