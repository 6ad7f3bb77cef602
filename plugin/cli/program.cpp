#include "plugin/cli/program.h"

#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <csignal>

#include "plugin/cli/generated.h"
#include "plugin/cli/parser.h"
#include "plugin/io/descriptor.h"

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

// Inputs are mapped, so this signal is how a file that shrinks, or a failing disk, shows itself.
void OnBusError(int /*signal*/) {
  constexpr std::string_view kMessage =
      "docex: a file shrank or became unreadable while it was read; try again when nothing is "
      "writing to it\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  _exit(1);
}

Status ParseAndRun(const Command& program, int argc, const char* const* argv) {
  try {
    // The build asks for these, to install them.
    const std::string_view only_word = argc == 2 ? argv[1] : "";
    if (only_word == "--generate-manual") return Print(ManualPage(program, Version()));
    if (only_word == "--generate-completion") return Print(BashCompletion(program));
    if (only_word == "--generate-zsh-completion") return Print(ZshCompletion(program));
    if (only_word == "--generate-fish-completion") return Print(FishCompletion(program));
    DOCEX_ASSIGN(const Command* command,
                 ParseCommandLine(program, fmt::format("docex {}", Version()), argc, argv));
    return command != nullptr ? command->run() : Status();
  } catch (const std::bad_alloc&) {
    return Error{Fault::kIo, "out of memory"};
  }
}

}  // namespace

int RunProgram(const Command& program, int argc, const char* const* argv) {
  // A closed pipe or a file size limit should be an error that we can explain.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGBUS, OnBusError);
#if defined(__GLIBC__)
  // Each level frees and allocates large tables; giving them back only to fault them in is slow.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 32 << 20);
#endif
  const Status status = ParseAndRun(program, argc, argv);
  if (status.ok()) return 0;
  if (!status.error().message.empty()) Tell(status.error().message);
  return ExitCode(status.error().fault);
}

void Tell(std::string_view message) {
  // There is nowhere to report that standard error failed.
  static_cast<void>(WriteAll(STDERR_FILENO, AsBytes(fmt::format("docex: {}\n", message)), ""));
}

Status Print(std::string_view text) {
  return WriteAll(STDOUT_FILENO, AsBytes(text), "standard output");
}

std::string_view Version() { return DOCEX_VERSION; }

}  // namespace docex
