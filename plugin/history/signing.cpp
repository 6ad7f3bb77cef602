#include "plugin/history/signing.h"

#include <fmt/core.h>

#include "plugin/filter/store/scratch.h"

namespace docex {
namespace {

// As git-config(1) has it, under gpg.<format>.program.
std::string FindSigner(const Repository& repository, const std::string& format) {
  if (auto program = repository.Config("gpg." + format + ".program")) return *program;
  if (format == "openpgp") return repository.Config("gpg.program").value_or("gpg");
  return format == "ssh" ? "ssh-keygen" : "gpgsm";
}

}  // namespace

Result<ObjectId> SignInACommit(const Repository& repository, std::string_view text) {
  const std::string format = repository.Config("gpg.format").value_or("openpgp");
  std::string signer = ShellQuote(FindSigner(repository, format));
  if (signer.starts_with("'~/")) signer.replace(0, 3, "~/'");
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository));
  DOCEX_ASSIGN(const std::string file, scratch.Write("commit", AsBytes(text)));
  // ssh-keygen signs the file that is named last, and the others their input.
  const std::string body =
      format == "ssh"
          ? fmt::format(R"(for last; do :; done; cat {} >"$last" && exec {} "$@")",
                        ShellQuote(file), signer)
          : fmt::format(R"(cat >/dev/null; exec {} "$@" <{})", signer, ShellQuote(file));
  DOCEX_ASSIGN(const std::string stand_in, scratch.WriteScript("sign", body));
  DOCEX_ASSIGN(const ObjectId empty, repository.git().RunForId({"mktree"}));
  return repository.GitWith({"-c", fmt::format("gpg.{}.program={}", format, stand_in)})
      .RunForId({"commit-tree", "--gpg-sign", empty});
}

}  // namespace docex
