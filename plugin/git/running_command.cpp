#include "plugin/git/running_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "plugin/git/command.h"

namespace docex {
namespace {

// Room for the wrappers of a hook manager.
constexpr int kMaxAncestors = 16;

std::string ReadProcessFile(std::string_view pid, std::string_view name) {
  return ReadText(fmt::format("/proc/{}/{}", pid, name));
}

// "0" if it has none, or /proc does not tell.
std::string ParentOf(std::string_view pid) {
  constexpr std::string_view kField = "\nPPid:";
  const std::string status = ReadProcessFile(pid, "status");
  const size_t at = status.find(kField);
  return std::to_string(at == std::string::npos ? 0 : std::atoi(&status[at + kField.size()]));
}

// Whether one of git's own options, before the command, has its value in the next word. git gains
// such options now and then, so one that we do not know has, unless `next` is the command itself.
bool TakesValue(std::string_view option, std::string_view next, std::string_view command) {
  const auto is_among = [&](std::string_view names) {
    return std::ranges::count(Split(names, ' '), option) > 0;
  };
  if (is_among("-c -C --git-dir --work-tree --namespace --config-env --attr-source")) return true;
  const bool complete = option.find('=') != std::string_view::npos || option.starts_with("--no-") ||
                        option.ends_with("-pathspecs") || is_among("-p -P --paginate --bare");
  return !complete && next != command && !next.starts_with('-');
}

std::pair<int, int> AskVersion() {
  const Result<std::string> said = Git().Run({"version"});
  std::pair<int, int> version;
  if (said.ok()) std::sscanf(said->c_str(), "git version %d.%d", &version.first, &version.second);
  return version;
}

}  // namespace

bool IsGitAtLeast(int major, int minor) {
  // git puts its own folder first in the PATH of what it runs, so this is the git that runs us.
  static const std::pair<int, int> version = AskVersion();
  return version >= std::pair(major, minor);
}

std::optional<std::vector<std::string>> ArgumentsOf(std::string_view command,
                                                    const std::vector<std::string_view>& words) {
  if (words.empty()) return std::nullopt;
  const std::string_view program = words[0].substr(words[0].rfind('/') + 1);
  size_t at = 0;
  if (program != fmt::format("git-{}", command)) {
    // A wrapper may have renamed it to "git.real".
    if (program != "git" && !program.starts_with("git.")) return std::nullopt;
    for (at = 1; at + 1 < words.size() && words[at].starts_with('-'); ++at) {
      if (TakesValue(words[at], words[at + 1], command)) ++at;
    }
    if (at >= words.size() || words[at] != command) return std::nullopt;
  }
  return std::vector<std::string>(words.begin() + at + 1, words.end());
}

std::optional<std::vector<std::string>> FindRunningCommand(std::string_view command) {
  std::string pid = ParentOf("self");
  for (int i = 0; i < kMaxAncestors && pid != "0"; ++i, pid = ParentOf(pid)) {
    const std::string command_line = ReadProcessFile(pid, "cmdline");
    if (auto arguments = ArgumentsOf(command, Split(command_line, '\0'))) return arguments;
  }
  return std::nullopt;
}

std::optional<std::vector<std::string>> FindCallingCommand(std::string_view command) {
  // Not getppid: /proc may belong to another namespace, where that number is a stranger's.
  const std::string parent = ParentOf("self");
  std::string command_line = ReadProcessFile(parent, "cmdline");
  std::vector<std::string_view> words = Split(command_line, '\0');
  // git starts a filter through a shell, which may stay in between.
  if (words.size() > 1 && words[0].ends_with("sh") && words[1] == "-c") {
    command_line = ReadProcessFile(ParentOf(parent), "cmdline");
    words = Split(command_line, '\0');
  }
  std::optional<std::vector<std::string>> arguments = ArgumentsOf(command, words);
  if (!arguments || words.size() < arguments->size() + 2) return arguments;
  // After an option that we do not know, the word might be its value and not the command.
  const std::string_view before = words[words.size() - arguments->size() - 2];
  if (before.starts_with('-') && TakesValue(before, "", command)) return std::nullopt;
  return arguments;
}

}  // namespace docex
