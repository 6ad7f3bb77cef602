#include "plugin/history/seal.h"

#include <fmt/core.h>

#include "plugin/filter/encoder.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/filter/store/needs.h"
#include "plugin/history/obstacles.h"

namespace docex {
namespace {

// What takes the place of a blob or a tree, and the parts that it needs in the commit's tree.
struct Sealed {
  ObjectId id;
  ObjectIds parts;
};

// Puts sealed versions into trees. It looks at each tree and each version once.
class TreeSealer {
 public:
  using SealVersion = std::function<Result<Sealed>(const ObjectId&, const StoredVersion&)>;

  // `droppable` are the entries under .docex that may go if nothing needs them.
  TreeSealer(ObjectEditor& editor, const Census& census, ObjectIds droppable)
      : editor_(editor), census_(census), droppable_(std::move(droppable)) {}

  Result<ObjectId> Seal(const ObjectId& root, const SealVersion& seal_version) {
    DOCEX_ASSIGN(const Sealed* sealed, SealFolder(root, seal_version));
    return WithParts(sealed->id, sealed->parts);
  }

 private:
  Result<const Sealed*> SealFolder(const ObjectId& tree, const SealVersion& seal_version) {
    if (const auto done = done_.find(tree); done != done_.end()) return &done->second;
    DOCEX_ASSIGN(Folder folder, editor_.ReadFolder(tree));
    Sealed sealed{tree};
    bool changed = false;
    for (auto& [name, item] : folder) {
      if (!item.is_folder() && !(item.is_file() && census_.versions.contains(item.id))) continue;
      DOCEX_ASSIGN(const Sealed* inner, item.is_folder() ? SealFolder(item.id, seal_version)
                                                         : SealFile(item.id, seal_version));
      changed |= std::exchange(item.id, inner->id) != inner->id;
      sealed.parts.insert(inner->parts.begin(), inner->parts.end());
    }
    if (changed) {
      DOCEX_ASSIGN(sealed.id, editor_.WriteFolder(folder));
    }
    return &(done_[tree] = std::move(sealed));
  }

  Result<const Sealed*> SealFile(const ObjectId& blob, const SealVersion& seal_version) {
    if (const auto done = done_.find(blob); done != done_.end()) return &done->second;
    const StoredVersion& version = census_.versions.at(blob);
    Result<Sealed> sealed = seal_version(blob, version);
    if (!sealed.ok()) return sealed.error().About("'" + version.path + "'");
    return &(done_[blob] = *std::move(sealed));
  }

  Result<ObjectId> WithParts(const ObjectId& root, const ObjectIds& parts) {
    DOCEX_ASSIGN(Folder top, editor_.ReadFolder(root));
    const std::string name(kSealedFolder);
    const bool exists = top.contains(name);
    if (exists && !top[name].is_folder()) {
      if (parts.empty()) return root;
      return Error{Fault::kRefused,
                   fmt::format("a commit has a file called '{}', which is where parts "
                               "go; rename it in that commit",
                               name)};
    }
    DOCEX_ASSIGN(const Folder before, editor_.ReadFolder(exists ? top[name].id : ObjectId()));
    Folder folder = before;
    std::erase_if(folder,
                  [&](const auto& named) { return droppable_.contains(ObjectId(named.first)); });
    for (const ObjectId& part : parts) folder[part] = {TreeItem::kFile, part};
    if (folder == before) return root;

    folder.erase(".gitattributes");
    top.erase(name);
    if (!folder.empty()) {
      DOCEX_ASSIGN(ObjectId attributes,
                   editor_.Write(ObjectType::kBlob, std::string(kSealedAttributes)));
      folder[".gitattributes"] = {TreeItem::kFile, std::move(attributes)};
      DOCEX_ASSIGN(ObjectId written, editor_.WriteFolder(folder));
      top[name] = {TreeItem::kFolder, std::move(written)};
    }
    return editor_.WriteFolder(top);
  }

