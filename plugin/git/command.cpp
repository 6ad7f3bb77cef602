#include "plugin/git/command.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/io/input.h"

namespace docex {
namespace {

std::string WithoutNewline(std::string text) {
  if (text.ends_with('\n')) text.pop_back();
  return text;
}

}  // namespace

Git Git::With(const std::string& variable, const std::string& value) const {
  Invocation base = base_;
  base.environment[variable] = value;
  return Git(std::move(base));
}

Invocation Git::Prepare(const Words& arguments) const {
  Invocation invocation = base_;
  invocation.arguments.insert(invocation.arguments.begin(), "git");
  invocation.arguments.insert(invocation.arguments.end(), arguments.begin(), arguments.end());
  // We may have inherited these. They would change what our own pathspecs mean, and make
  // `git config` read another file than the rest of git does.
  for (const char* name : {"GIT_LITERAL_PATHSPECS", "GIT_GLOB_PATHSPECS", "GIT_NOGLOB_PATHSPECS",
                           "GIT_ICASE_PATHSPECS", "GIT_CONFIG"}) {
    invocation.environment.emplace(name, std::nullopt);
  }
  return invocation;
}

Result<Completed> Git::Try(const Words& arguments, std::string_view input) const {
  Invocation invocation = Prepare(arguments);
  invocation.errors = Invocation::Stream::kPipe;
  return docex::Run(invocation, input);
}

Result<std::string> Git::Run(const Words& arguments, std::string_view input) const {
  DOCEX_ASSIGN(Completed completed, Try(arguments, input));
  if (completed.exit_code == 0) return std::move(completed.output);
  const std::string reason = completed.errors.empty()
                                 ? fmt::format("exit code {}", completed.exit_code)
                                 : WithoutNewline(completed.errors);
  return Error{Fault::kIo, fmt::format("git {} failed: {}", arguments.at(0), reason)};
}

Result<std::string> Git::RunForLine(const Words& arguments, std::string_view input) const {
  DOCEX_ASSIGN(std::string output, Run(arguments, input));
  return WithoutNewline(std::move(output));
}

Result<ObjectId> Git::RunForId(const Words& arguments, std::string_view input) const {
  DOCEX_ASSIGN(const std::string line, RunForLine(arguments, input));
  if (std::optional<ObjectId> id = ObjectId::Parse(line)) return *std::move(id);
  return Error{Fault::kIo, "cannot understand git " + arguments.at(0)};
}

std::vector<std::string_view> Split(std::string_view text, char terminator) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    pieces.push_back(text.substr(0, text.find(terminator)));
    text.remove_prefix(std::min(text.size(), pieces.back().size() + 1));
  }
  return pieces;
}

std::string ReadText(const std::string& path) {
  const Result<Input> file = Input::Open(path);
  return file.ok() ? std::string(AsText(file->view())) : std::string();
}

std::string FirstLine(std::string_view text) {
  return std::string(text.substr(0, text.find('\n')));
}

}  // namespace docex
