#include "plugin/filter/merge_driver.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/diff_driver.h"
#include "plugin/filter/encoder.h"
#include "plugin/filter/store/scratch.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

// `git merge-file` exits with the number of conflicts, up to this.
constexpr int kMaxConflictCode = 127;

struct Side {
  Input blob;
  std::optional<Input> rebuilt;

  ByteView file() const { return rebuilt ? rebuilt->view() : blob.view(); }
  bool operator==(const Side& other) const { return std::ranges::equal(file(), other.file()); }
};

Result<Side> ReadSide(Store& store, const std::string& file) {
  Side side;
  DOCEX_ASSIGN(side.blob, Input::Open(file));
  if (IsStoredBlob(side.blob.view())) {
    DOCEX_ASSIGN(const StoredBlob stored, DecodeStoredBlob(side.blob.view()));
    DOCEX_ASSIGN(side.rebuilt, store.Rebuild(stored));
  }
  return side;
}

Result<bool> MergeText(Store& store, const MergeRequest& request, const Side& ancestor,
                       const Side& ours, const Side& theirs) {
  DOCEX_ASSIGN(const Scratch scratch, Scratch::Create(store.repository()));
  std::vector<std::string> command{"merge-file", "--marker-size=" + request.marker_size};
  for (const auto& [name, content] :
       {std::pair{"ours", ours.file()}, {"base", ancestor.file()}, {"theirs", theirs.file()}}) {
    DOCEX_ASSIGN(const std::string file, scratch.Write(name, content));
    command.insert(command.end(), {"-L", name, file});
  }
  DOCEX_ASSIGN(const Completed merging, store.git().Try(command));
  if (merging.exit_code > kMaxConflictCode) return Error{Fault::kIo, merging.errors};

  DOCEX_ASSIGN(Input merged, Input::Open(scratch.path() + "/ours"));
  // `git rerere` merges work files, and puts the result in the work tree with no smudge.
  if ((ours.rebuilt || theirs.rebuilt) && !IsGitsOwnFile(request.path)) {
    DOCEX_ASSIGN(merged,
                 Encoder(store).Encode(request.path, "", merged.view(), Sha256(merged.view())));
  }
  DOCEX_TRY(ReplaceFile(request.ours, merged.view()));
  return merging.exit_code == 0;
}

}  // namespace

Result<bool> Merge(Store& store, const MergeRequest& request) {
  DOCEX_ASSIGN(const Side ours, ReadSide(store, request.ours));
  DOCEX_ASSIGN(const Side theirs, ReadSide(store, request.theirs));
  // Different blobs can hold the same content, which git cannot see.
  if (ours == theirs) return true;
  DOCEX_ASSIGN(const Side ancestor, ReadSide(store, request.ancestor));
  if (ancestor == theirs) return true;
  if (ancestor == ours) {
    DOCEX_TRY(ReplaceFile(request.ours, theirs.blob.view()));
    return true;
  }
  if (IsText(ancestor.file()) && IsText(ours.file()) && IsText(theirs.file())) {
    return MergeText(store, request, ancestor, ours, theirs);
  }
  Tell(
      fmt::format("both sides changed the binary file '{}'; choose one with "
                  "`git checkout --ours` or `--theirs`",
                  request.path));
  return false;
}

}  // namespace docex
