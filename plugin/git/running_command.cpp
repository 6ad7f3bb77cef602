#include "plugin/git/running_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "plugin/git/command.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// Room for the wrappers of a hook manager.
constexpr size_t kMaxAncestors = 16;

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

// Zeros if git does not tell. git puts its own folder first in the PATH of what it runs, so this is
// the git that runs us.
std::pair<int, int> GitVersion() {
  static const std::pair<int, int> version = [] {
    const Result<std::string> said = Git().Run({"version"});
    std::pair<int, int> told;
    if (said.ok()) std::sscanf(said->c_str(), "git version %d.%d", &told.first, &told.second);
    return told;
  }();
  return version;
}

}  // namespace

bool IsGitAtLeast(int major, int minor) { return GitVersion() >= std::pair(major, minor); }

Status RequireRecentGit() {
  const auto [major, minor] = GitVersion();
  if (major == 0 || IsGitAtLeast(2, 34)) return {};
  return Error{
      Fault::kRefused,
      fmt::format("this needs git 2.34 or later, and yours is {}.{}; upgrade git", major, minor)};
}

std::string AsGitReads(const std::string& word) {
  if (std::ranges::all_of(word, [](uint8_t c) { return c < 0x80; })) return word;
  const Result<std::string> echoed =
      Git().RunForLine({"config", "--default=" + word, "--get", "docex.no.such"});
  return echoed.ok() ? *echoed : word;
}

std::optional<std::vector<std::string>> ArgumentsOf(std::string_view command,
                                                    const std::vector<std::string_view>& words) {
  if (words.empty()) return std::nullopt;
  const std::string program = os::ProgramNameOf(words[0]);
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
  for (const Words& words : os::AncestorsCommands(kMaxAncestors)) {
    if (auto arguments = ArgumentsOf(command, {words.begin(), words.end()})) return arguments;
  }
  return std::nullopt;
}

std::optional<std::vector<std::string>> FindCallingCommand(std::string_view command) {
  static const std::vector<Words> ancestors = os::AncestorsCommands(2);
  // git starts a filter through a shell, which may stay in between.
  const bool after_shell = ancestors.size() == 2 && ancestors[0].size() > 1 &&
                           os::ProgramNameOf(ancestors[0][0]).ends_with("sh") &&
                           ancestors[0][1] == "-c";
  if (ancestors.empty()) return std::nullopt;
  const Words& caller = ancestors[after_shell ? 1 : 0];
  const std::vector<std::string_view> words(caller.begin(), caller.end());
  std::optional<std::vector<std::string>> arguments = ArgumentsOf(command, words);
  if (!arguments || words.size() < arguments->size() + 2) return arguments;
  // After an option that we do not know, the word might be its value and not the command.
  const std::string_view before = words[words.size() - arguments->size() - 2];
  if (before.starts_with('-') && TakesValue(before, "", command)) return std::nullopt;
  return arguments;
}

}  // namespace docex
