// Running git, and reading the small texts that it prints and keeps.
#pragma once

#include "plugin/git/object_id.h"
#include "plugin/os/process.h"

namespace docex {

// The words of a command line.
using Words = std::vector<std::string>;

// Runs git in one repository, with one environment.
class Git {
 public:
  // In our own directory and environment, as git left them for us.
  Git() = default;
  // The arguments of `base` go between "git" and each command.
  explicit Git(Invocation base) : base_(std::move(base)) {}

  // The same, with one more variable in the environment.
  Git With(const std::string& variable, const std::string& value) const;

  // For a command that needs streams of its own, or more in its environment.
  Invocation Prepare(const Words& arguments) const;
  // Runs to the end and collects both outputs. A non-zero exit code is no error here.
  Result<Completed> Try(const Words& arguments, std::string_view input = {}) const;
  // Returns the output. A non-zero exit code is an error that quotes what git said.
  Result<std::string> Run(const Words& arguments, std::string_view input = {}) const;
  // Run, less the final newline.
  Result<std::string> RunForLine(const Words& arguments, std::string_view input = {}) const;
  // For a command that prints the id of one object.
  Result<ObjectId> RunForId(const Words& arguments, std::string_view input = {}) const;

 private:
  Invocation base_;
};

// The pieces of `text` that `terminator` ends or separates. They point into `text`.
std::vector<std::string_view> Split(std::string_view text, char terminator);
// Less its newline.
std::string FirstLine(std::string_view text);
// The content of a small file, such as a hook. Empty if it cannot be read.
std::string ReadText(const std::string& path);

}  // namespace docex
