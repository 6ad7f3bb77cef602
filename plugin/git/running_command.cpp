#include "plugin/git/running_command.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "plugin/git/command.h"
#include "plugin/git/text.h"

namespace docex {
namespace {

// Room for the wrappers of a hook manager.
constexpr int kMaxAncestors = 16;

std::string ReadProcessFile(pid_t pid, std::string_view name) {
  return ReadText(fmt::format("/proc/{}/{}", pid, name));
}

pid_t ParentOf(pid_t pid) {
  constexpr std::string_view kField = "\nPPid:";
  const std::string status = ReadProcessFile(pid, "status");
  const size_t at = status.find(kField);
  return at == std::string::npos ? 0 : std::atoi(&status[at + kField.size()]);
}

}  // namespace

std::optional<std::vector<std::string>> ArgumentsOf(std::string_view command,
                                                    const std::vector<std::string_view>& words) {
  if (words.empty()) return std::nullopt;
  const std::string_view program = words[0].substr(words[0].rfind('/') + 1);
  size_t at = 0;
  if (program != fmt::format("git-{}", command)) {
    if (program != "git") return std::nullopt;
    for (at = 1; at < words.size() && words[at].starts_with('-'); ++at) {
      const std::string_view word = words[at];
      if (word == "-c" || word == "-C" || word == "--git-dir" || word == "--work-tree" ||
          word == "--namespace" || word == "--config-env") {
        ++at;
      }
    }
    if (at >= words.size() || words[at] != command) return std::nullopt;
  }
  return std::vector<std::string>(words.begin() + at + 1, words.end());
}

std::optional<std::vector<std::string>> FindRunningCommand(std::string_view command) {
  pid_t pid = getppid();
  for (int i = 0; i < kMaxAncestors && pid > 0; ++i, pid = ParentOf(pid)) {
    const std::string command_line = ReadProcessFile(pid, "cmdline");
    if (auto arguments = ArgumentsOf(command, Split(command_line, '\0'))) return arguments;
  }
  return std::nullopt;
}

}  // namespace docex
