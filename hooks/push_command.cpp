#include "hooks/push_command.h"

#include <algorithm>

#include "plugin/git/command.h"

namespace docex {
namespace {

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

bool MayForce(std::string_view word) {
  if (word.starts_with("--")) return word.starts_with("--for") || word.starts_with("--m");
  return word.starts_with('+') || (word.starts_with('-') && word.find('f') != std::string::npos);
}

bool TakesNextWord(std::string_view name) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"push-option", "repo", "receive-pack", "exec"},
      [&](std::string_view full) { return full.starts_with(name); });
}

}  // namespace

const RefUpdate* FindUpdate(const std::vector<RefUpdate>& updates, const std::string& remote_ref) {
  const auto found = std::ranges::find(updates, remote_ref, &RefUpdate::remote_ref);
  return found != updates.end() ? &*found : nullptr;
}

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

PushOptions ParsePushOptions(const std::vector<std::string>& arguments) {
  PushOptions options{.may_force = std::ranges::any_of(arguments, MayForce)};
  for (size_t at = 0; at < arguments.size(); ++at) {
    const std::string_view word = arguments[at];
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

}  // namespace docex
