#include "plugin/git_docex/migrate/inventory.h"

#include <algorithm>

#include "plugin/filter/sealed_parts.h"

namespace docex::migrate {
namespace {

// Notes what each commit has that its parents lack. It goes through one set of .gitattributes at a
// time, so that git is asked once for each.
class Surveyor {
 public:
  Surveyor(Tools& tools, Inventory& inventory) : tools_(tools), inventory_(inventory) {}

  Status Run(const std::vector<OldCommit>& commits) {
    std::map<const AttributeIds*, size_t> set_numbers;
    std::vector<std::vector<size_t>> members;
    for (const OldCommit& old : commits) {
      DOCEX_ASSIGN(const AttributeIds* files, tools_.trees.FindAttributes(old.tree));
      const auto [set, is_new] = set_numbers.try_emplace(files, members.size());
      if (is_new) {
        inventory_.sets.push_back(files);
        members.emplace_back();
      }
      Inventory::Commit commit{old, set->second};
      for (const ObjectId& parent : old.parents) {
        if (numbers_.contains(parent)) commit.parent_numbers.push_back(numbers_.at(parent));
      }
      members[commit.set].push_back(numbers_[old.id] = inventory_.commits.size());
      inventory_.commits.push_back(std::move(commit));
    }
    for (size_t set = 0; set < members.size(); ++set) {
      for (const size_t number : members[set]) DOCEX_TRY(VisitCommit(number));
      DOCEX_TRY(Record(set));
    }
    return {};
  }

 private:
  // What one parent has at the path in hand.
  struct Parent {
    TreeItem item;
    bool in_range = false;
    bool same_set = false;
  };

  Status VisitCommit(size_t number) {
    const Inventory::Commit& commit = inventory_.commits[number];
    std::vector<Parent> parents;
    for (const ObjectId& id : commit.parents) {
      if (const auto known = numbers_.find(id); known != numbers_.end()) {
        const Inventory::Commit& parent = inventory_.commits[known->second];
        parents.push_back({{TreeItem::kFolder, parent.tree}, true, parent.set == commit.set});
      } else if (const Result<OldCommit> parent = ReadCommit(tools_.trees.editor(), id);
                 parent.ok()) {  // A shallow clone may lack it.
        parents.push_back({{TreeItem::kFolder, parent->tree}});
      }
    }
    return VisitFolder(number, "", commit.tree, parents);
  }

  Status VisitFolder(size_t commit, const std::string& path, const ObjectId& tree,
                     const std::vector<Parent>& parents) {
    DOCEX_ASSIGN(const std::shared_ptr<const Folder> folder, tools_.trees.Read(tree));
    std::vector<std::shared_ptr<const Folder>> earlier;
    for (const Parent& parent : parents) {
      DOCEX_ASSIGN(earlier.emplace_back(),
                   tools_.trees.Read(parent.item.is_folder() ? parent.item.id : ObjectId()));
    }
    for (const auto& [name, item] : *folder) {
      bool seen = false;
      for (size_t i = 0; i < parents.size() && !seen; ++i) {
        const auto old = earlier[i]->find(name);
        seen = parents[i].same_set && old != earlier[i]->end() && old->second == item;
      }
      if (seen) continue;
      std::vector<Parent> below = parents;
      for (size_t i = 0; i < parents.size(); ++i) {
        const auto old = earlier[i]->find(name);
        below[i].item = old != earlier[i]->end() ? old->second : TreeItem();
      }
      if (item.is_folder()) DOCEX_TRY(VisitFolder(commit, path + name + "/", item.id, below));
      if (item.is_file()) VisitFile(commit, path + name, item.id, below);
    }
    return {};
  }

  void VisitFile(size_t commit, const std::string& path, const ObjectId& blob,
                 const std::vector<Parent>& parents) {
    if (IsSealedEntry(path, blob)) return;
    Version version{.blob = blob, .commit = commit, .converted = blob};
    bool arrives = true;
    for (const Parent& parent : parents) {
      if (!parent.item.is_file()) continue;
      version.previous.push_back({parent.item.id, parent.in_range});
      arrives &= !parent.in_range || parent.item.id != blob;
    }
    if (arrives) {
      std::vector<size_t>& commits = inventory_.arrivals[blob];
      if (commits.empty() || commits.back() != commit) commits.push_back(commit);
    }
    found_[path].try_emplace(blob, std::move(version));
  }

