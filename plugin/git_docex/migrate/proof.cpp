#include "plugin/git_docex/migrate/proof.h"

#include <fmt/core.h>

namespace docex::migrate {
namespace {

class Prover {
 public:
  Prover(Tools& tools, Checkouts& checkouts, const Inventory& inventory)
      : tools_(tools), checkouts_(checkouts), inventory_(inventory) {}

  Status Run(const ObjectList& new_trees) {
    // Git is asked once for all the commits that have the same old and the same new attributes.
    std::map<std::pair<size_t, AttributeIds>, std::vector<size_t>> groups;
    for (size_t number = 0; number < new_trees.size(); ++number) {
      const Inventory::Commit& commit = inventory_.commits[number];
      if (new_trees[number] == commit.tree) continue;
      DOCEX_ASSIGN(const AttributeIds* files, tools_.trees.FindAttributes(new_trees[number]));
      groups[{commit.set, *files}].push_back(number);
    }
    for (const auto& [sets, numbers] : groups) {
      same_attributes_ = *inventory_.sets[sets.first] == sets.second;
      folders_.clear();
      last_visits_.clear();
      files_.clear();
      for (const size_t number : numbers) {
        DOCEX_TRY(PairFolders(number, "", inventory_.commits[number].tree, new_trees[number]));
      }
      DOCEX_TRY(CompareFiles(sets.first, sets.second));
    }
    return {};
  }

 private:
  // Two folders that have been compared.
  struct Visit {
    std::shared_ptr<const Folder> before, after;

    bool Had(const std::string& name, const TreeItem& old, const TreeItem& now) const {
      const auto has = [&](const Folder& folder, const TreeItem& item) {
        const auto found = folder.find(name);
        return found != folder.end() && found->second == item;
      };
      return before != nullptr && has(*before, old) && has(*after, now);
    }
  };

  Error Failure(size_t commit, std::string_view path, std::string_view cause) const {
    const ObjectId& id = inventory_.commits[commit].id;
    return {Fault::kRefused,
            fmt::format("a checkout of '{}'{} would not be the same, so nothing was changed: {}.\n"
                        "  Mend that, or leave the path out with --exclude.",
                        path, id.empty() ? "" : " in commit " + id.Short(), cause)};
  }

  // Checks names and modes, and notes the pairs of blobs. Either tree may be the empty id.
  Status PairFolders(size_t commit, const std::string& path, const ObjectId& old_tree,
                     const ObjectId& new_tree) {
    if (same_attributes_ && old_tree == new_tree) return {};
    if (!folders_.emplace(old_tree, new_tree, path).second) return {};
    DOCEX_ASSIGN(const std::shared_ptr<const Folder> before, tools_.trees.Read(old_tree));
    DOCEX_ASSIGN(const std::shared_ptr<const Folder> after, tools_.trees.Read(new_tree));
    const auto is_ours = [&](const std::string& name, const TreeItem& item) {
      return item.is_file() && name == kAttributesName;
    };
    for (const auto& [name, item] : *after) {
      if (!before->contains(name) && !is_ours(name, item)) {
        return Failure(commit, path + name, "it would be added");
      }
    }
    static const TreeItem kNothing;
    const Visit last = std::exchange(last_visits_[path], {before, after});
    for (const auto& [name, old] : *before) {
      const auto found = after->find(name);
      const TreeItem& now = found != after->end() ? found->second : kNothing;
      if (last.Had(name, old, now)) continue;
      const std::string inner = path + name;
      const bool sealed = old.is_file() && IsSealedEntry(inner, old.id);
      if (now.id.empty() && (is_ours(name, old) || sealed)) continue;
      if (old.is_folder() && (now.is_folder() || now.id.empty())) {
        DOCEX_TRY(PairFolders(commit, inner + "/", old.id, now.id));
      } else if (now.mode != old.mode) {
        return Failure(commit, inner,
                       now.id.empty() ? "it would be gone" : "its mode would change");
      } else if (!old.is_file() || sealed) {
        if (now.id != old.id) return Failure(commit, inner, "it would point elsewhere");
      } else if (!is_ours(name, old) && (!same_attributes_ || now.id != old.id)) {
        files_[inner].try_emplace({old.id, now.id}, commit);
      }
    }
    return {};
  }

  Status CompareFiles(size_t old_set, const AttributeIds& new_files) {
    std::vector<std::string_view> paths;
    paths.reserve(files_.size());
    for (const auto& [path, pairs] : files_) paths.emplace_back(path);
    std::ranges::sort(paths);
    DOCEX_ASSIGN(const AttributeTexts texts, tools_.trees.Load(new_files));
    DOCEX_ASSIGN(const std::vector<Answer> answers,
                 tools_.oracle.Ask(texts, paths, /*in_this_clone=*/true));
    for (size_t i = 0; i < paths.size(); ++i) {
      const PathHistory& history = inventory_.paths.find(paths[i])->second;
      for (const auto& [blobs, commit] : files_.at(std::string(paths[i]))) {
        const Version& version = history.versions.at({blobs.first, history.AttributesIn(old_set)});
        const Result<std::string> cause = FindDifference(version, blobs.second, answers[i]);
        if (!cause.ok()) return cause.error().About(fmt::format("'{}'", paths[i]));
        if (!cause->empty()) return Failure(commit, paths[i], *cause);
      }
    }
    return {};
  }

  Result<std::string> FindDifference(const Version& version, const ObjectId& blob,
                                     const Answer& answer) {
    if (blob != version.converted) return std::string("its new blob has not been read back");
    DOCEX_ASSIGN(std::string cause, checkouts_.Compare(version, blob, *answer.here));
    if (!cause.empty() || blob == version.blob) return cause;
    for (const Attributes* other : answer.elsewhere) {
      DOCEX_ASSIGN(cause, checkouts_.Compare(version, blob, *other));
      if (!cause.empty())
        return cause + ", where git reads letter case or a byte order mark otherwise";
    }
    if (answer.in_this_clone == answer.here) return cause;
    DOCEX_ASSIGN(cause, checkouts_.Compare(version, blob, *answer.in_this_clone));
    if (cause.empty()) return cause;
    return cause + ", because of this clone's info/attributes or of core.attributesFile";
  }

  Tools& tools_;
  Checkouts& checkouts_;
  const Inventory& inventory_;
  // For the group in hand.
  bool same_attributes_ = false;
  std::set<std::tuple<ObjectId, ObjectId, std::string>> folders_;
  std::unordered_map<std::string, Visit> last_visits_;  // At each path.
  // For each path, the pairs of an old and a new blob, and a commit that has each.
  std::unordered_map<std::string, std::map<std::pair<ObjectId, ObjectId>, size_t>> files_;
};

}  // namespace

Status Prove(Tools& tools, Checkouts& checkouts, const Inventory& inventory,
             const ObjectList& new_trees) {
  return Prover(tools, checkouts, inventory).Run(new_trees);
}

}  // namespace docex::migrate
