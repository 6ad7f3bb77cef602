#include "hooks/publish/base_push.h"

#include <fmt/core.h>

#include "plugin/filter/store/keep.h"
#include "plugin/git/object_editor.h"
#include "plugin/git/stand_in.h"

namespace docex {
namespace {

using Environment = ScratchRepository::Environment;

constexpr const char* kReadme =
    "This branch keeps the earlier versions that files stored by docex are rebuilt from.\n"
    "Do not delete, merge or rewrite it: files on other branches would become unreadable.\n"
    "`git docex push` repairs it.\n";

struct Trees {
  ObjectId payload;   // Holds the blobs.
  ObjectId list;      // Names them, and all earlier ones.
  ObjectId left_out;  // Holds those that need not travel. It is never pushed.
};

Result<Trees> WriteTrees(Remote& remote, const BasePush& push, const ObjectIds& listed) {
  ObjectEditor editor(remote.GitAtBases(), remote.repository().object_format());
  TreeChanges payload;
  Folder left_out;
  for (const ObjectId& blob : push.send) payload[blob] = {TreeItem::kFile, blob};
  for (const auto& [blob, path] : push.already_there) {
    // A server sees that a fetching clone has a blob only if it looks into that blob's folder, and
    // it looks only into folders that the new commits have too. So a base stays in its folder.
    payload[path.substr(0, path.rfind('/') + 1) + blob.hex()] = {TreeItem::kFile, blob};
    // Under another name, or this tree might equal the payload's, and that would be left out too.
    left_out["x" + blob.hex()] = {TreeItem::kFile, blob};
  }
  DOCEX_ASSIGN(const ObjectId empty, editor.Write(ObjectType::kBlob, ""));
  DOCEX_ASSIGN(const ObjectId readme, editor.Write(ObjectType::kBlob, kReadme));
  TreeChanges list{{"README", TreeItem{TreeItem::kFile, readme}}};
  for (const ObjectId& blob : Union(Union(push.send, IdsOf(push.already_there)), listed)) {
    list[BaseListPath(blob)] = {TreeItem::kFile, empty};
  }
  Trees trees;
  DOCEX_ASSIGN(trees.payload, editor.Change({}, payload));
  DOCEX_ASSIGN(trees.list, editor.Change({}, list));
  DOCEX_ASSIGN(trees.left_out, editor.WriteFolder(left_out));
  DOCEX_TRY(editor.Flush());
  return trees;
}

// A machine that pushes, such as CI's, may have no name set up.
Environment IdentityIfNone(const Git& git) {
  if (git.Run({"var", "GIT_COMMITTER_IDENT"}).ok() && git.Run({"var", "GIT_AUTHOR_IDENT"}).ok()) {
    return {};
  }
  return {{"GIT_AUTHOR_NAME", "docex"},
          {"GIT_AUTHOR_EMAIL", ""},
          {"GIT_COMMITTER_NAME", "docex"},
          {"GIT_COMMITTER_EMAIL", ""}};
}

// Returns the new tip.
Result<ObjectId> WriteCommits(Remote& remote, const Trees& trees, ObjectList parents) {
  const Git git = remote.GitAtBases({}, IdentityIfNone(remote.GitAtBases()));
  const auto commit = [&](const ObjectId& tree, const ObjectList& its_parents,
                          std::string_view message) -> Result<ObjectId> {
    Result<ObjectId> made =
        CommitAsUser(git, tree, its_parents, message, SignsCommits(remote.repository()));
    return made.ok() ? made : made.error().About("cannot commit the bases");
  };
  DOCEX_ASSIGN(parents.emplace_back(), commit(trees.payload, {}, "Hold docex bases\n"));
  return commit(trees.list, parents, "List docex bases [skip ci]\n");
}

Status Push(Remote& remote, const std::string& ref, const ObjectId& tip,
            const Environment& environment = {}) {
  const Git git = remote.GitAtBases(
      {// The user's options are for the user's branches: one may open a merge request.
       "push.pushOption=", "push.negotiate=false",
       // These ways to find objects overlook a tree that is to be left out.
       "pack.useBitmaps=false", "pack.useSparse=false", "pack.usePathWalk=false",
       // Bases are compressed, and do not resemble each other.
       "pack.compression=1", "core.bigFileThreshold=1m"},
      environment);
  const ObjectId& before = ref == kBaseBranchRef ? remote.branch() : remote.first_bases();
  DOCEX_TRY(Succeeded(
      git.Try({"push", "--quiet", "--no-verify", "--no-follow-tags", "--recurse-submodules=no",
               fmt::format("--force-with-lease={}:{}", ref, before), Remote::kAlias,
               fmt::format("{}:{}", tip, ref)}),
      ref == kBaseBranchRef ? fmt::format("push branch {} to '{}'", kBaseBranch, remote.name())
                            : fmt::format("push {} to '{}'", ref, remote.name())));
  remote.Moved(ref, tip);
  return {};
}

}  // namespace

Status PushBases(Remote& remote, const BasePush& push) {
  DOCEX_ASSIGN(const ObjectIds listed, remote.Listed());
  DOCEX_ASSIGN(const Trees trees, WriteTrees(remote, push, push.replace ? ObjectIds() : listed));
  ObjectList parents;
  for (const ObjectId& tip : {remote.branch(), remote.first_bases()}) {
    if (!tip.empty() && !push.replace) parents.push_back(tip);
  }
  DOCEX_ASSIGN(const ObjectId tip, WriteCommits(remote, trees, parents));
  if (push.already_there.empty()) return Push(remote, push.ref, tip);
  // `git push` leaves out a blob only if a parent of a pushed commit has it, and the payload has no
  // parent, or the branch would keep that history alive. It has no option to leave out more, so we
  // tell its `git pack-objects`. If some git does otherwise, the blobs merely travel.
  DOCEX_ASSIGN(const Scratch programs, Scratch::Create(remote.repository()));
  DOCEX_ASSIGN(const Environment environment,
               StandInForPacking(remote.repository().git(), programs.path(), Remote::kAlias,
                                 "^" + trees.left_out.hex()));
  return Push(remote, push.ref, tip, environment);
}

Status RemoveFirstBases(Remote& remote) {
  return remote.first_bases().empty() ? Status() : Push(remote, kFirstBasesRef, ObjectId());
}

}  // namespace docex
