#include "hooks/push_command.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace docex {
namespace {

// Room for the wrappers of a hook manager.
constexpr int kMaxAncestors = 16;

// git takes any unambiguous start of an option's name.
void ReadLongOption(std::string_view name, PushOptions& options) {
  const bool negated = name.starts_with("no-");
  if (negated) name.remove_prefix(3);
  const auto names = [&](std::string_view full, size_t least) {
    return name.size() >= least && full.starts_with(name);
  };
  if (names("dry-run", 2)) options.dry_run = !negated;
  if (names("mirror", 1)) options.mirror = !negated;
  if (names("prune", 3)) options.prune = !negated;
}

bool TakesNextWord(std::string_view name) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"push-option", "repo", "receive-pack", "exec"},
      [&](std::string_view full) { return full.starts_with(name); });
}

std::string ReadProcessFile(pid_t pid, std::string_view name) {
  const Result<Input> file = Input::Open(fmt::format("/proc/{}/{}", pid, name));
  return file.ok() ? std::string(AsText(file->view())) : std::string();
}

pid_t ParentOf(pid_t pid) {
  constexpr std::string_view kField = "\nPPid:";
  const std::string status = ReadProcessFile(pid, "status");
  const size_t at = status.find(kField);
  return at == std::string::npos ? 0 : std::atoi(&status[at + kField.size()]);
}

}  // namespace

Result<std::vector<RefUpdate>> ParseRefUpdates(std::string_view input) {
  std::vector<RefUpdate> updates;
  for (const std::string_view line : Split(input, '\n')) {
    if (line.empty()) continue;
    // The first of the four fields is as the user typed it, and may hold spaces.
    const std::vector<std::string_view> words = Split(line, ' ');
    const std::string_view id = words.size() < 4 ? "" : words[words.size() - 3];
    if (id.empty() || id.find_first_not_of("0123456789abcdef") != std::string_view::npos) {
      return Error{Fault::kUsage, "the hook's input is not git's list of refs"};
    }
    const bool deletion = id.find_first_not_of('0') == std::string_view::npos;
    updates.push_back({std::string(words[words.size() - 2]), ObjectId(deletion ? "" : id),
                       ObjectId(words.back())});
  }
  return updates;
}

std::optional<PushOptions> ParsePushOptions(const std::vector<std::string_view>& words) {
  if (words.empty()) return std::nullopt;
  const std::string_view program = words[0].substr(words[0].rfind('/') + 1);
  size_t at = 0;
  if (program != "git-push") {
    if (program != "git") return std::nullopt;
    for (at = 1; at < words.size() && words[at].starts_with('-'); ++at) {
      const std::string_view word = words[at];
      if (word == "-c" || word == "-C" || word == "--git-dir" || word == "--work-tree" ||
          word == "--namespace" || word == "--config-env") {
        ++at;
      }
    }
    if (at >= words.size() || words[at] != "push") return std::nullopt;
  }
  PushOptions options;
  for (++at; at < words.size(); ++at) {
    const std::string_view word = words[at];
    if (word == "--" || word == "--end-of-options") break;
    if (word.starts_with("--")) {
      ReadLongOption(word.substr(2), options);
      if (TakesNextWord(word.substr(2))) ++at;
    } else if (word.starts_with('-')) {
      // What follows -o is its value.
      const size_t value = word.find('o');
      if (word.find('n') < value) options.dry_run = true;
      if (value == word.size() - 1) ++at;
    }
  }
  return options;
}

std::optional<PushOptions> FindPushOptions() {
  pid_t pid = getppid();
  for (int i = 0; i < kMaxAncestors && pid > 0; ++i, pid = ParentOf(pid)) {
    const std::string command_line = ReadProcessFile(pid, "cmdline");
    if (const auto options = ParsePushOptions(Split(command_line, '\0'))) return options;
  }
  return std::nullopt;
}

}  // namespace docex
