// A program's commands, as data. Parsing, help, the manual page and completion are made from it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "docex/result.h"

namespace docex {

struct Option {
  // Where the value goes: a flag, one value, or any number of values.
  using Target =
      std::variant<bool*, std::string*, std::optional<std::string>*, std::vector<std::string>*>;

  std::string names;  // "-o,--output", or "FILE" for a positional argument.
  Target target;
  std::string help;
  std::string value_name;  // "SIZE" in "--budget SIZE".
  bool required = false;

  bool is_positional() const { return !names.starts_with('-'); }
  std::vector<std::string> Names() const;
};

struct Command {
  std::string name;
  std::string summary;  // One line.
  std::vector<Option> options;
  // Examples and notes, shown after the options.
  std::string details;
  // Runs once the options' targets are filled in. It owns them, through a shared_ptr. An error is
  // printed, unless its message is empty, and its fault chooses the exit code.
  std::function<Status()> run;
  std::vector<Command> subcommands;
  bool hidden = false;  // Run by git or by docex, not by people.

  // Of a program: "git-docex" for "git docex".
  std::string FileName() const;
};

}  // namespace docex
