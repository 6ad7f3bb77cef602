#include "plugin/io/process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

namespace docex {
namespace {

// What the child does between fork and exec.
class SpawnPlan {
 public:
  SpawnPlan() {
    posix_spawn_file_actions_init(&actions_);
    posix_spawnattr_init(&attributes_);
    // We ignore SIGPIPE, and the child would inherit that.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes_, &signals);
    posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGDEF);
  }
  SpawnPlan(const SpawnPlan&) = delete;
  ~SpawnPlan() {
    posix_spawn_file_actions_destroy(&actions_);
    posix_spawnattr_destroy(&attributes_);
  }

  // Returns our end of the pipe, if there is one.
  Result<Descriptor> Connect(int child_fd, Invocation::Stream stream) {
    if (stream == Invocation::Stream::kNull) {
      posix_spawn_file_actions_addopen(&actions_, child_fd, "/dev/null", O_RDWR, 0);
    }
    if (stream != Invocation::Stream::kPipe) return Descriptor();
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return SystemError("create a pipe");
    if (child_fd != STDIN_FILENO) std::swap(ends[0], ends[1]);
    child_ends_.emplace_back(ends[0]);
    posix_spawn_file_actions_adddup2(&actions_, ends[0], child_fd);
    return Descriptor(ends[1]);
  }

  Result<pid_t> Spawn(const Invocation& invocation) {
    if (!invocation.directory.empty()) {
      posix_spawn_file_actions_addchdir_np(&actions_, invocation.directory.c_str());
    }
    const std::vector<std::string> environment = Environment(invocation);
    pid_t pid = -1;
    errno = posix_spawnp(&pid, invocation.arguments.at(0).c_str(), &actions_, &attributes_,
                         Pointers(invocation.arguments).data(), Pointers(environment).data());
    if (errno != 0) return SystemError("run", invocation.arguments[0]);
    return pid;
  }

 private:
  static std::vector<std::string> Environment(const Invocation& invocation) {
    std::vector<std::string> entries;
    for (char** inherited = environ; *inherited != nullptr; ++inherited) {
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

  static std::vector<char*> Pointers(const std::vector<std::string>& strings) {
    std::vector<char*> pointers;
    pointers.reserve(strings.size() + 1);
    for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
    pointers.push_back(nullptr);
    return pointers;
  }

  posix_spawn_file_actions_t actions_{};
  posix_spawnattr_t attributes_{};
  std::vector<Descriptor> child_ends_;
};

Sink AppendTo(std::string& text) {
  return [&text](ByteView piece) {
    text += AsText(piece);
    return Status();
  };
}

}  // namespace

Result<Process> Process::Start(const Invocation& invocation) {
  SpawnPlan plan;
  Process process;
  DOCEX_ASSIGN(process.input_, plan.Connect(STDIN_FILENO, invocation.input));
  DOCEX_ASSIGN(process.output_, plan.Connect(STDOUT_FILENO, invocation.output));
  DOCEX_ASSIGN(process.errors_, plan.Connect(STDERR_FILENO, invocation.errors));
  DOCEX_ASSIGN(process.pid_, plan.Spawn(invocation));
  process.name_ = invocation.arguments[0];
  return process;
}

Process::Process(Process&& other) noexcept
    : name_(std::move(other.name_)),
      pid_(std::exchange(other.pid_, -1)),
      exit_code_(other.exit_code_),
      input_(std::move(other.input_)),
      output_(std::move(other.output_)),
      errors_(std::move(other.errors_)) {}

Process::~Process() { Wait(); }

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
      const ssize_t written = write(input_.get(), input.data(), input.size());
      if (written >= 0) input = input.subspan(written);
      // A program that stops reading says why in its exit code.
      if (written < 0 && errno != EAGAIN && errno != EINTR) input = {};
    }
    if (pipes[1].revents != 0) DOCEX_TRY(drain(output_, output));
    if (pipes[2].revents != 0) DOCEX_TRY(drain(errors_, errors));
  }
}

void Process::Terminate() const {
  if (pid_ > 0) kill(pid_, SIGTERM);
}

int Process::Wait() {
  input_.Close();
  output_.Close();
  errors_.Close();
  if (pid_ < 0) return exit_code_;
  int status = 0;
  pid_t waited = 0;
  do {
    waited = waitpid(pid_, &status, 0);
  } while (waited < 0 && errno == EINTR);
  pid_ = -1;
  if (waited < 0) return exit_code_ = 1;
  return exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

Result<Completed> Run(const Invocation& invocation, std::string_view input) {
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  Completed completed;
  DOCEX_TRY(
      process.Communicate(AsBytes(input), AppendTo(completed.output), AppendTo(completed.errors)));
  completed.exit_code = process.Wait();
  return completed;
}

std::string ShellQuote(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    // As git quotes, so that git-shell accepts the result; csh would expand '!' inside quotes.
    quoted += c == '\'' || c == '!' ? std::string("'\\") + c + "'" : std::string(1, c);
  }
  return quoted + "'";
}

}  // namespace docex
