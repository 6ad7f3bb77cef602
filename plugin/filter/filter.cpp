#include "plugin/filter/filter.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "plugin/cli/program.h"
#include "plugin/filter/format/filling.h"
#include "plugin/filter/sealed_parts.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git/object_writer.h"
#include "plugin/git/repack.h"
#include "plugin/io/directory.h"
#include "plugin/os/path.h"

namespace docex {
namespace {

// A blob that is not remembered is made again, with the same bytes.
constexpr size_t kMaxRecentBytes = 16 << 20;
// Keeping every staged blob takes as long as this many single updates, and one more for so many
// entries of the index.
constexpr size_t kLeastUpdates = 40;
constexpr size_t kEntriesPerUpdate = 64;

ObjectId IdOfCheckedOut(const Repository& repository, ByteView blob) {
  const Bytes stored = IsStoredBlob(blob) ? UndoLineEndings(blob) : Bytes();
  return IdOfBlob(repository, stored.empty() ? blob : ByteView(stored));
}

// Whether git, without the filter, would store `file` as `blob`.
Result<bool> ConvertsTo(const Repository& repository, const std::string& path, ByteView file,
                        const ObjectId& blob) {
  const Git git = repository.GitWith({"-c", "filter.docex.process=", "-c",
                                      "filter.docex.required=false", "-c", "core.safecrlf=false"});
  DOCEX_ASSIGN(const ObjectId id,
               git.RunForId({"hash-object", "--stdin", "--path=" + path}, AsText(file)));
  return id == blob;
}

void WarnOfDamage(const std::string& path, const Error& damage) {
  Tell(fmt::format(
      "warning: '{}': {}\n"
      "  You get that blob as it is, not the file. It may have been edited without docex.\n"
      "  Undo the commit with `git revert`, or put a good copy in its place and commit that.",
      path, damage.message));
}

}  // namespace

bool HoldsStoredBlob(const std::string& path) {
  const Descriptor file = os::Open(path, os::Access::kReadPlain);
  std::array<uint8_t, 256> start{};
  const size_t size = os::ReadAt(file.get(), 0, start);
  return size > 0 && IsStoredBlob(ByteView(start).first(size));
}

Result<Input> Filter::Clean(const std::string& path, Input file) {
  const ByteView content = file.view();
  if (content.empty() || IsGitsOwnFile(path)) return file;
  // `git diff --no-index` may name a file outside the work tree, which no commit can hold.
  if (os::IsAbsolute(path) || ("/" + path).find("/../") != std::string::npos) return file;
  if (IsSealedPart(path)) return RevealSealedPart(store_, path, std::move(file));
  DOCEX_TRY(ReadIndex());
  // git records such a file as a link's target, and never asks us to restore that.
  if (links_.contains(path)) return file;
  DOCEX_TRY(RefuseEncoding(path));
  const Digest digest = Sha256(content);
  DOCEX_ASSIGN(std::optional<Input> known, KnownBlob(path, content, digest));
  if (known) return *std::move(known);
  if (IsStoredBlob(content)) {
    Bytes blob = UndoLineEndings(content);
    DOCEX_ASSIGN(const bool unsmudged, IsLeftUnsmudged(path, content));
    if (unsmudged) return Input(std::move(blob));
    DOCEX_TRY(RefuseEditedBlob(path, blob));
  }
  const auto entry = index_->find(path);
  const ObjectId staged = entry != index_->end() ? entry->second : ObjectId();
  if (purpose_ == Purpose::kToCompare && !staged.empty() && store_.FindHeader(staged) != nullptr) {
    // The file has changed, and any blob but the staged one tells git so. No reader accepts this
    // one's header, so if git did store it, the hook would refuse to push it.
    return Input(EncodeStoredBlob(
        {.file_size = content.size(), .digest = digest, .summary_size = UINT64_MAX}, {}));
  }
  DOCEX_TRY(KeepStagedIfManyChange());
  DOCEX_ASSIGN(Input blob, encoder_.Encode(path, staged, content, digest));
  NoteNewBlob(blob.view());
  recent_.erase(path);
  if (recent_bytes_ + blob.view().size() <= kMaxRecentBytes) {
    recent_bytes_ += blob.view().size();
    recent_[path] = {digest, {}, Bytes(blob.view().begin(), blob.view().end())};
  }
  return blob;
}

void Filter::NoteNewBlob(ByteView blob) {
  const Result<StoredHeader> header = DecodeStoredHeader(blob);
  if (!header.ok()) return;
  stored_ = true;
  stored_with_needs_ |= !header->chain.empty() || !header->parts.empty();
  if (purpose_ != Purpose::kToStore) return;
  new_with_base_ += header->chain.empty() ? 0 : 1;
  const ObjectId id = ObjectWriter::Quick(store_.repository()).WriteAhead(blob);
  store_.sketches().Add(id, LookupKeysOf(*header));
  to_pack_.insert(id);
}

// A base is kept before git gets the version that needs it, which takes one update of a ref for
// each file. Once those have cost as much as one update for all, the likely bases are kept ahead.
Status Filter::KeepStagedIfManyChange() {
  if (new_with_base_ < kLeastUpdates + index_->size() / kEntriesPerUpdate) return {};
  if (std::exchange(has_kept_staged_, true)) return {};
  std::set<std::string> paths;
  for (const auto& [path, blob] : *index_) paths.insert(path);
  DOCEX_ASSIGN(paths, PathsWithFilter(store_.git(), paths, kDriverName));
  ObjectIds staged;
  for (const auto& [path, blob] : *index_) {
    if (paths.contains(path)) staged.insert(blob);
  }
  return Keep(store_.repository(), staged);
}

Result<Input> Filter::Smudge(const std::string& path, const ObjectId& id, Input blob) {
  if (IsSealedPart(path)) return HideSealedPart(path, std::move(blob));
  ForgetIfIndexChanged();
  recent_.erase(path);
  recent_[path].id = id;
  // `git am` and `git rebase --apply` do not name a blob that they merged, but expect it back.
  if (id.empty()) recent_[path].id = IdOfCheckedOut(store_.repository(), blob.view());
  if (!IsStoredBlob(blob.view())) return blob;
  const Result<StoredBlob> stored = DecodeStoredBlob(blob.view());
  Result<Input> file = stored.ok() ? store_.Rebuild(*stored) : stored.error();
  if (!file.ok()) {
    if (file.error().fault != Fault::kCorrupt) return file;
    WarnOfDamage(path, file.error());
    return blob;
  }
  NoteSmudged(path, ObjectId(recent_[path].id), stored->header);
  return file;
}

void Filter::NoteSmudged(const std::string& path, const ObjectId& id, const StoredHeader& header) {
  ForgetIfIndexChanged();
  recent_[path] = {.id = id};
  store_.sketches().Add(id, LookupKeysOf(header));
  if (Result<Needs> needs = store_.NeedsOf(header); needs.ok()) to_keep_.merge(needs->present);
}

Status Filter::Finish() {
  if (store_.is_read_only()) return {};
  DOCEX_TRY(Keep(store_.repository(), std::exchange(to_keep_, {})));
  PackUndeflated(store_.repository(), std::exchange(to_pack_, {}));
  return {};
}

void Filter::ForgetIfIndexChanged() {
  const Stamp now = Stamp::Of(store_.repository().index_file());
  if (index_stamp_ == now) return;
  index_stamp_ = now;
  index_.reset();
  recent_.clear();
  recent_bytes_ = 0;
}

Status Filter::ReadIndex() {
  ForgetIfIndexChanged();
  if (index_) return {};
  DOCEX_ASSIGN(std::vector<Entry> entries, ListIndex(store_.git()));
  const bool links_are_files = !store_.repository().ConfigFlag("core.symlinks").value_or(true);
  index_.emplace();
  links_.clear();
  for (Entry& entry : entries) {
    if (entry.is_file()) {
      index_->emplace(std::move(entry.path), std::move(entry.id));
    } else if (links_are_files && entry.mode == "120000") {
      links_.insert(std::move(entry.path));
    }
  }
  return {};
}

// git would convert the blob from that encoding, which no format survives.
Status Filter::RefuseEncoding(const std::string& path) {
  if (!encodings_) {
    DOCEX_ASSIGN(AttributeReader reader,
                 AttributeReader::Start(store_.git(), "working-tree-encoding"));
    encodings_.emplace(std::move(reader));
  }
  DOCEX_ASSIGN(const std::optional<std::string> encoding, encodings_->Value(path));
  if (!Reencodes(encoding.value_or(""))) return {};
  return Error{Fault::kUsage,
               fmt::format("the attribute working-tree-encoding={} would damage the stored blob; "
                           "give this path !working-tree-encoding in .gitattributes",
                           *encoding)};
}

// An edit to a file that was never restored would replace its content with a damaged blob.
Status Filter::RefuseEditedBlob(const std::string& path, ByteView blob) {
  const auto staged = index_->find(path);
  const Result<StoredHeader> header = DecodeStoredHeader(blob);
  if (staged == index_->end() || !header.ok() || DecodeStoredBlob(blob).ok()) return {};
  const StoredHeader* original = store_.FindHeader(staged->second);
  if (original == nullptr || *original != *header) return {};
  return Error{Fault::kUsage,
               "it was checked out without docex, and this is an edit of the stored blob.\n"
               "  Copy your change aside, get the content with `git restore PATH`, and edit that."};
}

// The blob that git already has for `path`, if it holds this content.
Result<std::optional<Input>> Filter::KnownBlob(const std::string& path, ByteView file,
                                               const Digest& digest) {
  ObjectList candidates;
  if (const auto recent = recent_.find(path); recent != recent_.end()) {
    if (recent->second.digest == digest) return std::optional(Input(recent->second.blob));
    if (!recent->second.id.empty()) candidates.push_back(recent->second.id);
  }
  const auto [first, last] = index_->equal_range(path);
  for (auto stage = first; stage != last; ++stage) candidates.push_back(stage->second);
  for (const ObjectId& id : candidates) {
    DOCEX_ASSIGN(std::optional<Input> blob, LoadIfItHolds(id, path, file, digest));
    if (blob) return blob;
  }
  return std::optional<Input>();
}

Result<std::optional<Input>> Filter::LoadIfItHolds(const ObjectId& id, const std::string& path,
                                                   ByteView file, const Digest& digest) {
  DOCEX_ASSIGN(const std::optional<uint64_t> size, store_.repository().objects().BlobSize(id));
  const Result<BlobInfo> info = store_.Examine(id);
  const bool plain = info.ok() && info->kind == BlobKind::kPlain;
  if (info.ok() && info->kind == BlobKind::kStored && info->header->digest == digest) {
    DOCEX_ASSIGN(Input blob, store_.Load(id));
    // A damaged blob's header may still name the content, but a good copy has to replace it.
    if (DecodeStoredBlob(blob.view()).ok()) return std::optional(std::move(blob));
  } else if (size == file.size() && (plain || IsStoredBlob(file))) {
    // It was checked out as it is: it is plain or damaged, or docex was not there.
    DOCEX_ASSIGN(Input blob, store_.Load(id));
    if (std::ranges::equal(blob.view(), file)) return std::optional(std::move(blob));
  } else if (plain && size > 0U && size < file.size()) {
    // `eol` and `ident` lengthen a plain blob at checkout.
    DOCEX_ASSIGN(const bool converts, ConvertsTo(store_.repository(), path, file, id));
    if (converts) {
      DOCEX_ASSIGN(Input blob, store_.Load(id));
      return std::optional(std::move(blob));
    }
  }
  return std::optional<Input>();
}

// Tells a blob that a checkout without docex left here, or that was moved or copied from such a
// place, from a user's file that happens to be a stored blob, which must come back as it is.
Result<bool> Filter::IsLeftUnsmudged(const std::string& path, ByteView blob) {
  const Git& git = store_.git();
  const ObjectId id = IdOfCheckedOut(store_.repository(), blob);
  std::set<std::string> owners;
  for (const auto& [owner, staged] : *index_) {
    if (staged == id) owners.insert(owner);
  }
  if (owners.contains(path)) return true;
  if (const Result<std::vector<Entry>> committed = ListTree(git, "HEAD"); committed.ok()) {
    for (const Entry& entry : *committed) {
      if (entry.id == id) owners.insert(entry.path);
    }
  }
  return !owners.empty() && std::ranges::all_of(owners, [this](const std::string& owner) {
    const std::string file = store_.repository().WorkFile(owner);
    return !Exists(file) || HoldsStoredBlob(file);
  });
}

}  // namespace docex
