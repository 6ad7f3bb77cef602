// Other programs.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "plugin/os/descriptor.h"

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
  // Ends it, if it has not been waited for. For a program that only reads.
  void Terminate() const;
  // Closes the pipes. Returns the exit code, or 128 plus the signal that ended it.
  int Wait();

 private:
  Process() = default;
  Status Spawn(const Invocation& invocation, const std::array<Descriptor, 3>& streams);
  int Reap() const;

  std::string name_;
  int id_ = -1;  // What the system knows it by.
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

namespace os {

// What stands between the folders of PATH.
char PathSeparator();
// The first program of that name in PATH's absolute folders.
std::optional<std::string> FindProgram(const std::string& name);

bool IsRunning(int process);
// The arguments of our parent, its parent and so on, for as long as the system tells them.
std::vector<std::vector<std::string>> AncestorsCommands(size_t most);

}  // namespace os
}  // namespace docex
