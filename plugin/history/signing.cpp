#include "plugin/history/signing.h"

#include <fmt/core.h>

#include "plugin/filter/store/scratch.h"
#include "plugin/git/object_writer.h"
#include "plugin/git/stand_in.h"
#include "plugin/os/path.h"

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
  const std::string signer = os::ExpandHome(FindSigner(repository, format));
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository));
  DOCEX_ASSIGN(const std::string file, scratch.Write("commit", AsBytes(text)));
  DOCEX_ASSIGN(const auto environment, StandInForSigner(scratch.path(), signer, file));
  DOCEX_ASSIGN(const ObjectId empty, ObjectWriter::Synced(repository).Write(ObjectType::kTree, {}));
  const Git git = repository.GitWith(
      {"-c", fmt::format("gpg.{}.program={}/{}", format, scratch.path(), kSignerStandIn)},
      environment);
  return CommitAsUser(git, empty, {}, "", /*sign=*/true);
}

}  // namespace docex
