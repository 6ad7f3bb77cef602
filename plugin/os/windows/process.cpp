#include "plugin/os/process.h"

#include <algorithm>
#include <future>

#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "plugin/os/shell.h"
#include "plugin/os/windows/win32.h"

namespace docex {
namespace os {
namespace {

// Not CreateProcess's own search, which tries the current folder, and so a repository's files.
std::optional<std::string> Locate(const std::string& name) {
  if (NameOf(name) == name) return FindProgram(name);
  for (const std::string& file : {name, name + ".exe"}) {
    if (InfoOf(file).is_file()) return file;
  }
  // As git finds a script's "/bin/sh".
  return name.starts_with('/') ? FindProgram(std::string(NameOf(name))) : std::nullopt;
}

// Puts a script's interpreter before `words`, as git does. Returns the program's file. A batch file
// is refused, since cmd would take parts of an argument for commands.
std::optional<std::string> Resolve(std::vector<std::string>& words) {
  std::optional<std::string> file = Locate(words[0]);
  if (!file) Fail(ERROR_FILE_NOT_FOUND);
  if (!file || ProgramNameOf(*file).size() < NameOf(*file).size()) return file;
  Bytes start(256);
  start.resize(ReadAt(Open(*file, Access::kRead).get(), 0, start));
  const std::string_view text = AsText(start);
  if (text.starts_with("MZ")) return file;
  std::optional<std::vector<std::string>> interpreter =
      text.starts_with("#!") ? PlainWordsOf(text.substr(2, text.find_first_of("\r\n") - 2))
                             : std::nullopt;
  if (!interpreter) {
    Fail(ERROR_BAD_EXE_FORMAT);
    return std::nullopt;
  }
  words[0] = *file;
  words.insert(words.begin(), interpreter->begin(), interpreter->end());
  std::optional<std::string> program = FindProgram(std::string(NameOf(words[0])));
  if (!program) Fail(ERROR_FILE_NOT_FOUND);
  return program;
}

// Names are the same in any case, and Windows wants them sorted.
std::wstring EnvironmentBlock(const Invocation& invocation) {
  const auto is_before = [](const std::wstring& a, const std::wstring& b) {
    return CompareStringOrdinal(a.data(), a.size(), b.data(), b.size(), TRUE) == CSTR_LESS_THAN;
  };
  std::map<std::wstring, std::wstring, decltype(is_before)> variables;
  for (auto& [name, value] : ListVariables()) variables[name] = std::move(value);
  for (const auto& [name, value] : invocation.environment) {
    variables.erase(Wide(name));
    if (value) variables[Wide(name)] = Wide(*value);
  }
  std::wstring block;
  for (const auto& [name, value] : variables)
    block.append(name).append(L"=").append(value) += L'\0';
  return block + L'\0';
}

// Without one of ours to share, each program would open a window.
bool HasConsole() {
  DWORD first = 0;
  return GetConsoleProcessList(&first, 1) > 0;
}

template <typename Value>
bool ReadFrom(HANDLE process, const void* address, Value* values, size_t count = 1) {
  return ReadProcessMemory(process, address, values, count * sizeof(Value), nullptr) != FALSE;
}

std::vector<std::string> CommandOf(HANDLE process, const PEB* address) {
  PEB block{};
  RTL_USER_PROCESS_PARAMETERS parameters{};
  if (!ReadFrom(process, address, &block) ||
      !ReadFrom(process, block.ProcessParameters, &parameters)) {
    return {};
  }
  std::wstring line(parameters.CommandLine.Length / sizeof(wchar_t), L'\0');
  if (!ReadFrom(process, parameters.CommandLine.Buffer, line.data(), line.size())) return {};
  return SplitCommandLine(Narrow(line));
}

}  // namespace

char PathSeparator() { return ';'; }

bool IsRunning(int process) {
  const Descriptor found = Own(OpenProcess(SYNCHRONIZE, FALSE, process));
  if (!found.is_open()) return process > 0 && LastCause() == Cause::kDenied;
  return WaitForSingleObject(HandleOf(found.get()), 0) == WAIT_TIMEOUT;
}

std::vector<std::vector<std::string>> AncestorsCommands(size_t most) {
  std::vector<std::vector<std::string>> commands;
  Descriptor held;
  for (HANDLE process = GetCurrentProcess(); commands.size() < most;
       process = HandleOf(held.get())) {
    PROCESS_BASIC_INFORMATION basics{};
    if (!NT_SUCCESS(NtQueryInformationProcess(process, ProcessBasicInformation, &basics,
                                              sizeof basics, nullptr))) {
      break;
    }
    if (held.is_open()) commands.push_back(CommandOf(process, basics.PebBaseAddress));
    Descriptor parent = Own(OpenProcess(PROCESS_QUERY_INFORMATION | PROCESS_VM_READ, FALSE,
                                        basics.InheritedFromUniqueProcessId));
    // A parent that has ended leaves its number to a younger stranger.
    if (!parent.is_open() || StartOf(HandleOf(parent.get())) > StartOf(process)) break;
    held = std::move(parent);
  }
  return commands;
}

std::vector<std::string> CommandForLine(const std::string& line,
                                        const std::vector<std::string>& more,
                                        const std::string& name) {
  std::vector<std::string> command = PlainWordsOf(line).value_or(
      std::vector<std::string>{"sh", "-c", more.empty() ? line : line + " \"$@\"", name});
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

std::vector<std::string> CommandForHook(const std::string& file) { return {file}; }

}  // namespace os

Status Process::Spawn(const Invocation& invocation, const std::array<Descriptor, 3>& streams) {
  std::vector<std::string> words = invocation.arguments;
  const std::optional<std::string> program = os::Resolve(words);
  if (!program) return SystemError("run", words[0]);
  const bool for_msys = os::InfoOf(os::FolderOf(*program) + "msys-2.0.dll").exists();
  std::wstring line = os::Wide(os::JoinCommandLine(words, for_msys));
  std::wstring environment = os::EnvironmentBlock(invocation);

  const std::array wanted{invocation.input, invocation.output, invocation.errors};
  std::array<Descriptor, 3> copies;
  std::array<HANDLE, 3> handles{};
  for (int fd = 0; fd < std::ssize(wanted); ++fd) {
    if (wanted[fd] != Invocation::Stream::kNull) {
      copies[fd] = os::Duplicate(streams[fd].is_open() ? streams[fd].get() : fd);
    }
    if (!copies[fd].is_open()) {
      copies[fd] = os::Open(os::kNoFile, fd == 0 ? os::Access::kRead : os::Access::kWriteStream);
    }
    handles[fd] = os::HandleOf(copies[fd].get());
    SetHandleInformation(handles[fd], HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  }
  // Or it would also get those that other threads mean for their own programs, and keep them open.
  SIZE_T size = 0;
  InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
  Bytes attributes(size);
  STARTUPINFOEXW start{};
  start.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data());
  InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size);
  UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                            handles.data(), sizeof handles, nullptr, nullptr);
  start.StartupInfo.cb = sizeof start;
  start.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  start.StartupInfo.hStdInput = handles[0];
  start.StartupInfo.hStdOutput = handles[1];
  start.StartupInfo.hStdError = handles[2];

