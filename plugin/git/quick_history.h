// A quick look at a repository's history, to find the blobs that a transfer may carry and their old
// versions. The answers only guide that choice. So, unlike those of listing.h, each is bounded in
// size, never fetches, and is merely shorter when git fails.
//
// They come from git's plumbing, which uses bitmaps and the commit graph as the transfer does, and
// spares the helper loading libgit2.
#pragma once

#include "plugin/git/command.h"
#include "plugin/git/object_id.h"

namespace docex {

// Runs git as its own transfers see objects: without replacements, and without lazy fetches.
Git PlainObjectsGit(Invocation base = {});

struct ListedBlob {
  ObjectId id;
  uint64_t size = 0;
  std::string path;        // Empty if it was asked for by id.
  ObjectId delta_base;     // The object that it is stored as a delta of, if any.
  uint64_t disk_size = 0;  // As git stores it: deflated, and as that delta.
};

struct Listing {
  ObjectList commits;             // The newest first.
  std::vector<ListedBlob> blobs;  // Only those that are present.
  ObjectList tags;
  ObjectList edges;  // Under --objects-edge, the commits that are left out but have a listed child.
  size_t object_count = 0;
  bool complete = false;  // Whether git got to the end of what it was asked.
};

// What `git rev-list --objects` finds from `revisions`, one a line, which need not all exist.
Listing ListObjects(const Git& git, const Words& options, std::string_view revisions);

// Those of `ids` that the repository has, and the commits that tags among them point to.
ObjectList PresentObjects(const Git& git, const ObjectList& ids);
// Those of `ids` that are blobs here. Unlike `git cat-file`, it fetches nothing in a partial clone.
ObjectList PresentBlobs(const Git& git, const ObjectList& ids);

// The ids of HEAD and of every ref, also of the repositories that it borrows objects from.
ObjectList AllTips(const Git& git);
inline constexpr size_t kMaxTips = 1000;
// The first tip, then the commits at the others by date, then the newest commits behind them.
ObjectList RecentCommits(const Git& git, const ObjectList& tips, size_t max_tips = kMaxTips);
// The blobs of those commits, in that order.
std::vector<ListedBlob> BlobsOf(const Git& git, const ObjectList& commits);

struct FileChange {
  std::string path;
  ObjectId before;  // Empty for a new path.
  ObjectId after;   // Empty for a deleted one.
};

// What each commit in turn does to the files of its first parent.
std::vector<FileChange> ListChanges(const Git& git, const ObjectList& commits);

}  // namespace docex
