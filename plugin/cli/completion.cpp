#include "plugin/cli/completion.h"

#include <fmt/core.h>

#include <algorithm>

namespace docex {
namespace {

constexpr std::string_view kScript =
    R"(# Completion of {program} for bash, made from its table of commands.
{function}() {{
  local word path= current=${{COMP_WORDS[COMP_CWORD]}}
  local -A commands=({commands})
  local -A options=({options})
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ -z ${{options[$path/$word]-}} ]] || path+=/$word
  done
  local choices=${{commands[${{path:-/}}]-}}
  [[ $current != -* ]] || choices=${{options[${{path:-/}}]}}
  # With no choice, bash goes on to file names.
  compopt -o default +o nospace 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}}
complete -F {function} {file}
)";

// The entries of the script's two arrays, whose keys are paths such as "/lfs/enable".
struct Tables {
  std::string commands;
  std::string options;
};

void Add(const Command& command, const std::string& path, Tables& tables) {
  std::string children;
  for (const Command& child : command.subcommands) {
    if (child.hidden) continue;
    children += " " + child.name;
    Add(child, path + "/" + child.name, tables);
  }
  std::string options = path.empty() ? "-h --help --version" : "-h --help";
  for (const Option& option : command.options) {
    if (option.is_positional()) continue;
    for (const std::string& name : option.Names()) options += " " + name;
  }
  const auto entry = [&](std::string_view words) {
    return fmt::format("\n    [{}]='{}'", path.empty() ? "/" : path, words);
  };
  if (!children.empty()) tables.commands += entry(children.substr(1));
  tables.options += entry(options);
}

}  // namespace

std::string BashCompletion(const Command& program) {
  std::string function = "_" + program.FileName();
  std::ranges::replace(function, '-', '_');
  Tables tables;
  Add(program, "", tables);
  return fmt::format(kScript, fmt::arg("program", program.name), fmt::arg("function", function),
                     fmt::arg("commands", tables.commands), fmt::arg("options", tables.options),
                     fmt::arg("file", program.FileName()));
}

}  // namespace docex
