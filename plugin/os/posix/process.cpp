#include "plugin/os/process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "plugin/os/path.h"
#include "plugin/os/posix/posix.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

// What the child does between fork and exec.
struct SpawnPlan {
  SpawnPlan() {
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    // We ignore SIGPIPE, and the child would inherit that.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  }
  SpawnPlan(const SpawnPlan&) = delete;
  ~SpawnPlan() {
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
  }

  posix_spawn_file_actions_t actions{};
  posix_spawnattr_t attributes{};
};

std::vector<std::string> EnvironmentFor(const Invocation& invocation) {
  std::vector<std::string> entries;
  for (char** inherited = os::Environment(); *inherited != nullptr; ++inherited) {
    std::string entry = *inherited;
    if (!invocation.environment.contains(entry.substr(0, entry.find('=')))) {
      entries.push_back(std::move(entry));
    }
  }
  for (const auto& [name, value] : invocation.environment) {
    if (value) entries.push_back(name + "=" + *value);
  }
  return entries;
}

std::vector<char*> Pointers(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

Status Process::Spawn(const Invocation& invocation, const std::array<Descriptor, 3>& streams) {
  SpawnPlan plan;
  const std::array wanted{invocation.input, invocation.output, invocation.errors};
  for (int fd = 0; fd < std::ssize(wanted); ++fd) {
    if (wanted[fd] == Invocation::Stream::kNull) {
      posix_spawn_file_actions_addopen(&plan.actions, fd, os::kNoFile, O_RDWR, 0);
    } else if (streams[fd].is_open()) {
      posix_spawn_file_actions_adddup2(&plan.actions, streams[fd].get(), fd);
    }
  }
  if (!invocation.directory.empty()) {
    posix_spawn_file_actions_addchdir_np(&plan.actions, invocation.directory.c_str());
  }
  const std::vector<std::string> environment = EnvironmentFor(invocation);
  const std::unique_lock<std::mutex> no_new_pipes = os::HoldPipes();
  pid_t pid = -1;
  errno = posix_spawnp(&pid, name_.c_str(), &plan.actions, &plan.attributes,
                       Pointers(invocation.arguments).data(), Pointers(environment).data());
  if (errno != 0) return SystemError("run", name_);
  id_ = pid;
  return {};
}

Status Process::Communicate(ByteView input, const Sink& output, const Sink& errors) {
  if (input_.is_open()) fcntl(input_.get(), F_SETFL, O_NONBLOCK);
  Bytes buffer(size_t{1} << 16);
  const auto drain = [&](Descriptor& pipe, const Sink& sink) -> Status {
    DOCEX_ASSIGN(const size_t count, ReadSome(pipe.get(), buffer, name_));
    if (count > 0) return sink({buffer.data(), count});
    pipe.Close();
    return {};
  };
  for (;;) {
    if (input.empty()) input_.Close();
    if (!input_.is_open() && !output_.is_open() && !errors_.is_open()) return {};
    std::array<pollfd, 3> pipes{
        {{input_.get(), POLLOUT, 0}, {output_.get(), POLLIN, 0}, {errors_.get(), POLLIN, 0}}};
    if (poll(pipes.data(), pipes.size(), -1) < 0 && errno != EINTR) {
      return SystemError("wait for", name_);
    }
    if (pipes[0].revents != 0) {
      const ssize_t written =
          write(input_.get(), input.data(), std::min(input.size(), size_t{1} << 30));
      if (written >= 0) input = input.subspan(written);
      // A program that stops reading says why in its exit code.
      if (written < 0 && errno != EAGAIN && errno != EINTR) input = {};
    }
    if (pipes[1].revents != 0) DOCEX_TRY(drain(output_, output));
    if (pipes[2].revents != 0) DOCEX_TRY(drain(errors_, errors));
  }
}

void Process::Terminate() const {
  if (id_ > 0) kill(id_, SIGTERM);
}

int Process::Reap() const {
  int status = 0;
  while (waitpid(id_, &status, 0) < 0) {
    if (errno != EINTR) return 1;
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

namespace os {

char PathSeparator() { return ':'; }

bool IsRunning(int process) { return process > 0 && (kill(process, 0) == 0 || errno == EPERM); }

std::vector<std::vector<std::string>> AncestorsCommands(size_t most) {
  std::vector<std::vector<std::string>> commands;
  for (int process = 0; commands.size() < most && (process = ParentOf(process)) > 0;) {
    commands.push_back(CommandOf(process));
  }
  return commands;
}

std::vector<std::string> CommandForLine(const std::string& line,
                                        const std::vector<std::string>& more,
                                        const std::string& name) {
  std::vector<std::string> command{"sh", "-c", more.empty() ? line : line + " \"$@\"", name};
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

// Like git, the shell runs a file without "#!" as a script.
std::vector<std::string> CommandForHook(const std::string& file) {
  return {"/bin/sh", "-c", R"(exec "$0" "$@")", file};
}

}  // namespace os
}  // namespace docex