  ObjectEditor& editor_;
  const Census& census_;
  ObjectIds droppable_;
  std::map<ObjectId, Sealed> done_;
};

Result<ObjectIds> SealedPartsIn(const Git& git, const Range& range) {
  ObjectIds parts;
  DOCEX_TRY(WalkBlobs(git, range, [&](const FoundBlob& blob) {
    if (IsSealedPart(blob.path)) parts.insert(blob.id);
    return true;
  }));
  return parts;
}

// All that the versions need, in one request.
Result<Census> TakeCensusWithNeeds(VersionStore& store, const Range& range) {
  DOCEX_ASSIGN(Census census, TakeFullCensus(store, store.git(), range));
  DOCEX_TRY(RefuseUnreadable(store, census));
  std::vector<const StoredHeader*> headers;
  for (const auto& [blob, version] : census.versions) headers.push_back(version.header);
  DOCEX_TRY(store.FetchNeeds(headers));
  return census;
}

// Of the versions and all that they need, those that the history of `trunk` has or needs too. It
// stops looking once every version's own base and parts are found, so the rest may be incomplete.
Result<ObjectIds> FindSafeInTrunk(VersionStore& store, const Census& census,
                                  const ObjectIds& trunk) {
  // How many of the trunk's versions of a file are asked what they need.
  constexpr int kMaxWitnesses = 8;
  ObjectIds sought;
  ObjectIds of_interest = IdsOf(AllNeeds(census));
  std::map<std::string, int> witnesses_left;
  for (const auto& [blob, version] : census.versions) {
    sought.merge(version.DirectNeeds());
    of_interest.insert(blob);
    if (!version.header->chain.empty()) witnesses_left[version.path] = kMaxWitnesses;
  }
  ObjectIds safe;
  const auto note = [&](const ObjectId& blob) {
    if (of_interest.contains(blob)) safe.insert(blob);
    sought.erase(blob);
  };
  if (sought.empty()) return safe;
  DOCEX_TRY(WalkBlobs(store.git(), {.include = trunk}, [&](const FoundBlob& blob) {
    note(blob.id);
    // What a version in the trunk needs has been seen to already. So a shallow clone need not see
    // a base, if it sees a version that lists it. One that is being judged cannot vouch for itself.
    const auto left = witnesses_left.find(blob.path);
    if (left != witnesses_left.end() && !census.versions.contains(blob.id) && left->second-- > 0) {
      if (const StoredHeader* header = store.FindHeader(blob.id)) {
        for (const ObjectId& base : header->chain) note(base);
      }
    }
    return !sought.empty();
  }));
  return safe;
}

// The version stays as it is, with those of its parts that are not `safe` beside it.
Result<Sealed> KeepAsItIs(VersionStore& store, const ObjectId& blob, const StoredHeader& header,
                          const ObjectIds& safe) {
  Sealed sealed{blob, Difference({header.parts.begin(), header.parts.end()}, safe)};
  Needs needs;
  for (const ObjectId& part : sealed.parts) {
    DOCEX_ASSIGN(const bool present, store.repository().objects().HasBlob(part));
    if (!present) needs.missing.insert(part);
  }
  DOCEX_TRY(store.RequireComplete(needs));
  return sealed;
}

Result<Sealed> WriteVersion(ObjectEditor& editor, const Input& blob) {
  DOCEX_ASSIGN(ObjectId id, editor.Write(ObjectType::kBlob, std::string(AsText(blob.view()))));
  if (!IsStoredBlob(blob.view())) return Sealed{id};
  DOCEX_ASSIGN(const StoredHeader header, DecodeStoredHeader(blob.view()));
  return Sealed{id, {header.parts.begin(), header.parts.end()}};
}

class BranchSealer {
 public:
  BranchSealer(VersionStore& store, ObjectEditor& editor, ObjectId trunk, ObjectIds safe)
      : store_(store), editor_(editor), trunk_(std::move(trunk)), safe_(std::move(safe)) {}

