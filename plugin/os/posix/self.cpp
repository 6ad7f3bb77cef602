#include "plugin/os/self.h"

#include <dlfcn.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>

#include "plugin/os/file.h"
#include "plugin/os/posix/posix.h"

namespace docex::os {
namespace {

// This signal is how a mapped file that shrinks, or a failing disk, shows itself.
void OnBusError(int /*signal*/) {
  [[maybe_unused]] const ssize_t written =
      write(STDERR_FILENO, kUnreadableMapping.data(), kUnreadableMapping.size());
  _exit(1);
}

}  // namespace

std::vector<std::string> Begin(int argc, const char* const* argv) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGBUS, OnBusError);
  TuneLibrary();
  return {argv, argv + argc};
}

std::optional<std::string> Variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void SetVariable(const std::string& name, const std::optional<std::string>& value) {
  if (value) {
    setenv(name.c_str(), value->c_str(), 1);
  } else {
    unsetenv(name.c_str());
  }
}

std::vector<std::string> VariableNames() {
  std::vector<std::string> names;
  for (char** entry = Environment(); *entry != nullptr; ++entry) {
    names.emplace_back(*entry, std::strcspn(*entry, "="));
  }
  return names;
}

struct Uninterrupted::State {
  sigset_t before;
};

Uninterrupted::Uninterrupted() : state_(std::make_unique<State>()) {
  sigset_t ending;
  sigemptyset(&ending);
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP}) sigaddset(&ending, number);
  pthread_sigmask(SIG_BLOCK, &ending, &state_->before);
}

Uninterrupted::~Uninterrupted() { pthread_sigmask(SIG_SETMASK, &state_->before, nullptr); }

int OwnId() { return getpid(); }

uint64_t MostOpenFiles() {
  rlimit files{};
  return getrlimit(RLIMIT_NOFILE, &files) == 0 ? files.rlim_cur : UINT64_MAX;
}

bool LinkSelf(const std::string& path) { return symlink(OwnPath().c_str(), path.c_str()) == 0; }

void* FindInSystemCurl(const char* function, std::string& why) {
  void* library = dlopen(SystemCurlName(), RTLD_LAZY | RTLD_LOCAL);
  void* found = library != nullptr ? dlsym(library, function) : nullptr;
  if (found == nullptr) why = dlerror();
  return found;
}

Certificates TrustedCertificates() {
  if (std::optional<std::string> chosen = Variable("SSL_CERT_FILE")) return {chosen};
  // Debian and Arch, Fedora and Red Hat, SUSE, and Alpine.
  for (const char* file : {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt",
                           "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
                           "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem"}) {
    if (InfoOf(file).is_file()) return {file};
  }
  return {};
}

}  // namespace docex::os
