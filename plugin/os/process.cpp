#include "plugin/os/process.h"

#include <algorithm>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

Sink AppendTo(std::string& text) {
  return [&text](ByteView piece) {
    text += AsText(piece);
    return Status();
  };
}

}  // namespace

Result<Process> Process::Start(const Invocation& invocation) {
  Process process;
  process.name_ = invocation.arguments.at(0);
  const std::array wanted{invocation.input, invocation.output, invocation.errors};
  const std::array ours{&process.input_, &process.output_, &process.errors_};
  std::array<Descriptor, 3> theirs;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (wanted[i] != Invocation::Stream::kPipe) continue;
    DOCEX_ASSIGN(os::Pipe pipe, os::MakePipe());
    theirs[i] = std::move(i == kStandardInput ? pipe.reader : pipe.writer);
    *ours[i] = std::move(i == kStandardInput ? pipe.writer : pipe.reader);
  }
  DOCEX_TRY(process.Spawn(invocation, theirs));
  return process;
}

Process::Process(Process&& other) noexcept
    : name_(std::move(other.name_)),
      id_(std::exchange(other.id_, -1)),
      exit_code_(other.exit_code_),
      input_(std::move(other.input_)),
      output_(std::move(other.output_)),
      errors_(std::move(other.errors_)) {}

Process::~Process() { Wait(); }

int Process::Wait() {
  input_.Close();
  output_.Close();
  errors_.Close();
  if (id_ >= 0) exit_code_ = Reap();
  id_ = -1;
  return exit_code_;
}

Result<Completed> Run(const Invocation& invocation, std::string_view input) {
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  Completed completed;
  DOCEX_TRY(
      process.Communicate(AsBytes(input), AppendTo(completed.output), AppendTo(completed.errors)));
  completed.exit_code = process.Wait();
  return completed;
}

// A relative folder would let a repository bring its own "git".
std::optional<std::string> os::FindProgram(const std::string& name) {
  const std::string folders = Variable("PATH").value_or("");
  const std::string file =
      name.ends_with(ProgramEnding()) ? name : name + std::string(ProgramEnding());
  for (size_t start = 0, end = 0; start < folders.size(); start = end + 1) {
    end = std::min(folders.find(PathSeparator(), start), folders.size());
    std::string folder = folders.substr(start, end - start);
    // Windows allows quotes around it.
    if (folder.size() > 1 && folder.starts_with('"')) folder = folder.substr(1, folder.size() - 2);
    if (!IsAbsolute(folder)) continue;
    if (!IsSeparator(folder.back())) folder += '/';
    if (InfoOf(folder + file).is_file() && May(Right::kRun, folder + file)) return folder + file;
  }
  return std::nullopt;
}

}  // namespace docex
