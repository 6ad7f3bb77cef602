#include "plugin/history/refs.h"

#include <fmt/core.h>

#include "plugin/filter/store/places.h"
#include "plugin/git/listing.h"

namespace docex {

std::string CurrentRef(const Repository& repository) {
  const Result<std::string> ref = repository.git().RunForLine({"symbolic-ref", "--quiet", "HEAD"});
  return ref.ok() ? *ref : "HEAD";
}

Result<Refs> ListRefs(const Git& git, const Words& prefixes) {
  Words command{"for-each-ref", "--format=%(refname) %(objectname) %(symref)"};
  command.insert(command.end(), prefixes.begin(), prefixes.end());
  DOCEX_ASSIGN(const std::string listing, git.Run(command));
  Refs refs;
  for (const std::string_view line : Split(listing, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    if (words.size() != 2 || HoldsBases(words[0]) ||
        words[0].ends_with(fmt::format("/{}", kBaseBranch))) {
      continue;
    }
    refs.emplace(words[0], words[1]);
  }
  return refs;
}

Result<Refs> ListMovableRefs(const Repository& repository) {
  DOCEX_ASSIGN(Refs refs, ListRefs(repository.git(), {"refs/heads", "refs/tags"}));
  if (CurrentRef(repository) == "HEAD") {
    DOCEX_ASSIGN(refs["HEAD"], Resolve(repository.git(), "HEAD"));
  }
  return refs;
}

Status UpdateRefs(const Git& git, const RefMoves& moves, const std::string& reason) {
  if (moves.empty()) return {};
  // Without "start" and "commit", git would carry out a list that our death had cut short.
  std::string script = "start\n";
  for (const auto& [ref, from, to] : moves) {
    if (to.empty()) {
      script += fmt::format("delete {} {}\n", ref, from);
    } else {
      script += fmt::format("{} {} {}{}\n", from.empty() ? "create" : "update", ref, to,
                            from.empty() ? "" : " " + from.hex());
    }
  }
  DOCEX_TRY(git.Run({"update-ref", "-m", reason, "--stdin"}, script + "commit\n"));
  return {};
}

}  // namespace docex