  // `commit` is the first that has the version.
  Result<Sealed> Seal(const ObjectId& commit, const ObjectId& blob, const StoredVersion& version) {
    const StoredHeader& header = *version.header;
    if (safe_.contains(blob)) return Sealed{blob};
    if (header.chain.empty() || safe_.contains(header.chain.front())) {
      return KeepAsItIs(store_, blob, header, safe_);
    }
    DOCEX_ASSIGN(Catalog* const published, TrunkBehind(commit));
    const auto choose = [&](const StoredHeader& wanted) -> Result<std::vector<Match>> {
      DOCEX_ASSIGN(const Match nearest, published->Nearest(version.path, {}, wanted));
      return std::vector{nearest};
    };
    DOCEX_ASSIGN(const Input file, store_.ContentOf(blob));
    DOCEX_ASSIGN(const Input stored,
                 Encoder(store_).EncodeOver(choose, file.view(), header.digest));
    DOCEX_ASSIGN(Sealed sealed, WriteVersion(editor_, stored));
    DOCEX_ASSIGN(const bool is_trunks, published->Holds(sealed.id));
    if (is_trunks) sealed.parts.clear();
    return sealed;
  }

 private:
  // The trunk's versions as far as `commit` has them, which a fork is then sure to have too.
  Result<Catalog*> TrunkBehind(const ObjectId& commit) {
    if (commit != last_commit_) {
      DOCEX_ASSIGN(last_shared_, SharedWithTrunk(store_.git(), {commit}, trunk_));
      last_commit_ = commit;
    }
    return &catalogs_.try_emplace(last_shared_, store_, Range{last_shared_}).first->second;
  }

  VersionStore& store_;
  ObjectEditor& editor_;
  ObjectId trunk_;
  ObjectIds safe_;
  ObjectId last_commit_;
  ObjectIds last_shared_;
  std::map<ObjectIds, Catalog> catalogs_;
};

}  // namespace

Result<ObjectId> SealBranch(VersionStore& store, Rewriter& rewriter, const ObjectId& head,
                            const ObjectId& trunk, const Progress& progress) {
  const Range branch{{head}, {trunk}};
  DOCEX_TRY(RefuseAlteredCommits(store.repository(), branch));
  DOCEX_ASSIGN(const Census census, TakeCensusWithNeeds(store, branch));
  // A base in the trunk's later commits would not be in the branch's own history.
  DOCEX_ASSIGN(const ObjectIds shared, SharedWithTrunk(store.git(), {head}, trunk));
  DOCEX_ASSIGN(ObjectIds safe, FindSafeInTrunk(store, census, shared));
  DOCEX_ASSIGN(ObjectIds droppable, SealedPartsIn(store.git(), branch));
  BranchSealer versions(store, rewriter.editor(), trunk, std::move(safe));
  TreeSealer trees(rewriter.editor(), census, std::move(droppable));
  const auto new_tree = [&](const OldCommit& commit) {
    return trees.Seal(commit.tree, [&](const ObjectId& blob, const StoredVersion& version) {
      return versions.Seal(commit.id, blob, version);
    });
  };
  DOCEX_TRY(rewriter.Rewrite(branch, new_tree, progress));
  DOCEX_TRY(rewriter.Finish());
  return rewriter.Translate(head);
}

Result<ObjectId> SealStandalone(VersionStore& store, ObjectEditor& editor, const ObjectId& commit) {
  const Range files{.include = {commit}, .options = {"--no-walk"}};
  DOCEX_ASSIGN(const Census census, TakeCensusWithNeeds(store, files));
  DOCEX_ASSIGN(ObjectIds droppable, SealedPartsIn(store.git(), files));
  DOCEX_ASSIGN(const ObjectId root, Resolve(store.git(), commit.hex() + "^{tree}"));
  const auto store_whole = [&](const ObjectId& blob,
                               const StoredVersion& version) -> Result<Sealed> {
    if (version.header->chain.empty()) return KeepAsItIs(store, blob, *version.header, {});
    DOCEX_ASSIGN(const Input file, store.ContentOf(blob));
    DOCEX_ASSIGN(const Input whole, Encoder(store).EncodeWhole(file.view()));
    return WriteVersion(editor, whole);
  };
  DOCEX_ASSIGN(ObjectId tree,
               TreeSealer(editor, census, std::move(droppable)).Seal(root, store_whole));
  DOCEX_TRY(editor.Flush());
  return tree;
}

}  // namespace docex
