#include "plugin/filter/encoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "docex/summary.h"
#include "plugin/filter/store/keep.h"

namespace docex {
namespace {

// A base is one more thing to keep and publish, so it has to save a fifth.
constexpr double kWorthABase = 0.8;
// Above this resemblance it surely does.
constexpr double kClearlyRelated = 0.5;

StoredHeader Describe(ByteView file, const Digest& digest) {
  return {.file_size = file.size(), .digest = digest, .sketch = MakeSketch(file)};
}

}  // namespace

bool IsGitsOwnFile(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name == ".gitattributes" || name == ".gitignore" || name == ".gitmodules" ||
         name == ".mailmap" || name == ".lfsconfig";
}

Result<Input> Encoder::Encode(const std::string& path, const ObjectId& staged, ByteView file,
                              const Digest& digest) {
  if (file.empty()) return Input();
  StoredHeader header = Describe(file, digest);
  Result<Input> blob = EncodeOverNearest(path, staged, file, header);
  if (blob.ok() || !store_.is_read_only()) return blob;
  // No base can be kept and no part written here, yet `git diff` wants a blob to compare.
  DOCEX_ASSIGN(const Input summary, MakeSummary(file, std::nullopt));
  header.summary_size = summary.view().size();
  return Input(EncodeStoredBlob(header, summary.view()));
}

Result<Input> Encoder::EncodeOverNearest(const std::string& path, const ObjectId& staged,
                                         ByteView file, StoredHeader header) {
  DOCEX_ASSIGN(const Match match, catalog_.Nearest(path, staged, header));
  store_.cache().Put(header.digest, file);
  if (match.identical) {
    DOCEX_ASSIGN(const StoredHeader* earlier, store_.HeaderOf(match.blob));
    DOCEX_ASSIGN(const bool complete, KeepIfComplete(*earlier));
    if (complete && store_.LoadStored(match.blob).ok()) return store_.Load(match.blob);
  } else if (!match.blob.empty()) {
    // A damaged or incomplete version is no base, and no reason to refuse a good file.
    if (Result<std::vector<ObjectId>> chain = ChainOver(match.blob); chain.ok()) {
      header.chain = *std::move(chain);
    }
  }
  DOCEX_ASSIGN(const Input summary, SummarizeFor(header, file, match.resemblance));
  return Wrap(std::move(header), summary.view());
}

Result<Input> Encoder::EncodeWhole(ByteView file) {
  if (file.empty()) return Input();
  DOCEX_ASSIGN(const Input summary, MakeSummary(file, std::nullopt));
  return Wrap(Describe(file, Sha256(file)), summary.view());
}

// The chain of a version stored against `nearest`, or against one of its bases. Empty if it cannot
// be.
Result<std::vector<ObjectId>> Encoder::ChainOver(const ObjectId& nearest) {
  std::vector<ObjectId> chain{nearest};
  DOCEX_ASSIGN(const StoredHeader* header, store_.HeaderOf(nearest));
  if (header == nullptr) {
    DOCEX_ASSIGN(const auto size, store_.repository().objects().BlobSize(nearest));
    if (size.value_or(0) == 0 || size > store_.settings().max_blob_size) chain.clear();
    return chain;
  }
  DOCEX_ASSIGN(const Needs needs, store_.NeedsOf(*header));
  if (!needs.missing.empty()) return std::vector<ObjectId>();
  chain.insert(chain.end(), header->chain.begin(), header->chain.end());
  if (chain.size() > kChainLimit) {
    std::vector<uint64_t> sizes;
    for (size_t i = 0; i + 1 < chain.size(); ++i) {
      DOCEX_ASSIGN(const StoredHeader* link, store_.HeaderOf(chain[i]));
      if (link == nullptr) return std::vector<ObjectId>();
      sizes.push_back(link->summary_size);
    }
    chain.erase(chain.begin(), chain.begin() + StepsBack(sizes));
  }
  // The cache can hide a damaged base from us, but not from a clone.
  if (chain.size() > 1) DOCEX_TRY(store_.LoadStored(chain.front()));
  return chain;
}

Result<bool> Encoder::KeepIfComplete(const StoredHeader& header) {
  const Result<Needs> needs = store_.NeedsOf(header);
  if (!needs.ok() || !needs->missing.empty()) return false;
  DOCEX_TRY(Keep(store_.repository(), needs->present));
  return true;
}

// Clears the header's chain if the base does not earn its place.
Result<Input> Encoder::SummarizeFor(StoredHeader& header, ByteView file, double resemblance) {
  const Result<Input> base = header.chain.empty() ? Input() : store_.ContentOf(header.chain[0]);
  if (!base.ok()) header.chain.clear();
  if (header.chain.empty()) return MakeSummary(file, std::nullopt);

  DOCEX_ASSIGN(Input summary, MakeSummary(file, base->view()));
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary.view()));
  if (info.scheme != Scheme::kWhole) {
    if (resemblance >= kClearlyRelated) return summary;
    DOCEX_ASSIGN(Input whole, MakeSummary(file, std::nullopt));
    if (info.summary_size < kWorthABase * whole.view().size()) return summary;
    summary = std::move(whole);
  }
  header.chain.clear();
  return summary;
}

// The library decodes a summary against `base` before it returns it.
Result<Input> Encoder::MakeSummary(ByteView file, std::optional<ByteView> base) {
  SummaryOptions options{.scheme = base ? Scheme::kFast : Scheme::kWhole};
  if (base) options.against = {*base};
  Spool summary = store_.NewSpool();
  DOCEX_TRY(Summarize(file, options, summary.sink()));
  return summary.Finish();
}

Result<Input> Encoder::Wrap(StoredHeader header, ByteView summary) {
  const uint64_t limit = store_.settings().max_blob_size;
  header.summary_size = summary.size();
  DOCEX_TRY(CheckSizes(header));
  Bytes blob;
  if (summary.size() < limit) blob = EncodeStoredBlob(header, summary);
  if (blob.empty() || blob.size() > limit) {
    const uint64_t step = limit - kPartLine.size();
    // Each part takes up to 32 bytes of the blob that lists them.
    if (summary.size() / step >= std::min<uint64_t>(limit / 64, kMaxParts)) {
      return Error{Fault::kUsage, "it would need too many parts; raise docex.maxBlobSize"};
    }
    for (uint64_t done = 0; done < summary.size(); done += step) {
      const uint64_t size = std::min<uint64_t>(step, summary.size() - done);
      DOCEX_ASSIGN(header.parts.emplace_back(), WritePart(summary.subspan(done, size)));
    }
    blob = EncodeStoredBlob(header, {});
  }
  // Never write what a reader would refuse.
  DOCEX_TRY(store_.NeedsOf(header));
  DOCEX_ASSIGN(const bool complete, KeepIfComplete(header));
  if (!complete) return Error{Fault::kIo, "a blob vanished while it was stored; try again"};
  return Input(std::move(blob));
}

Result<ObjectId> Encoder::WritePart(ByteView piece) {
  std::string part(kPartLine);
  part += AsText(piece);
  // It is compressed already.
  return store_.repository()
      .GitWith({"-c", "core.looseCompression=0"})
      .RunForLine({"hash-object", "-w", "--no-filters", "--stdin"}, part);
}

}  // namespace docex
