#include "plugin/os/self.h"

#include <algorithm>
#include <mutex>
#include <thread>

#include "plugin/os/path.h"
#include "plugin/os/windows/win32.h"
// Only after that.
#include <wincrypt.h>

namespace docex::os {
namespace {

// This is how a mapped file on a failing disk or a lost network shows itself.
LONG WINAPI OnException(EXCEPTION_POINTERS* exception) {
  if (exception->ExceptionRecord->ExceptionCode == EXCEPTION_IN_PAGE_ERROR) {
    static_cast<void>(WriteAll(kStandardError, AsBytes(kUnreadableMapping), ""));
    TerminateProcess(GetCurrentProcess(), 1);
  }
  return EXCEPTION_CONTINUE_SEARCH;
}

std::mutex uninterrupted;

// Windows calls this on a thread of its own, and then ends the program.
BOOL WINAPI OnInterruption(DWORD /*kind*/) {
  uninterrupted.lock();
  return FALSE;
}

}  // namespace

// The C library's own arguments have lost what the system's code page lacks.
std::vector<std::string> Begin(int /*argc*/, const char* const* /*argv*/) {
  AddVectoredExceptionHandler(1, OnException);
  SetConsoleCtrlHandler(OnInterruption, TRUE);
  // For the progress bar.
  if (DWORD mode = 0; GetConsoleMode(HandleOf(kStandardError), &mode)) {
    SetConsoleMode(HandleOf(kStandardError), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
  }
  return SplitCommandLine(Narrow(GetCommandLineW()));
}

std::optional<std::string> Variable(const std::string& name) {
  const std::wstring wide = Wide(name);
  if (GetEnvironmentVariableW(wide.c_str(), nullptr, 0) == 0) return std::nullopt;
  return Narrow(AskForText([&](wchar_t* text, DWORD size) {
    return GetEnvironmentVariableW(wide.c_str(), text, size);
  }));
}

void SetVariable(const std::string& name, const std::optional<std::string>& value) {
  SetEnvironmentVariableW(Wide(name).c_str(), value ? Wide(*value).c_str() : nullptr);
}

std::vector<std::pair<std::wstring, std::wstring>> ListVariables() {
  std::vector<std::pair<std::wstring, std::wstring>> variables;
  wchar_t* block = GetEnvironmentStringsW();
  for (std::wstring_view entry = block; !entry.empty(); entry = entry.data() + entry.size() + 1) {
    // The name of a drive's current folder begins with '='.
    const size_t end = entry.find(L'=', 1);
    if (end != entry.npos) variables.emplace_back(entry.substr(0, end), entry.substr(end + 1));
  }
  FreeEnvironmentStringsW(block);
  return variables;
}

std::vector<std::string> VariableNames() {
  std::vector<std::string> names;
  for (const auto& [name, value] : ListVariables()) names.push_back(Narrow(name));
  return names;
}

struct Uninterrupted::State {
  std::unique_lock<std::mutex> lock{uninterrupted};
};

Uninterrupted::Uninterrupted() : state_(std::make_unique<State>()) {}
Uninterrupted::~Uninterrupted() = default;

int OwnId() { return static_cast<int>(GetCurrentProcessId()); }

std::string OwnPath() {
  return RealPath(Narrow(AskForText(
      [](wchar_t* text, DWORD size) { return GetModuleFileNameW(nullptr, text, size); })));
}

// A symbolic link needs a privilege, and a hard link to a running program cannot be removed.
bool LinkSelf(const std::string& path) {
  return Check(CopyFileW(WidePath(OwnPath()).c_str(), WidePath(path + ".exe").c_str(), TRUE));
}

size_t CountCores() { return std::max(1U, std::thread::hardware_concurrency()); }

// That of the C library, through which libgit2 opens them.
uint64_t MostOpenFiles() { return 2048; }

void* FindInSystemCurl(const char* /*function*/, std::string& why) {
  why = "Windows has none";
  return nullptr;
}

// Windows checks a server's certificate during the handshake. Wine leaves that out and says
// nothing, so there libcurl is given the system's roots to check by.
Certificates TrustedCertificates() {
  if (GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") == nullptr) return {};
  Certificates trusted{.text = "\n"};
  HCERTSTORE store = CertOpenSystemStoreW(0, L"ROOT");
  for (PCCERT_CONTEXT root = nullptr;
       (root = CertEnumCertificatesInStore(store, root)) != nullptr;) {
    std::string text(2 * root->cbCertEncoded + 100, '\0');
    auto size = static_cast<DWORD>(text.size());
    if (CryptBinaryToStringA(root->pbCertEncoded, root->cbCertEncoded, CRYPT_STRING_BASE64HEADER,
                             text.data(), &size)) {
      trusted.text.append(text, 0, size);
    }
  }
  CertCloseStore(store, 0);
  return trusted;
}

}  // namespace docex::os
