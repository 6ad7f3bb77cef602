#include "plugin/git/stand_in.h"

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/io/input.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex {
namespace {

using Variables = decltype(Invocation::environment);

// Each stand-in has its own, since a signer may run git.
constexpr const char* kRealGit = "DOCEX_REAL_GIT";
constexpr const char* kRealPrograms = "DOCEX_REAL_EXEC_PATH";
constexpr const char* kPackingMark = "DOCEX_PACKING_MARK";
constexpr const char* kPackingLine = "DOCEX_PACKING_LINE";
constexpr const char* kRealSigner = "DOCEX_REAL_SIGNER";
constexpr const char* kFileToSign = "DOCEX_FILE_TO_SIGN";

std::string Given(const char* name) { return os::Variable(name).value_or(""); }

Status LinkStandIn(const std::string& path) {
  return os::LinkSelf(path) ? Status() : SystemError("create", path);
}

// Without `input`, the program reads ours.
Result<int> RunInOurPlace(Invocation invocation, std::optional<std::string_view> input) {
  invocation.output = Invocation::Stream::kInherit;
  if (!input) invocation.input = Invocation::Stream::kInherit;
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  // Whoever talks to it must notice when it closes them.
  for (const int fd : {kStandardInput, kStandardOutput}) Descriptor(fd).Close();
  DOCEX_TRY(process.Communicate(AsBytes(input.value_or("")), Discard, Discard));
  return process.Wait();
}

Result<int> ActAsGit(Words words) {
  const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
  // A server on this machine inherits the folder, but not the settings.
  const bool is_ours =
      Given("GIT_CONFIG_PARAMETERS").find(Given(kPackingMark)) != std::string::npos;
  const bool is_meant = is_ours && has("pack-objects") && has("--stdout");
  words[0] = Given(kRealGit);
  Invocation git{.arguments = std::move(words)};
  // Its hooks may ask for git's own scripts.
  if (!is_ours) git.environment["GIT_EXEC_PATH"] = Given(kRealPrograms);
  if (!is_meant) return RunInOurPlace(git, std::nullopt);
  DOCEX_ASSIGN(const Input revisions, Input::OpenArgument("-"));
  return RunInOurPlace(git, (Given(kPackingLine) + "\n").append(AsText(revisions.view())));
}

Result<int> ActAsSigner(Words words) {
  DOCEX_ASSIGN(const Input text, Input::Open(Given(kFileToSign)));
  words[0] = Given(kRealSigner);
  // ssh-keygen signs the file that is named last, and the others their input.
  if (words.size() > 1 && words[1] == "-Y") {
    DOCEX_TRY(ReplaceFile(words.back(), text.view()));
    return RunInOurPlace({.arguments = words}, std::nullopt);
  }
  DOCEX_TRY(ReadAll(kStandardInput, Discard, "standard input"));
  return RunInOurPlace({.arguments = words}, AsText(text.view()));
}

}  // namespace

Result<Variables> StandInForPacking(const Git& git, const std::string& folder,
                                    const std::string& mark, const std::string& line) {
  const std::optional<std::string> real_git = os::FindProgram("git");
  if (!real_git) return Error{Fault::kIo, "cannot find git on PATH"};
  DOCEX_ASSIGN(const std::string programs, git.RunForLine({"--exec-path"}));
  DOCEX_TRY(LinkStandIn(folder + "/git"));
  // git looks for itself in its folder of programs first, and for the others in PATH too.
  return Variables{
      {"GIT_EXEC_PATH", folder}, {"PATH", programs + os::PathSeparator() + Given("PATH")},
      {kRealGit, real_git},      {kRealPrograms, programs},
      {kPackingMark, mark},      {kPackingLine, line}};
}

Result<Variables> StandInForSigner(const std::string& folder, const std::string& signer,
                                   const std::string& file) {
  DOCEX_TRY(LinkStandIn(folder + "/" + kSignerStandIn));
  return Variables{{kRealSigner, signer}, {kFileToSign, file}};
}

std::optional<int> ActAsStandIn(Words arguments) {
  const std::string name = arguments.empty() ? "" : os::ProgramNameOf(arguments[0]);
  const bool is_git = name == "git" && os::Variable(kRealGit);
  if (!is_git && name != kSignerStandIn) return std::nullopt;
  const Result<int> code = (is_git ? ActAsGit : ActAsSigner)(std::move(arguments));
  if (!code.ok()) Tell(code.error().message);
  return code.ok() ? *code : 1;
}

}  // namespace docex
