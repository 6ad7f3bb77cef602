// Other programs, run without a shell.
#pragma once

#include <sys/types.h>

#include <map>
#include <optional>

#include "plugin/io/descriptor.h"

namespace docex {

struct Invocation {
  enum class Stream { kInherit, kPipe, kNull };

  std::vector<std::string> arguments;  // The first is looked up in PATH.
  // Changes to our environment; no value removes the variable.
  std::map<std::string, std::optional<std::string>> environment;
  std::string directory;  // Empty for ours.
  Stream input = Stream::kPipe;
  Stream output = Stream::kPipe;
  Stream errors = Stream::kInherit;
};

// Dropping a Process closes its pipes and waits for it.
class Process {
 public:
  static Result<Process> Start(const Invocation& invocation);
  Process(Process&& other) noexcept;
  ~Process();

  // Our ends of its pipes.
  Descriptor& input() { return input_; }
  Descriptor& output() { return output_; }
  Descriptor& errors() { return errors_; }

  // Feeds it `input` and drains its pipes together, so that neither side blocks the other.
  Status Communicate(ByteView input, const Sink& output, const Sink& errors);
  // Sends SIGTERM, if it has not been waited for.
  void Terminate() const;
  // Closes the pipes. Returns the exit code, or 128 plus the signal that ended it.
  int Wait();

 private:
  Process() = default;

  std::string name_;
  pid_t pid_ = -1;
  int exit_code_ = 0;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
};

struct Completed {
  int exit_code = 0;
  std::string output;
  std::string errors;  // Empty unless they were piped.
};

// Runs a program to its end. A non-zero exit code is no error here.
Result<Completed> Run(const Invocation& invocation, std::string_view input = {});

// `text` as one word for a POSIX shell.
std::string ShellQuote(std::string_view text);

}  // namespace docex
