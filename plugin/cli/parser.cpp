#include "plugin/cli/parser.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>

#include "plugin/cli/program.h"

namespace docex {
namespace {

CLI::Option* Bind(CLI::App& app, const Option& option, bool* target) {
  return app.add_flag(option.names, *target, option.help);
}

template <typename Text>
CLI::Option* Bind(CLI::App& app, const Option& option, Text* target) {
  const auto store = [target](const CLI::results_t& values) {
    *target = values.back();
    return true;
  };
  return app.add_option(option.names, CLI::callback_t(store), option.help);
}

CLI::Option* Bind(CLI::App& app, const Option& option, std::vector<std::string>* target) {
  const auto store = [target](const CLI::results_t& values) {
    *target = values;
    return true;
  };
  CLI::Option* bound = app.add_option(option.names, CLI::callback_t(store), option.help);
  // CLI11's own list options would split a file name such as "[a,b]" into two.
  if (bound->get_positional())
    return bound->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
  return bound->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void Declare(CLI::App& app, const Command& command) {
  app.footer(command.details);
  for (const Option& option : command.options) {
    CLI::Option* bound =
        std::visit([&](auto* target) { return Bind(app, option, target); }, option.target);
    bound->type_name(option.value_name)->required(option.required);
  }
  app.require_subcommand(0, 1);
  for (const Command& child : command.subcommands) {
    CLI::App* child_app = app.add_subcommand(child.name, child.summary);
    child_app->group(child.hidden ? "" : "Commands");
    Declare(*child_app, child);
  }
}

// The innermost command that the line named, and the words that name it.
std::pair<const Command*, std::string> Chosen(const CLI::App& app, const Command& command) {
  for (const Command& child : command.subcommands) {
    const CLI::App* child_app = app.get_subcommand(child.name);
    if (child_app->parsed()) {
      const auto [chosen, words] = Chosen(*child_app, child);
      return {chosen, command.name + " " + words};
    }
  }
  return {&command, command.name};
}

// git takes `--help` after its subcommand's name for itself, but passes `-h` on.
Error Misuse(const std::string& complaint, const std::string& command) {
  return {Fault::kUsage, complaint + "; see `" + command + " -h`"};
}

// CLI11 would skip a stray word, and complain about the command after it.
Status CheckCommandNames(const Command& program, const std::vector<std::string>& words) {
  const Command* command = &program;
  std::string name = program.name;
  for (const std::string& word : words) {
    if (command->run || word.starts_with('-')) break;
    const auto child = std::ranges::find(command->subcommands, word, &Command::name);
    if (child == command->subcommands.end()) {
      return Misuse("there is no command '" + word + "'", name);
    }
    command = &*child;
    name += " " + word;
  }
  return {};
}

}  // namespace

Result<const Command*> ParseCommandLine(const Command& program, const std::string& version,
                                        std::vector<std::string> words) {
  if (!words.empty()) words.erase(words.begin());
  if (!program.run && !words.empty() && words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("-h");
  }
  DOCEX_TRY(CheckCommandNames(program, words));
  CLI::App app(program.summary, program.name);
  // Or a path that begins with a slash would be an option on Windows.
  app.allow_windows_style_options(false);
  app.set_version_flag("--version", version);
  Declare(app, program);
  std::string complaint = "name a command";
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));  // CLI11 takes them last first.
    if (const Command* command = Chosen(app, program).first; command->run) return command;
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    DOCEX_TRY(Print(text.str()));
    return static_cast<const Command*>(nullptr);
  } catch (const CLI::ParseError& error) {
    complaint = error.what();
  }
  return Misuse(complaint, Chosen(app, program).second);
}

}  // namespace docex
