#include "plugin/filter/filter.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "plugin/filter/format/filling.h"
#include "plugin/filter/store/keep.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

// A blob that is not remembered is made again, with the same bytes.
constexpr size_t kMaxRecentBytes = 16 << 20;

Result<ObjectId> IdOfCheckedOut(const Git& git, ByteView blob) {
  const Bytes stored = IsStoredBlob(blob) ? UndoLineEndings(blob) : Bytes();
  return git.RunForLine({"hash-object", "--no-filters", "--stdin"},
                        AsText(stored.empty() ? blob : ByteView(stored)));
}

// Whether git, without the filter, would store `file` as `blob`.
Result<bool> ConvertsTo(const Repository& repository, const std::string& path, ByteView file,
                        const ObjectId& blob) {
  const Git git = repository.GitWith({"-c", "filter.docex.process=", "-c",
                                      "filter.docex.required=false", "-c", "core.safecrlf=false"});
  DOCEX_ASSIGN(const ObjectId id,
               git.RunForLine({"hash-object", "--stdin", "--path=" + path}, AsText(file)));
  return id == blob;
}

}  // namespace

bool HoldsStoredBlob(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  std::array<uint8_t, 256> start{};
  const ssize_t size = read(file.get(), start.data(), start.size());
  return size > 0 && IsStoredBlob(ByteView(start).first(size));
}

Result<Input> Filter::Clean(const std::string& path, Input file) {
  const ByteView content = file.view();
  if (content.empty() || IsGitsOwnFile(path)) return file;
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
  const auto staged = index_->find(path);
  DOCEX_ASSIGN(Input blob, encoder_.Encode(path, staged != index_->end() ? staged->second : "",
                                           content, digest));
  recent_.erase(path);
  if (recent_bytes_ + blob.view().size() <= kMaxRecentBytes) {
    recent_bytes_ += blob.view().size();
    recent_[path] = {digest, "", Bytes(blob.view().begin(), blob.view().end())};
  }
  return blob;
}

Result<Input> Filter::Smudge(const std::string& path, const ObjectId& id, Input blob) {
  ForgetIfIndexChanged();
  recent_.erase(path);
  recent_[path].id = id;
  // `git am` and `git rebase --apply` do not name a blob that they merged, but expect it back.
  if (id.empty()) {
    DOCEX_ASSIGN(recent_[path].id, IdOfCheckedOut(store_.git(), blob.view()));
  }
  if (!IsStoredBlob(blob.view())) return blob;
  DOCEX_ASSIGN(const StoredBlob stored, DecodeStoredBlob(blob.view()));
  DOCEX_ASSIGN(Input file, store_.Rebuild(stored));
  if (Result<Needs> needs = store_.NeedsOf(stored.header); needs.ok()) {
    to_keep_.merge(needs->present);
  }
  return file;
}

Status Filter::Finish() {
  return store_.is_read_only() ? Status() : Keep(store_.repository(), std::exchange(to_keep_, {}));
}

void Filter::ForgetIfIndexChanged() {
  const Stamp now = Stamp::Of(store_.repository().index_file());
  if (index_stamp_ == now) return;
  index_stamp_ = now;
  index_.reset();
  recent_.clear();
  recent_bytes_ = 0;
}

// git would convert the blob from that encoding, which no format survives.
Status Filter::RefuseEncoding(const std::string& path) {
  if (!encodings_) {
    DOCEX_ASSIGN(AttributeReader reader,
                 AttributeReader::Start(store_.git(), "working-tree-encoding"));
    encodings_.emplace(std::move(reader));
  }
  DOCEX_ASSIGN(const std::optional<std::string> encoding, encodings_->Value(path));
  const auto is = [&](const char* name) { return strcasecmp(encoding->c_str(), name) == 0; };
  if (!encoding || is("") || is("UTF-8") || is("UTF8")) return {};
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
  const Result<const StoredHeader*> original = store_.HeaderOf(staged->second);
  if (!original.ok() || *original == nullptr || **original != *header) return {};
  return Error{Fault::kUsage,
               "it was checked out without docex, and this is an edit of the stored blob.\n"
               "  Copy your change aside, get the content with `git restore PATH`, and edit that."};
}

// The blob that git already has for `path`, if it holds this content.
Result<std::optional<Input>> Filter::KnownBlob(const std::string& path, ByteView file,
                                               const Digest& digest) {
  ForgetIfIndexChanged();
  if (!index_) {
    DOCEX_ASSIGN(std::vector<Entry> entries, ListIndex(store_.git()));
    index_.emplace();
    for (Entry& entry : entries) {
      if (entry.is_file()) index_->emplace(std::move(entry.path), std::move(entry.id));
    }
  }
  std::vector<ObjectId> candidates;
  if (const auto recent = recent_.find(path); recent != recent_.end()) {
    if (recent->second.digest == digest) return std::optional(Input(recent->second.blob));
    if (!recent->second.id.empty()) candidates.push_back(recent->second.id);
  }
  const auto [first, last] = index_->equal_range(path);
  for (auto stage = first; stage != last; ++stage) candidates.push_back(stage->second);
  for (const ObjectId& id : candidates) {
    DOCEX_ASSIGN(const bool holds, Holds(id, path, file, digest));
    if (!holds) continue;
    DOCEX_ASSIGN(Input blob, store_.Load(id));
    return std::optional(std::move(blob));
  }
  return std::optional<Input>();
}

Result<bool> Filter::Holds(const ObjectId& blob, const std::string& path, ByteView file,
                           const Digest& digest) {
  const Result<const StoredHeader*> header = store_.HeaderOf(blob);
  if (!header.ok()) return false;
  if (*header != nullptr) return (*header)->digest == digest;
  DOCEX_ASSIGN(const std::optional<uint64_t> size, store_.repository().objects().BlobSize(blob));
  // `eol` and `ident` lengthen a plain blob at checkout.
  if (size && *size > 0 && *size < file.size())
    return ConvertsTo(store_.repository(), path, file, blob);
  if (size != file.size()) return false;
  DOCEX_ASSIGN(const Input plain, store_.Load(blob));
  return std::ranges::equal(plain.view(), file);
}

// Tells a blob that a checkout without docex left here, or that was moved or copied from such a
// place, from a user's file that happens to be a stored blob, which must come back as it is.
Result<bool> Filter::IsLeftUnsmudged(const std::string& path, ByteView blob) {
  const Git& git = store_.git();
  DOCEX_ASSIGN(const ObjectId id, IdOfCheckedOut(git, blob));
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
