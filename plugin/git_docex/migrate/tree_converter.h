// Makes the new tree of each commit: it replaces blobs, and corrects every .gitattributes to match.
//
// The caller edits the attributes in broad strokes, by pattern. Wherever a file would then have
// another filter than the one that its blob needs, this adds a line for that one file. It looks
// only into the folders that differ from those it has seen.
#pragma once

#include <unordered_map>

#include "plugin/git/object_editor.h"
#include "plugin/git_docex/migrate/patterns.h"

namespace docex::migrate {

struct FileVersion {
  std::string path;
  ObjectId blob;
  std::string filter;  // As the commit's attributes give it. Empty for none.

  bool operator==(const FileVersion&) const = default;
};

class TreeConverter {
 public:
  // Returns what takes the version's place. It is not asked about links and git's own files.
  using ConvertFile = std::function<Result<FileVersion>(const FileVersion&)>;
  // Gets a folder, as SwitchFilter takes it, and the text of its .gitattributes. It is always asked
  // about the top folder.
  using EditAttributes = std::function<std::string(const std::string&, std::string)>;

  struct Job {
    ConvertFile convert;
    EditAttributes edit;
    bool drop_sealed_parts = false;
  };

  TreeConverter(ObjectEditor& editor, Job job) : editor_(editor), job_(std::move(job)) {}

  Result<ObjectId> Convert(const ObjectId& tree);

 private:
  // The attributes in force below one .gitattributes.
  struct Scope {
    const Scope* outer;
    std::string folder;
    std::string old_text;
    std::string new_text;
    AttributeRules old_rules;
    AttributeRules new_rules;
  };
  // Paths that need a line of their own, each with its filter.
  using Exceptions = std::vector<std::pair<std::string, std::string>>;
  struct Converted {
    ObjectId id;  // Empty for a folder of which nothing is left.
    Exceptions exceptions;
  };
  struct LastSeen {
    ObjectId old_blob;
    const Scope* scope = nullptr;
    Converted converted;
  };

  Result<const Converted*> ConvertFolder(const std::string& path, const ObjectId& tree,
                                         const Scope* outer);
  Result<const Converted*> ConvertVersion(const std::string& path, const ObjectId& blob,
                                          const Scope* scope);
  Result<const Scope*> Enter(const std::string& path, const ObjectId& attributes,
                             const Scope* outer);
  Status WriteAttributes(const Scope& scope, const Exceptions& exceptions, Folder& folder);

  ObjectEditor& editor_;
  Job job_;
  using Key = std::tuple<ObjectId, std::string, const Scope*>;
  std::map<Key, Scope> scopes_;
  std::map<Key, Converted> folders_;
  std::unordered_map<std::string, LastSeen> files_;
};

}  // namespace docex::migrate
