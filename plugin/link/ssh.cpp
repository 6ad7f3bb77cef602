#include "plugin/link/ssh.h"

#include <algorithm>
#include <array>

#include "plugin/io/text.h"
#include "plugin/os/path.h"
#include "plugin/os/shell.h"

namespace docex::link {
namespace {

// What `git rev-parse --local-env-vars` lists.
constexpr std::array kRepositoryVariables{
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_CONFIG",
    "GIT_CONFIG_COUNT",
    "GIT_CONFIG_PARAMETERS",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_NO_REPLACE_OBJECTS",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_REPLACE_REF_BASE",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
};

// The shell that runs ssh begins its complaints with this, unlike a shell at the far end.
constexpr const char* kShellName = "docex-ssh";

bool IsCannotRun(int exit_code) { return exit_code == 126 || exit_code == 127; }

enum class Variant { kOpenSsh, kPlink, kTortoisePlink, kSimple };

// The file name of a command line's first word, in lower case and without ".exe".
std::string ProgramName(std::string_view command) {
  const bool quoted = command.starts_with('\'') || command.starts_with('"');
  const char end = quoted ? command.front() : ' ';
  if (quoted) command.remove_prefix(1);
  command = command.substr(0, command.find(end));
  std::string name = LowerCase(os::NameOf(command));
  if (name.ends_with(".exe")) name.resize(name.rfind('.'));
  return name;
}

std::vector<std::string> Arguments(Variant variant, const Address& address, const SshOptions& ssh) {
  std::vector<std::string> words;
  if (variant == Variant::kOpenSsh && !ssh.git_protocol.empty()) {
    words = {"-o", "SendEnv=GIT_PROTOCOL"};
  }
  if (!ssh.family.empty()) words.push_back(ssh.family);
  if (variant == Variant::kTortoisePlink) words.emplace_back("-batch");
  if (!address.port.empty()) {
    words.insert(words.end(), {variant == Variant::kOpenSsh ? "-p" : "-P", address.port});
  }
  words.push_back(address.host);
  return words;
}

Invocation RunSsh(const SshOptions& ssh, const std::vector<std::string>& arguments) {
  return {.arguments = os::CommandForLine(ssh.command, arguments, kShellName)};
}

Result<Variant> FindVariant(const Address& address, const SshOptions& ssh) {
  const bool stated = ssh.variant != "auto";
  const std::string name = stated ? ssh.variant : ProgramName(ssh.command);
  if (name == "plink" || (stated && name == "putty")) return Variant::kPlink;
  if (name == "tortoiseplink") return Variant::kTortoisePlink;
  if (stated && name == "simple") return Variant::kSimple;
  if (stated || name == "ssh") return Variant::kOpenSsh;
  std::vector<std::string> arguments = Arguments(Variant::kOpenSsh, address, ssh);
  // With only a host to pass, every variant takes the same arguments.
  if (arguments.size() == 1) return Variant::kSimple;
  // OpenSSH prints its configuration for -G, and does not connect.
  arguments.insert(arguments.begin(), "-G");
  Invocation probe = RunSsh(ssh, arguments);
  probe.input = probe.output = probe.errors = Invocation::Stream::kNull;
  DOCEX_ASSIGN(const Completed probed, Run(probe));
  // A missing program is best reported by trying it.
  const bool refused = probed.exit_code != 0 && !IsCannotRun(probed.exit_code);
  return refused ? Variant::kSimple : Variant::kOpenSsh;
}

Result<Invocation> ThroughSsh(const Address& address, const SshOptions& ssh,
                              const std::string& command_line) {
  DOCEX_ASSIGN(const Variant variant, FindVariant(address, ssh));
  if (variant == Variant::kSimple && !(address.port.empty() && ssh.family.empty())) {
    return Error{Fault::kUsage,
                 "the ssh variant 'simple' cannot set a port or an IP version; set ssh.variant"};
  }
  std::vector<std::string> arguments = Arguments(variant, address, ssh);
  arguments.push_back(command_line);
  return RunSsh(ssh, arguments);
}

}  // namespace

Result<Invocation> InvocationAt(const Address& address, const SshOptions& ssh,
                                const std::string& command_line) {
  Invocation invocation{.arguments = os::CommandForLine(command_line)};
  if (!address.is_local()) {
    DOCEX_ASSIGN(invocation, ThroughSsh(address, ssh, command_line));
  }
  for (const char* name : kRepositoryVariables) invocation.environment[name] = std::nullopt;
  if (!ssh.git_protocol.empty()) invocation.environment["GIT_PROTOCOL"] = ssh.git_protocol;
  return invocation;
}

std::optional<std::string> WhySshDidNotStart(int exit_code, std::string_view errors) {
  const std::string prefix = std::string(kShellName) + ": ";
  if (!IsCannotRun(exit_code) || !errors.starts_with(prefix)) return std::nullopt;
  // The number of the line comes next.
  const size_t end = errors.find(": ", prefix.size());
  return std::string(errors.substr(end == std::string_view::npos ? 0 : end + 2));
}

}  // namespace docex::link
