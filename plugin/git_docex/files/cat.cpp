#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/git/listing.h"
#include "plugin/git_docex/commands.h"
#include "plugin/git_docex/start.h"

namespace docex {
namespace {

Status RunCat(VersionStore& store, const std::string& name) {
  // From our own folder, so that "HEAD:./file" means what it does to git.
  DOCEX_ASSIGN(const ObjectId id, Resolve(Git(), name));
  // This also fetches a blob that a partial clone lacks.
  const Result<std::string> type = store.git().RunForLine({"cat-file", "-t", id});
  if (!type.ok() || *type != "blob") {
    return Error{Fault::kUsage, fmt::format("'{}' is not a file; name one as REVISION:PATH", name)};
  }
  const Result<Input> file = store.ContentOf(id);
  if (!file.ok()) return file.error().About("'" + name + "'");
  return Print(AsText(file->view()));
}

}  // namespace

Command CatCommand() {
  const auto name = std::make_shared<std::string>();
  return {.name = "cat",
          .summary = "Print the real content of one version, whether or not its path is tracked",
          .options = {{"OBJECT", name.get(), "REVISION:PATH, or a blob's id", "", true}},
          .details = "Example:\n  git docex cat HEAD~3:model.bin > old.bin",
          .run = WithStore([name](VersionStore& store) { return RunCat(store, *name); })};
}

}  // namespace docex
