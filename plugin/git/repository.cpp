#include "plugin/git/repository.h"

#include "plugin/git/command.h"
#include "plugin/io/directory.h"
#include "plugin/io/sharing.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

using Question = std::vector<std::string>;

// git dies if it cannot make core.hooksPath absolute, so this goes first, and we do that ourselves.
const Question kHooksQuestion{"--git-path", "hooks"};

// Asks all at once, and one by one only if a newline in a path makes the answers ambiguous.
Result<std::vector<std::string>> RevParse(const std::vector<Question>& questions) {
  std::vector<std::string> command{"rev-parse"};
  for (const Question& words : questions) {
    if (words != kHooksQuestion) command.emplace_back("--path-format=absolute");
    command.insert(command.end(), words.begin(), words.end());
  }
  DOCEX_ASSIGN(const Completed parsed, Git().Try(command));
  if (parsed.exit_code != 0) {
    return Error{Fault::kRefused,
                 "run this in a git repository (" + FirstLine(parsed.errors) + ")"};
  }
  const std::vector<std::string_view> lines = Split(parsed.output, '\n');
  if (lines.size() == questions.size()) return std::vector<std::string>(lines.begin(), lines.end());
  if (questions.size() == 1) return std::vector{parsed.output.substr(0, parsed.output.size() - 1)};
  std::vector<std::string> answers;
  for (const Question& question : questions) {
    DOCEX_ASSIGN(std::vector<std::string> answer, RevParse({question}));
    answers.push_back(std::move(answer[0]));
  }
  return answers;
}

std::string HooksFolderFrom(const std::string& answer) {
  // So git answers for an empty setting, with which it runs no hook of the repository's.
  return answer == "./" ? os::kNoFile : os::RealPath(answer);
}

}  // namespace

Result<Repository> Repository::Open() {
  Repository repository;
  DOCEX_TRY(repository.Locate());
  DOCEX_ASSIGN(repository.config_, GitConfig::Read(repository.git_));
  if (const auto sharing = repository.config_.SharedPermissions()) {
    ShareBelow(repository.common_dir_, *sharing);
  }
  if (repository.SuitsLibgit2()) {
    repository.objects_ =
        ObjectStore::OnLibgit2(repository.git_, repository.objects_dir_, repository.common_dir_);
  }
  if (!repository.objects_) {
    repository.objects_ =
        ObjectStore::OnPlumbing(repository.git_, repository.objects_dir_, repository.is_partial());
  }
  return repository;
}

// libgit2 would miss objects or refs that the environment points to, reads some lists of alternates
// differently from git, and would not share what it writes with the group.
bool Repository::SuitsLibgit2() const {
  for (const char* name :
       {"GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_REFERENCE_BACKEND"}) {
    if (os::Variable(name)) return false;
  }
  return object_format_ == "sha1" && !Exists(common_dir_ + "/objects/info/alternates") &&
         !config_.SharedPermissions();
}

Status Repository::Locate() {
  DOCEX_ASSIGN(const std::vector<std::string> answers, RevParse({kHooksQuestion,
                                                                 {"--git-path", "index"},
                                                                 {"--git-common-dir"},
                                                                 {"--show-object-format"},
                                                                 {"--is-shallow-repository"},
                                                                 {"--is-inside-work-tree"},
                                                                 {"--git-dir"},
                                                                 {"--git-path", "objects"},
                                                                 {"--show-prefix"}}));
  common_dir_ = answers[2];
  objects_dir_ = answers[7];
  index_file_ = answers[1];
  hooks_dir_ = HooksFolderFrom(answers[0]);
  object_format_ = answers[3];
  shallow_ = answers[4] == "true";
  base_.environment["GIT_NO_REPLACE_OBJECTS"] = "1";
  if (answers[5] == "true") {
    // git starts a filter or a hook at the top, which spares asking.
    const bool at_top = answers[8].empty();
    DOCEX_ASSIGN(const std::vector<std::string> top,
                 at_top ? std::vector{os::RealPath(".")} : RevParse({{"--show-toplevel"}}));
    base_.directory = work_tree_ = top[0];
    // They may be relative to the directory that git will no longer run in.
    if (os::Variable("GIT_DIR")) base_.environment["GIT_DIR"] = answers[6];
    if (os::Variable("GIT_WORK_TREE")) base_.environment["GIT_WORK_TREE"] = work_tree_;
  }
  git_ = Git(base_);
  return {};
}

Git Repository::GitWith(const std::vector<std::string>& options,
                        const decltype(Invocation::environment)& environment) const {
  Invocation invocation = base_;
  invocation.arguments = options;
  for (const auto& [name, value] : environment) invocation.environment[name] = value;
  return Git(std::move(invocation));
}

Git Repository::GitAsPushed() const {
  return git_.With("GIT_GRAFT_FILE", std::string(os::kNoFile) + "/none");
}

Result<std::string> AskHooksFolder() {
  DOCEX_ASSIGN(const std::vector<std::string> answer, RevParse({kHooksQuestion}));
  return HooksFolderFrom(answer[0]);
}

Result<Git> CreateThrowawayRepository(const std::string& folder,
                                      const std::vector<std::string>& options,
                                      const std::string& object_format) {
  Invocation base{.arguments = options, .directory = folder};
  for (const std::string& name : os::VariableNames()) {
    if (name.starts_with("GIT_") && name != "GIT_EXEC_PATH") base.environment[name] = std::nullopt;
  }
  base.environment["GIT_DIR"] = folder;
  base.environment["GIT_CONFIG_GLOBAL"] = os::kNoFile;
  base.environment["GIT_CONFIG_NOSYSTEM"] = "1";
  Git git(std::move(base));
  DOCEX_TRY(
      git.Run({"init", "--quiet", "--bare", "--template=", "--object-format=" + object_format}));
  return git;
}

}  // namespace docex