  const DWORD flags = EXTENDED_STARTUPINFO_PRESENT | CREATE_UNICODE_ENVIRONMENT |
                      (os::HasConsole() ? 0 : DETACHED_PROCESS);
  const std::wstring directory = os::WidePath(invocation.directory);
  PROCESS_INFORMATION child{};
  const bool started = os::Check(
      CreateProcessW(os::WidePath(*program).c_str(), line.data(), nullptr, nullptr, TRUE, flags,
                     environment.data(), invocation.directory.empty() ? nullptr : directory.c_str(),
                     &start.StartupInfo, &child));
  DeleteProcThreadAttributeList(start.lpAttributeList);
  if (!started) return SystemError("run", name_);
  CloseHandle(child.hThread);
  id_ = HandleToLong(child.hProcess);
  return {};
}

// Windows cannot wait for several pipes at once, so each of the others has a thread.
Status Process::Communicate(ByteView input, const Sink& output, const Sink& errors) {
  const auto beside = [](bool needed, auto work) {
    return std::async(needed ? std::launch::async : std::launch::deferred, work);
  };
  if (input.empty()) input_.Close();
  auto feeding = beside(input_.is_open(), [&] {
    // A program that stops reading says why in its exit code.
    if (input_.is_open()) static_cast<void>(WriteAll(input_.get(), input, name_));
    input_.Close();
  });
  Bytes said;
  auto listening = beside(errors_.is_open(), [&] {
    return errors_.is_open() ? ReadAll(errors_.get(), AppendTo(said), name_) : Status();
  });
  const Status read = output_.is_open() ? ReadAll(output_.get(), output, name_) : Status();
  output_.Close();
  feeding.get();
  DOCEX_TRY(listening.get());
  DOCEX_TRY(read);
  return said.empty() ? Status() : errors(said);
}

void Process::Terminate() const {
  constexpr UINT kAsBySignal = 128 + 15;
  if (id_ > 0) TerminateProcess(os::HandleOf(id_), kAsBySignal);
}

int Process::Reap() const {
  const Descriptor process(id_);
  DWORD code = 1;
  WaitForSingleObject(os::HandleOf(id_), INFINITE);
  GetExitCodeProcess(os::HandleOf(id_), &code);
  return static_cast<int>(code);
}

}  // namespace docex
