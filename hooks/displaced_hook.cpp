#include "hooks/displaced_hook.h"

#include <fmt/core.h>

#include "hooks/script_file.h"
#include "plugin/git/text.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

// A script run under another name may not find its helpers, so a shell is told the old one.
std::vector<std::string> CommandFor(const std::string& hook, const std::string& displaced) {
  const std::string text = ReadText(displaced);
  if (!text.starts_with("#!")) return {"/bin/sh", "-c", R"("$0" "$@")", displaced};
  std::vector<std::string> command;
  const std::string line = text.substr(2, text.find('\n') - 2);
  for (const std::string_view word : Split(line, ' ')) {
    if (!word.empty()) command.emplace_back(word);
  }
  const std::string shell = "/" + (command.empty() ? "" : command.back());
  const auto mentions = [&](const char* word) { return text.find(word) != std::string::npos; };
  // These would look for the script itself under that name, and find ours.
  if ((!shell.ends_with("/sh") && !shell.ends_with("/bash")) || mentions("BASH_SOURCE") ||
      mentions("readlink") || mentions("realpath")) {
    return {displaced};
  }
  command.insert(command.end(), {"-c", fmt::format(". \"$0{}\"", kDisplaced), hook});
  return command;
}

}  // namespace

Status RunDisplacedHook(const Repository& repository, const std::string& hook,
                        const std::vector<std::string>& arguments, std::string_view input) {
  const std::string displaced = hook + kDisplaced;
  Invocation invocation{.output = Invocation::Stream::kInherit};
  if (IsExecutable(displaced)) {
    invocation.arguments = CommandFor(hook, displaced);
  } else if (!Exists(displaced) && hook.ends_with("/pre-push") &&
             repository.Config("filter.lfs.process") &&
             Exists(repository.common_dir() + "/lfs/objects")) {
    // Git LFS installs its hook only in an empty place, and loses files without it.
    invocation.arguments = {"git", "lfs", "pre-push"};
  } else {
    return {};
  }
  invocation.arguments.insert(invocation.arguments.end(), arguments.begin(), arguments.end());
  DOCEX_ASSIGN(const Completed completed, Run(invocation, input));
  // It has said why.
  return completed.exit_code == 0 ? Status() : Error{Fault::kIo, ""};
}

}  // namespace docex
