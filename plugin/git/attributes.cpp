#include "plugin/git/attributes.h"

#include "plugin/io/text.h"

namespace docex {
namespace {

// Each answer is the path, the attribute and its value.
constexpr size_t kAnswerFields = 3;

}  // namespace

Result<AttributeReader> AttributeReader::Start(const Git& git, const std::string& attribute) {
  Invocation invocation = git.Prepare({"check-attr", "--stdin", "-z", attribute});
  invocation.environment["GIT_FLUSH"] = "1";
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  return AttributeReader(std::move(process));
}

AttributeReader::AttributeReader(Process process)
    : process_(std::move(process)), answers_(process_.output().get(), "git check-attr") {}

Result<std::optional<std::string>> AttributeReader::Value(const std::string& path) {
  DOCEX_TRY(WriteAll(process_.input().get(), AsBytes(path + '\0'), answers_.name()));
  std::optional<std::string> field;
  for (size_t i = 0; i < kAnswerFields; ++i) {
    DOCEX_ASSIGN(field, answers_.ReadLine('\0'));
    if (!field) return Error{Fault::kIo, "git check-attr failed"};
  }
  if (field == "unspecified" || field == "unset") field.reset();
  return field;
}

Result<std::set<std::string>> PathsWithValue(const Git& git, const std::set<std::string>& paths,
                                             const std::string& attribute, std::string_view value,
                                             const std::vector<std::string>& options) {
  std::set<std::string> chosen;
  if (paths.empty()) return chosen;
  std::string questions;
  for (const std::string& path : paths) questions += path + '\0';
  std::vector<std::string> command{"check-attr", "--stdin", "-z", attribute};
  command.insert(command.begin() + 1, options.begin(), options.end());
  // By default git would write each answer by itself.
  DOCEX_ASSIGN(const std::string answers, git.With("GIT_FLUSH", "0").Run(command, questions));
  const std::vector<std::string_view> fields = Split(answers, '\0');
  for (size_t i = 0; i + kAnswerFields <= fields.size(); i += kAnswerFields) {
    if (fields[i + 2] == value) chosen.emplace(fields[i]);
  }
  return chosen;
}

bool Reencodes(std::string_view encoding) {
  const std::string name = LowerCase(encoding);
  return !name.empty() && name != "utf-8" && name != "utf8";
}

}  // namespace docex
