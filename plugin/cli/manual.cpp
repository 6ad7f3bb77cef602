// Writes a program's manual page.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "plugin/cli/generated.h"

namespace docex {
namespace {

constexpr std::string_view kExampleIndent = "  ";

// Keeps `text` from being read as roff, and keeps what people will paste in ASCII.
std::string Escape(std::string_view text) {
  std::string escaped = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) {
    switch (c) {
      case '\\':
        escaped += "\\e";
        break;
      case '-':
        escaped += "\\-";
        break;
      case '\'':
        escaped += "\\(aq";
        break;
      case '`':
        escaped += "\\(ga";
        break;
      case '~':
        escaped += "\\(ti";
        break;
      default:
        escaped += c;
    }
  }
  return escaped;
}

std::string Bold(std::string_view text) { return fmt::format("\\fB{}\\fR", Escape(text)); }
std::string Italic(std::string_view text) { return fmt::format("\\fI{}\\fR", Escape(text)); }

// "FILE", or the option's `names` and then its value.
std::string Usage(const Option& option, const std::vector<std::string>& names) {
  if (option.is_positional()) return Italic(option.names);
  std::string usage;
  for (const std::string& name : names) usage += (usage.empty() ? "" : ", ") + Bold(name);
  return option.value_name.empty() ? usage : usage + " " + Italic(option.value_name);
}

std::string Synopsis(const Command& command, const std::string& words) {
  std::string synopsis = fmt::format(".SY \"{}\"\n", Escape(words));
  for (const Option& option : command.options) {
    const std::string usage = Usage(option, {option.Names().front()});
    const bool repeats = std::holds_alternative<std::vector<std::string>*>(option.target);
    synopsis += (option.required ? usage : "[" + usage + "]") + (repeats ? "...\n" : "\n");
  }
  if (!command.subcommands.empty()) synopsis += Italic("COMMAND") + " ...\n";
  return synopsis + ".YS\n.nh\n";  // .YS turns hyphenation on, which would split names.
}

// Blank lines part paragraphs, and indented lines are shown as they are.
std::string Details(std::string_view text) {
  std::string roff = text.empty() ? "" : ".PP\n";
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.starts_with(kExampleIndent)) {
      roff += fmt::format(".EX\n{}\n.EE\n", Escape(line));
    } else {
      roff += line.empty() ? ".PP\n" : Escape(line) + "\n";
    }
  }
  return roff;
}

std::string Description(const Command& command) {
  std::string roff = fmt::format(".PP\n{}.\n", Escape(command.summary));
  for (const Option& option : command.options) {
    roff += fmt::format(".TP\n{}\n{}.\n", Usage(option, option.Names()), Escape(option.help));
  }
  return roff + Details(command.details);
}

std::string Commands(const Command& parent, const std::string& parent_words) {
  std::string roff;
  for (const Command& command : parent.subcommands) {
    if (command.hidden) continue;
    const std::string words = parent_words + " " + command.name;
    roff += fmt::format(".SS \"{}\"\n", Escape(words)) + Synopsis(command, words) +
            Description(command) + Commands(command, words);
  }
  return roff;
}

std::string SeeAlso(std::string_view own_name) {
  std::string roff;
  for (const std::string_view name : {"docex", "git-docex", "git-remote-docex"}) {
    if (name != own_name) roff += Bold(name) + "(1),\n";
  }
  return roff + Bold("git") + "(1)\n";
}

// Nothing if `body` is empty.
std::string Section(std::string_view title, const std::string& body) {
  return body.empty() ? "" : fmt::format(".SH \"{}\"\n{}", title, body);
}

}  // namespace

std::string ManualPage(const Command& program, std::string_view version) {
  const std::string name = program.FileName();
  std::string title = name;
  for (char& c : title) c = static_cast<char>(std::toupper(c));
  return fmt::format(".TH {} 1 \"\" \"docex {}\" \"docex Manual\"\n.ad l\n", Escape(title),
                     version) +
         Section("NAME", fmt::format("{} \\- {}\n", Escape(name), Escape(program.summary))) +
         Section("SYNOPSIS", Synopsis(program, program.name)) +
         Section("DESCRIPTION", Description(program)) +
         Section("COMMANDS", Commands(program, program.name)) + Section("SEE ALSO", SeeAlso(name));
}

}  // namespace docex
