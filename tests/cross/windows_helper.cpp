// What the tests under wine need from a Windows program, since the shell there cannot fork.
//   ssh ... COMMAND            stands in for ssh, and runs the last argument here
//   play SAID HEARD ...        stands in for a server that says one file, and keeps the answer
//   hold FILE MILLISECONDS     opens a file as a virus scanner does, and prints a line once it has
// Under the name pre-push.exe, it is a hook that adds its input to hook.log.
#include <thread>

#include "plugin/io/input.h"
#include "plugin/os/path.h"
#include "plugin/os/process.h"
#include "plugin/os/self.h"
#include "plugin/os/shell.h"
#include "plugin/os/windows/win32.h"

namespace docex {
namespace {

// The frame that ends git's stream, in docs/formats/protocol.md.
constexpr std::string_view kEndOfStream = "\2";

Result<int> Ssh(const std::string& line) {
  DOCEX_ASSIGN(const Completed completed, Run({.arguments = os::CommandForLine(line),
                                               .input = Invocation::Stream::kInherit,
                                               .output = Invocation::Stream::kInherit}));
  return completed.exit_code;
}

Result<int> Play(const std::string& said, const std::string& heard) {
  DOCEX_ASSIGN(const Input recording, Input::Open(said));
  ByteView text = recording.view();
  // As with a real server, git's stream does not end before the client's does.
  bool waits = os::Variable("ENDS_STREAM").has_value();
  DOCEX_TRY(WriteAll(kStandardOutput, text.first(text.size() - (waits ? 1 : 0)), "the client"));
  const Descriptor log = os::Open(heard, os::Access::kAppend);
  DOCEX_TRY(ReadAll(
      kStandardInput,
      [&](ByteView piece) -> Status {
        DOCEX_TRY(WriteAll(log.get(), piece, heard));
        if (!waits || !AsText(piece).ends_with(kEndOfStream)) return {};
        waits = false;
        return WriteAll(kStandardOutput, AsBytes(kEndOfStream), "the client");
      },
      "the client"));
  return 0;
}

Result<int> Hold(const std::string& path, int milliseconds) {
  const Descriptor file =
      os::Own(CreateFileW(os::WidePath(path).c_str(), GENERIC_READ,
                          FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_EXISTING, 0, nullptr));
  if (!file.is_open()) return SystemError("open", path);
  DOCEX_TRY(WriteAll(kStandardOutput, AsBytes("held\n"), "the test"));
  std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
  return 0;
}

Result<int> Hook(const std::string& log) {
  DOCEX_ASSIGN(const Input input, Input::OpenArgument("-"));
  DOCEX_TRY(WriteAll(os::Open(log, os::Access::kAppend).get(), input.view(), log));
  return 0;
}

Result<int> Help(const std::vector<std::string>& words) {
  if (os::ProgramNameOf(words[0]) == "pre-push") return Hook("hook.log");
  if (words.at(1) == "ssh") return Ssh(words.back());
  if (words[1] == "play") return Play(words.at(2), words.at(3));
  return Hold(words.at(2), std::stoi(words.at(3)));
}

}  // namespace
}  // namespace docex

int main(int argc, char** argv) {
  const docex::Result<int> code = docex::Help(docex::os::Begin(argc, argv));
  if (code.ok()) return *code;
  static_cast<void>(
      docex::WriteAll(docex::kStandardError, docex::AsBytes(code.error().message), ""));
  return 1;
}
