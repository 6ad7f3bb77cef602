#include "plugin/cli/program.h"

#include <fmt/core.h>

#include "plugin/cli/generated.h"
#include "plugin/cli/parser.h"
#include "plugin/os/descriptor.h"

namespace docex {
namespace {

int ExitCode(Fault fault) {
  switch (fault) {
    case Fault::kUsage:
      return 2;
    case Fault::kTooManyChanges:
      return 3;
    case Fault::kCorrupt:
    case Fault::kUnknownVersion:
      return 4;
    case Fault::kIo:
    case Fault::kRefused:
      break;
  }
  return 1;
}

Status ParseAndRun(const Command& program, const std::vector<std::string>& words) {
  try {
    // The build asks for these, to install them.
    const std::string_view only_word = words.size() == 2 ? std::string_view(words[1]) : "";
    if (only_word == "--generate-manual") return Print(ManualPage(program, Version()));
    if (only_word == "--generate-completion") return Print(BashCompletion(program));
    if (only_word == "--generate-zsh-completion") return Print(ZshCompletion(program));
    if (only_word == "--generate-fish-completion") return Print(FishCompletion(program));
    DOCEX_ASSIGN(const Command* command,
                 ParseCommandLine(program, fmt::format("docex {}", Version()), words));
    return command != nullptr ? command->run() : Status();
  } catch (const std::bad_alloc&) {
    return Error{Fault::kIo, "out of memory"};
  }
}

}  // namespace

int RunProgram(const Command& program, const std::vector<std::string>& words) {
  const Status status = ParseAndRun(program, words);
  if (status.ok()) return 0;
  if (!status.error().message.empty()) Tell(status.error().message);
  return ExitCode(status.error().fault);
}

void Tell(std::string_view message) {
  // There is nowhere to report that standard error failed.
  static_cast<void>(WriteAll(kStandardError, AsBytes(fmt::format("docex: {}\n", message)), ""));
}

Status Print(std::string_view text) {
  return WriteAll(kStandardOutput, AsBytes(text), "standard output");
}

std::string_view Version() { return DOCEX_VERSION; }

}  // namespace docex
