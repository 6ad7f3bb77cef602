// Every version of every file in some commits, with the attributes that git gives it there. It is
// the table that a migration works from: choosing and converting fill in its last columns.
#pragma once

#include "plugin/git_docex/migrate/blobs.h"
#include "plugin/git_docex/migrate/oracle.h"
#include "plugin/history/rewriter.h"

namespace docex::migrate {

// One blob at one path, under one set of attributes.
struct Version {
  // Where the file is: in the blob itself, behind a pointer, or in docex's format.
  enum class Form { kPlain, kPointer, kStored };
  struct Previous {
    ObjectId blob;
    bool in_range = false;  // Whether that parent is one of the commits.
  };

  ObjectId blob;
  const Attributes* attributes = nullptr;
  size_t commit = 0;               // The first that has it.
  std::vector<Previous> previous;  // What that commit's parents have at the path.
  const BlobFacts* facts = nullptr;

  Form form = Form::kPlain;  // As a checkout takes it, until the migration knows better.
  ObjectId converted;        // What takes its place, which may be `blob`.

  // Of the file.
  uint64_t size() const;
};

// How a checkout takes a blob under these attributes.
Version::Form FormOf(const BlobFacts& facts, const Attributes& attributes);

struct PathHistory {
  // The path exists with these attributes under each set of .gitattributes from first to last.
  struct Stay {
    size_t first_set;
    size_t last_set;
    const Attributes* attributes;
  };

  std::map<std::pair<ObjectId, const Attributes*>, Version> versions;
  std::vector<Stay> stays;
  // Whether any commit gives it that filter, on any system.
  bool ever_lfs = false;
  bool ever_docex = false;
  bool chosen = false;  // A path is converted in all of its versions, or in none.

  // Null if no commit with that set has the path.
  const Attributes* AttributesIn(size_t set) const;
};

// What the steps of a migration share.
struct Tools {
  static Result<std::unique_ptr<Tools>> Create(VersionStore& store, ObjectEditor& editor);

  VersionStore& store;
  TreeReader trees;
  Oracle oracle;
  Blobs blobs;
  LfsObjects lfs;
};

struct Inventory {
  struct Commit : OldCommit {
    size_t set = 0;
    std::vector<size_t> parent_numbers;  // Of those in the range.
  };
  struct Placed {
    const std::string* path;
    PathHistory* history;
    Version* version;
  };

  std::vector<Commit> commits;            // Parents first.
  std::vector<const AttributeIds*> sets;  // The distinct sets of .gitattributes.
  std::map<std::string, PathHistory, std::less<>> paths;
  // For each blob, the commits that have it at a path where no parent does.
  std::unordered_map<ObjectId, std::vector<size_t>> arrivals;

  // All versions, by their first commits and then their paths.
  std::vector<Placed> InOrder();
};

// It reads trees, but no file. `commits` has parents first.
Result<Inventory> TakeInventory(Tools& tools, const std::vector<OldCommit>& commits);
// Fills in each version's facts and form. A partial clone fetches the versions of the paths that
// are `wanted`, and leaves the others absent.
Status ExamineVersions(Tools& tools, Inventory& inventory,
                       const std::function<bool(const std::string&, const PathHistory&)>& wanted);

// Whether it is an entry that `git docex seal` made, and so no file of the user's.
bool IsSealedEntry(std::string_view path, const ObjectId& blob);

}  // namespace docex::migrate
