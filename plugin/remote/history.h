// Questions about a repository's history, for finding blobs worth offering and their old versions.
// The answers only guide a transfer, so each is bounded in size, never fetches, and is merely
// shorter when git fails.
#pragma once

#include "plugin/git/command.h"
#include "plugin/link/delivery/messages.h"

namespace docex::remote {

using Names = std::vector<std::string>;

// Runs git as its own transfers see objects: without replacements, and without lazy fetches.
Git PlainObjectsGit(Invocation base = {});

struct ListedBlob : link::FileVersion {
  std::string delta_base;  // The object that it is stored as a delta of, if any.
  uint64_t disk_size = 0;  // As git stores it: deflated, and as that delta.
};

struct Listing {
  Names commits;                  // The newest first.
  std::vector<ListedBlob> blobs;  // Only those that are present.
  Names tags;
  Names edges;  // Under --objects-edge, the commits that are left out but have a listed child.
  size_t object_count = 0;
  bool complete = false;  // Whether git got to the end of what it was asked.
};

// What `git rev-list --objects` finds from `revisions`, which need not all exist.
Listing ListObjects(const Git& git, const Names& options, const Names& revisions);

// Those of `ids` that the repository has, and the commits that tags among them point to.
Names PresentObjects(const Git& git, const Names& ids);

// The ids of HEAD and of every ref, also of the repositories that it borrows objects from.
Names AllTips(const Git& git);
inline constexpr size_t kMaxTips = 1000;
// The first tip, then the commits at the others by date, then the newest commits behind them.
Names RecentCommits(const Git& git, const Names& tips, size_t max_tips = kMaxTips);
// The blobs of those commits, in that order.
std::vector<ListedBlob> BlobsOf(const Git& git, const Names& commits);

struct Change {
  std::string path;
  std::string before;  // Empty for a new path.
  std::string after;   // Empty for a deleted one.
};

// What each commit in turn does to the files of its first parent.
std::vector<Change> ListChanges(const Git& git, const Names& commits);

// Each name and a newline.
std::string AsLines(const Names& names);

}  // namespace docex::remote
