// The repository that a program was started in: where its parts are, and its configuration.
#pragma once

#include "plugin/git/config.h"
#include "plugin/git/object_store.h"

namespace docex {

class Repository {
 public:
  // Finds it as git would, from our directory and environment.
  static Result<Repository> Open();

  // Runs at the top of the work tree, and ignores replacement objects, as a push does.
  const Git& git() const { return git_; }
  // git(), with options before each command and more in its environment.
  Git GitWith(const std::vector<std::string>& options,
              const decltype(Invocation::environment)& environment = {}) const;
  // git(), without grafts either: it sees the parents that a server will.
  Git GitAsPushed() const;
  ObjectStore& objects() { return *objects_; }

  // These paths are absolute. Linked worktrees share the first two.
  const std::string& common_dir() const { return common_dir_; }
  const std::string& objects_dir() const { return objects_dir_; }
  const std::string& index_file() const { return index_file_; }
  const std::string& hooks_dir() const { return hooks_dir_; }
  // Empty if we are not in a work tree.
  const std::string& work_tree() const { return work_tree_; }
  std::string WorkFile(const std::string& path) const { return work_tree_ + "/" + path; }

  const std::string& object_format() const { return object_format_; }
  bool is_shallow() const { return shallow_; }
  bool is_partial() const { return config_.IsPartialClone(); }
  // Whether it has every object behind its refs.
  bool is_whole() const { return !is_shallow() && !is_partial(); }

  // As GitConfig gives them.
  std::optional<std::string> Config(const std::string& key) const { return config_.Find(key); }
  std::optional<bool> ConfigFlag(const std::string& key) const { return config_.FindFlag(key); }
  std::vector<std::string> Remotes() const { return config_.Remotes(); }

 private:
  Repository() = default;
  Status Locate();
  bool SuitsLibgit2() const;

  Invocation base_;
  Git git_;
  std::unique_ptr<ObjectStore> objects_;
  std::string common_dir_;
  std::string objects_dir_;
  std::string index_file_;
  std::string hooks_dir_;
  std::string work_tree_;
  std::string object_format_;
  bool shallow_ = false;
  GitConfig config_;
};

// Repository::hooks_dir as it is now, after a change of the configuration.
Result<std::string> AskHooksFolder();

// Makes a bare repository in the empty `folder`, out of reach of the user's settings and of the
// variables that describe the user's repository. `options` go before each command.
Result<Git> CreateThrowawayRepository(const std::string& folder,
                                      const std::vector<std::string>& options = {},
                                      const std::string& object_format = "sha1");

}  // namespace docex
