// A merge rebuilds the three versions, and decides as git would have for plain files.
//
// When two branches have several merge bases, git first merges those into one, and calls us for
// that *inner merge* too. It takes whatever we leave, conflict or not, as the ancestor of the real
// merge. If that were one of the two sides, the real merge would see no change on that side, and
// silently take the other. So an inner merge that cannot be done by lines leaves its own ancestor,
// as git's does.
#include "plugin/filter/drivers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "docex/digest.h"
#include "plugin/cli/program.h"
#include "plugin/diff/show.h"
#include "plugin/filter/encoder.h"
#include "plugin/filter/text_merge.h"
#include "plugin/git/attributes.h"
#include "plugin/io/output.h"

namespace docex {
namespace {

constexpr int kUsualMarkerSize = 7;
// git's label for a side of an inner merge, before its number.
constexpr std::string_view kInnerLabel = "Temporary merge branch ";

struct Side {
  Input blob;
  std::optional<Input> rebuilt;
  std::optional<Digest> pointed_to;

  // A pointer's own text, until its file is fetched.
  ByteView file() const { return rebuilt ? rebuilt->view() : blob.view(); }
  Digest digest() const { return pointed_to ? *pointed_to : Sha256(file()); }
  bool operator==(const Side& other) const {
    if (pointed_to || other.pointed_to) return digest() == other.digest();
    return std::ranges::equal(file(), other.file());
  }
};

// A damaged blob stands for itself, as it does in a checkout.
Status Rebuild(VersionStore& store, const PointerReader& pointers, Side& side) {
  side.pointed_to = pointers.digest(side.blob.view());
  if (!IsStoredBlob(side.blob.view())) return {};
  const Result<StoredBlob> stored = DecodeStoredBlob(side.blob.view());
  Result<Input> file = stored.ok() ? store.Rebuild(*stored) : stored.error();
  if (!file.ok()) return file.error().fault == Fault::kCorrupt ? Status() : file.error();
  side.rebuilt = *std::move(file);
  return {};
}

Status Fetch(const PointerReader& pointers, Side& side) {
  if (!side.pointed_to) return {};
  DOCEX_ASSIGN(side.rebuilt, pointers.fetch(side.blob.view()));
  return {};
}

int ParseMarkerSize(const std::string& text) {
  const int size = std::atoi(text.c_str());
  return size > 0 ? size : kUsualMarkerSize;
}

// Without labels, only the markers tell: git lengthens them by two for each level of inner merge,
// and by one for a clash of renames.
Result<bool> IsInnerMerge(const VersionStore& store, const MergeRequest& request) {
  if (request.labels) return request.labels->ours.starts_with(kInnerLabel);
  DOCEX_ASSIGN(AttributeReader sizes, AttributeReader::Start(store.git(), "conflict-marker-size"));
  DOCEX_ASSIGN(const std::optional<std::string> size, sizes.Value(request.path));
  return ParseMarkerSize(request.marker_size) - ParseMarkerSize(size.value_or("")) >= 2;
}

MergeLabels LabelsFor(const MergeRequest& request, bool inner) {
  if (request.labels) return *request.labels;
  if (!inner) return {"base", "ours", "theirs"};
  return {"base", fmt::format("{}1", kInnerLabel), fmt::format("{}2", kInnerLabel)};
}

Result<bool> MergeByLines(VersionStore& store, const MergeRequest& request,
                          const MergeLabels& labels, const Side& ancestor, const Side& ours,
                          const Side& theirs) {
  DOCEX_ASSIGN(
      MergedText merged,
      MergeText(store.repository(), {ancestor.file(), labels.ancestor}, {ours.file(), labels.ours},
                {theirs.file(), labels.theirs}, ParseMarkerSize(request.marker_size)));
  // `git rerere` merges work files, and puts the result in the work tree with no smudge.
  if ((ours.rebuilt || theirs.rebuilt) && !IsGitsOwnFile(request.path)) {
    const ByteView text = merged.content.view();
    DOCEX_ASSIGN(merged.content, Encoder(store).Encode(request.path, {}, text, Sha256(text)));
  }
  DOCEX_TRY(ReplaceFile(request.ours, merged.content.view()));
  return merged.clean;
}

// Git LFS no longer restores a pointer at this path, so its file is stored in its place if it can
// be.
Result<bool> Take(VersionStore& store, const MergeRequest& request, const PointerReader& pointers,
                  Side& side) {
  if (side.pointed_to && !IsGitsOwnFile(request.path) && Fetch(pointers, side).ok()) {
    DOCEX_ASSIGN(side.blob, Encoder(store).Encode(request.path, {}, side.file(), side.digest()));
  }
  DOCEX_TRY(ReplaceFile(request.ours, side.blob.view()));
  return true;
}

}  // namespace

Result<bool> Merge(VersionStore& store, const MergeRequest& request,
                   const PointerReader& pointers) {
  Side ancestor, ours, theirs;
  DOCEX_ASSIGN(ancestor.blob, Input::Copy(request.ancestor));
  DOCEX_ASSIGN(ours.blob, Input::Copy(request.ours));
  DOCEX_ASSIGN(theirs.blob, Input::Open(request.theirs));
  DOCEX_ASSIGN(const bool inner, IsInnerMerge(store, request));
  // First, and by a rename, so that it also holds after a missing base, a full disk or a kill.
  if (inner && !os::Rename(request.ancestor, request.ours)) {
    return SystemError("replace", request.ours);
  }
  DOCEX_TRY(Rebuild(store, pointers, ours));
  DOCEX_TRY(Rebuild(store, pointers, theirs));
  // Different blobs can hold the same content, which git cannot see.
  if (ours == theirs) return Take(store, request, pointers, ours);
  DOCEX_TRY(Rebuild(store, pointers, ancestor));
  // An empty ancestor may be none at all, and then a side that added an empty file has changed.
  if (!ancestor.file().empty()) {
    if (ancestor == theirs) return Take(store, request, pointers, ours);
    if (ancestor == ours) return Take(store, request, pointers, theirs);
  }
  for (Side* side : {&ours, &theirs, &ancestor}) {
    if (diff::IsText(ours.file()) && diff::IsText(theirs.file())) DOCEX_TRY(Fetch(pointers, *side));
  }
  if (diff::IsText(ancestor.file()) && diff::IsText(ours.file()) && diff::IsText(theirs.file())) {
    return MergeByLines(store, request, LabelsFor(request, inner), ancestor, ours, theirs);
  }
  if (!inner) {
    Tell(
        fmt::format("both sides changed the binary file '{}'; choose one with "
                    "`git checkout --ours` or `--theirs`",
                    request.path));
  }
  return false;
}

}  // namespace docex
