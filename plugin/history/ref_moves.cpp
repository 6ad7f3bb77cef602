#include "plugin/history/ref_moves.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "plugin/filter/store/scratch.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

Status UpdateRefs(const Git& git, const std::vector<RefMove>& moves, const std::string& reason) {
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

const RefMove* FindCheckedOut(const Repository& repository, const std::vector<RefMove>& moves) {
  if (repository.work_tree().empty()) return nullptr;
  const auto move = std::ranges::find(moves, CurrentRef(repository), &RefMove::ref);
  return move == moves.end() ? nullptr : &*move;
}

Status CheckOut(const Git& git, const std::set<std::string>& paths) {
  if (paths.empty()) return {};
  std::string list;
  for (const std::string& path : paths) list += path + '\0';
  DOCEX_TRY(git.Run({"checkout-index", "--force", "--index", "-z", "--stdin"}, list));
  return {};
}

// The index is at `move.to` already.
Status UpdateWorkFiles(const Repository& repository, const RefMove& move) {
  const Git& git = repository.git();
  DOCEX_ASSIGN(const std::string listing, git.Run({"diff-tree", "-r", "-z", "--no-renames",
                                                   "--name-status", move.from, move.to}));
  const std::vector<std::string_view> fields = Split(listing, '\0');
  std::set<std::string> attributes, added, changed;
  for (size_t i = 0; i + 1 < fields.size(); i += 2) {
    const std::string path(fields[i + 1]);
    const std::filesystem::path file = repository.WorkFile(path);
    if (fields[i] == "D") {
      unlink(file.c_str());
      rmdir(file.parent_path().c_str());
    } else if (fields[i] == "A" || Exists(file)) {
      (file.filename() == ".gitattributes" ? attributes
       : fields[i] == "A"                  ? added
                                           : changed)
          .insert(path);
    }
  }
  // These say how to write the others.
  DOCEX_TRY(CheckOut(git, attributes));
  DOCEX_TRY(CheckOut(git, added));
  // It reads each changed file, and finds that it has the new blob's content.
  DOCEX_TRY(git.Try({"update-index", "-q", "--refresh"}));
  DOCEX_ASSIGN(const std::string differing, git.Run({"diff-files", "-z", "--name-only"}));
  std::set<std::string> stale;
  for (const std::string_view path : Split(differing, '\0')) {
    if (changed.contains(std::string(path))) stale.emplace(path);
  }
  return CheckOut(git, stale);
}

}  // namespace

std::string CurrentRef(const Repository& repository) {
  const Result<std::string> ref = repository.git().RunForLine({"symbolic-ref", "--quiet", "HEAD"});
  return ref.ok() ? *ref : "HEAD";
}

Status RequireCleanWorkTree(const Repository& repository) {
  if (repository.work_tree().empty()) return {};
  const Git& git = repository.git();
  DOCEX_ASSIGN(const std::string git_dir, git.RunForLine({"rev-parse", "--absolute-git-dir"}));
  for (const char* mark :
       {"MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "rebase-merge", "rebase-apply"}) {
    if (Exists(git_dir + "/" + mark)) {
      return Error{Fault::kRefused,
                   "a merge, a rebase or the like is under way; finish or abort it first "
                   "(`git status` says how)"};
    }
  }
  DOCEX_ASSIGN(const std::string changes,
               git.Run({"status", "--porcelain", "--untracked-files=no", "--ignore-submodules"}));
  if (changes.empty()) return {};
  return Error{Fault::kRefused,
               "the work tree has uncommitted changes; commit or stash them first"};
}

Status RequireNoFileInTheWay(const Repository& repository, const std::vector<RefMove>& moves) {
  const RefMove* move = FindCheckedOut(repository, moves);
  if (move == nullptr) return {};
  DOCEX_TRY(repository.git().Try({"update-index", "-q", "--refresh"}));
  DOCEX_TRY(repository.git().Run({"read-tree", "--dry-run", "-m", "-u", move->from, move->to}));
  return {};
}

Status MoveRefs(const Repository& repository, const std::vector<RefMove>& moves,
                const std::string& reason) {
  const Git& git = repository.git();
  const RefMove* checked_out = FindCheckedOut(repository, moves);
  if (checked_out == nullptr) return UpdateRefs(git, moves, reason);
  const auto& [ref, from, to] = *checked_out;
  DOCEX_TRY(RequireNoFileInTheWay(repository, moves));
  // The index goes first, since it can be put back even on a full disk.
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(repository));
  const std::string old_index = scratch.path() + "/index";
  std::error_code no_links;
  std::filesystem::create_hard_link(repository.index_file(), old_index, no_links);
  if (no_links) std::filesystem::copy_file(repository.index_file(), old_index, no_links);
  DOCEX_TRY(git.Run({"read-tree", "-m", from, to}));
  if (Status moved = UpdateRefs(git, moves, reason); !moved.ok()) {
    rename(old_index.c_str(), repository.index_file().c_str());
    return moved;
  }
  const Status written = UpdateWorkFiles(repository, *checked_out);
  if (written.ok()) return {};
  return Error{Fault::kIo, written.error().message +
                               "\n  The history is rewritten. Mend that, and finish with "
                               "`git restore :/`."};
}

}  // namespace docex