  Status Record(size_t set) {
    std::vector<std::string_view> paths;
    paths.reserve(found_.size());
    for (const auto& [path, versions] : found_) paths.emplace_back(path);
    DOCEX_ASSIGN(const AttributeTexts files, tools_.trees.Load(*inventory_.sets[set]));
    DOCEX_ASSIGN(const std::vector<Answer> answers, tools_.oracle.Ask(files, paths));
    auto answer = answers.begin();
    for (auto& [path, versions] : found_) {
      PathHistory& history = inventory_.paths[path];
      history.ever_lfs |= answer->Anywhere(kLfsFilter);
      history.ever_docex |= answer->Anywhere(kDocexFilter);
      const Attributes* attributes = (answer++)->here;
      if (set > 0 && history.AttributesIn(set - 1) == attributes) {
        history.stays.back().last_set = set;
      } else {
        history.stays.push_back({set, set, attributes});
      }
      for (auto& [blob, version] : versions) {
        version.attributes = attributes;
        Version& known = history.versions[{blob, attributes}];
        if (known.blob.empty() || version.commit < known.commit) known = std::move(version);
      }
    }
    found_.clear();
    return {};
  }

  Tools& tools_;
  Inventory& inventory_;
  std::unordered_map<ObjectId, size_t> numbers_;
  std::map<std::string, std::map<ObjectId, Version>> found_;  // Under the set in hand.
};

}  // namespace

uint64_t Version::size() const {
  if (form == Form::kPointer) return facts->pointer->size;
  return form == Form::kStored ? facts->header->file_size : facts->size;
}

Version::Form FormOf(const BlobFacts& facts, const Attributes& attributes) {
  if (facts.stored) {
    const bool restored = facts.header != nullptr && attributes.Filter() == kDocexFilter;
    return restored ? Version::Form::kStored : Version::Form::kPlain;
  }
  const bool restored = facts.pointer && attributes.Filter() == kLfsFilter;
  return restored ? Version::Form::kPointer : Version::Form::kPlain;
}

const Attributes* PathHistory::AttributesIn(size_t set) const {
  const auto stay = std::ranges::lower_bound(stays, set, {}, &Stay::last_set);
  return stay != stays.end() && stay->first_set <= set ? stay->attributes : nullptr;
}

Result<std::unique_ptr<Tools>> Tools::Create(VersionStore& store, ObjectEditor& editor) {
  DOCEX_ASSIGN(Oracle oracle, Oracle::Create(store.repository()));
  return std::make_unique<Tools>(
      Tools{store, TreeReader(editor), std::move(oracle), Blobs(store), LfsObjects(store)});
}

std::vector<Inventory::Placed> Inventory::InOrder() {
  std::vector<Placed> all;
  for (auto& [path, history] : paths) {
    for (auto& [key, version] : history.versions) all.push_back({&path, &history, &version});
  }
  std::stable_sort(all.begin(), all.end(), [](const Placed& a, const Placed& b) {
    return a.version->commit < b.version->commit;
  });
  return all;
}

Result<Inventory> TakeInventory(Tools& tools, const std::vector<OldCommit>& commits) {
  Inventory inventory;
  DOCEX_TRY(Surveyor(tools, inventory).Run(commits));
  return inventory;
}

Status ExamineVersions(Tools& tools, Inventory& inventory,
                       const std::function<bool(const std::string&, const PathHistory&)>& wanted) {
  const bool partial = tools.store.repository().is_partial();
  if (partial) {
    ObjectIds blobs;
    for (const auto& [path, history] : inventory.paths) {
      if (!wanted(path, history)) continue;
      for (const auto& [key, version] : history.versions) blobs.insert(version.blob);
    }
    DOCEX_TRY(tools.store.fetcher().Fetch(blobs));
  }
  // In this order, git's packs are read most quickly.
  for (const auto& [path, history, version] : inventory.InOrder()) {
    DOCEX_ASSIGN(version->facts, tools.blobs.Examine(version->blob));
    if (version->facts->absent && (!partial || wanted(*path, *history))) {
      return Error{Fault::kIo, fmt::format("'{}': this repository does not have blob {}; try `git "
                                           "fsck`",
                                           *path, version->blob)};
    }
    version->form = FormOf(*version->facts, *version->attributes);
  }
  return {};
}

bool IsSealedEntry(std::string_view path, const ObjectId& blob) {
  return path.ends_with(blob.hex()) && IsSealedPart(path);
}

}  // namespace docex::migrate
