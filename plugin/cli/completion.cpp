// Every script works alike. It follows the words typed so far down the tree of commands, to a
// *place* such as "/lfs/enable", and offers that place's commands or options.
// Writes a program's completion for bash, zsh and fish.
#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/generated.h"
#include "plugin/os/shell.h"

namespace docex {
namespace {

constexpr std::string_view kBashScript =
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

constexpr std::string_view kZshScript = R"(#compdef {file}
#description {summary}
# Completion of {program} for zsh, made from its table of commands.
local word place=
local -a children flags places=({places})
for word in ${{words[2,CURRENT-1]}}; do
  (( ! ${{places[(Ie)$place/$word]}} )) || place+=/$word
done
case ${{place:-/}} in{cases}
esac
if [[ $PREFIX == -* ]]; then
  _describe option flags
elif (( $#children )); then
  _describe command children
else
  _files
fi
)";

constexpr std::string_view kFishScript =
    R"(# Completion of {program} for fish, made from its table of commands.
function {function}_is_at
    set -l place ''
    for word in (commandline -opc)[2..]
        contains -- $place/$word {places}; and set place $place/$word
    end
    test "$place/" = $argv[1] -o "$place" = $argv[1]
end
{rules})";

struct Choice {
  std::string word;
  std::string help;
};

struct Place {
  std::string name;
  std::vector<Choice> commands;
  std::vector<Choice> options;
};

void AddPlaces(const Command& command, const std::string& path, std::vector<Place>& places) {
  Place place{.name = path.empty() ? "/" : path,
              .options = {{"-h", "Show help"}, {"--help", "Show help"}}};
  if (path.empty()) place.options.push_back({"--version", "Show the version"});
  for (const Option& option : command.options) {
    if (option.is_positional()) continue;
    for (const std::string& name : option.Names()) place.options.push_back({name, option.help});
  }
  for (const Command& child : command.subcommands) {
    if (child.hidden) continue;
    place.commands.push_back({child.name, child.summary});
    AddPlaces(child, path + "/" + child.name, places);
  }
  places.push_back(std::move(place));
}

std::vector<Place> PlacesOf(const Command& program) {
  std::vector<Place> places;
  AddPlaces(program, "", places);
  return places;
}

// What `show` makes of each item, with spaces between.
template <typename Item, typename Show>
std::string Join(const std::vector<Item>& items, const Show& show) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : " ") + std::invoke(show, item);
  return text;
}

std::string FunctionName(const Command& program) {
  std::string function = "_" + program.FileName();
  std::ranges::replace(function, '-', '_');
  return function;
}

// Unlike other shells, fish reads backslashes between single quotes.
std::string FishQuote(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    if (c == '\'' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + "'";
}

}  // namespace

std::string BashCompletion(const Command& program) {
  std::string commands;
  std::string options;
  for (const Place& place : PlacesOf(program)) {
    const auto entry = [&](const std::vector<Choice>& choices) {
      return fmt::format("\n    [{}]='{}'", place.name, Join(choices, &Choice::word));
    };
    if (!place.commands.empty()) commands += entry(place.commands);
    options += entry(place.options);
  }
  return fmt::format(kBashScript, fmt::arg("program", program.name),
                     fmt::arg("function", FunctionName(program)), fmt::arg("commands", commands),
                     fmt::arg("options", options), fmt::arg("file", program.FileName()));
}

std::string ZshCompletion(const Command& program) {
  const auto described = [](const Choice& choice) {
    return ShellQuote(choice.word + ":" + choice.help);
  };
  const std::vector<Place> places = PlacesOf(program);
  std::string cases;
  for (const Place& place : places) {
    cases += fmt::format("\n  ({})\n    children=({})\n    flags=({}) ;;", place.name,
                         Join(place.commands, described), Join(place.options, described));
  }
  return fmt::format(kZshScript, fmt::arg("program", program.name),
                     fmt::arg("file", program.FileName()), fmt::arg("summary", program.summary),
                     fmt::arg("places", Join(places, &Place::name)), fmt::arg("cases", cases));
}

std::string FishCompletion(const Command& program) {
  const std::vector<Place> places = PlacesOf(program);
  std::string rules;
  for (const Place& place : places) {
    const std::string start = fmt::format("complete -c {} -n '{}_is_at {}'", program.FileName(),
                                          FunctionName(program), place.name);
    for (const auto& [word, help] : place.commands) {
      rules += fmt::format("{} -f -a {} -d {}\n", start, word, FishQuote(help));
    }
    for (const auto& [word, help] : place.options) {
      const bool is_long = word.starts_with("--");
      rules += fmt::format("{} {} {} -d {}\n", start, is_long ? "-l" : "-s",
                           word.substr(is_long ? 2 : 1), FishQuote(help));
    }
  }
  return fmt::format(kFishScript, fmt::arg("program", program.name),
                     fmt::arg("function", FunctionName(program)),
                     fmt::arg("places", Join(places, &Place::name)), fmt::arg("rules", rules));
}

}  // namespace docex
