// Running git.
#pragma once

#include "plugin/io/process.h"

namespace docex {

// Runs git in one repository, with one environment.
class Git {
 public:
  // In our own directory and environment, as git left them for us.
  Git() = default;
  // The arguments of `base` go between "git" and each command.
  explicit Git(Invocation base) : base_(std::move(base)) {}

  // For a command that needs streams of its own, or more in its environment.
  Invocation Prepare(const std::vector<std::string>& arguments) const;
  // Runs to the end and collects both outputs. A non-zero exit code is no error here.
  Result<Completed> Try(const std::vector<std::string>& arguments,
                        std::string_view input = {}) const;
  // Returns the output. A non-zero exit code is an error that quotes what git said.
  Result<std::string> Run(const std::vector<std::string>& arguments,
                          std::string_view input = {}) const;
  // Run, less the final newline.
  Result<std::string> RunForLine(const std::vector<std::string>& arguments,
                                 std::string_view input = {}) const;

 private:
  Invocation base_;
};

// The pieces of `text` that `terminator` ends or separates. They point into `text`.
std::vector<std::string_view> Split(std::string_view text, char terminator);

}  // namespace docex
