#include "plugin/filter/encoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "docex/summary.h"
#include "plugin/filter/store/keep.h"
#include "plugin/git/object_writer.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

// A base is one more thing to keep and publish, so it has to save a fifth.
constexpr double kWorthABase = 0.8;
// Above this resemblance it surely does.
constexpr double kClearlyRelated = 0.5;

// The work that a new summary may claim. A clone decodes the whole chain of every file, so a chain
// gets about as long as it takes to write its file, and each link leaves half for later ones.
uint64_t WorkForLink(Effort effort, uint64_t file_size, uint64_t spent) {
  const uint64_t allowed =
      effort == Effort::kMax ? kMaxWork : std::min<uint64_t>(1 << 30, (1 << 24) + 2 * file_size);
  return (allowed - std::min(allowed, spent)) / 2;
}

}  // namespace

bool IsGitsOwnFile(std::string_view path) {
  const std::string_view name = LastNameOf(path);
  return name == ".gitattributes" || name == ".gitignore" || name == ".gitmodules" ||
         name == ".mailmap" || name == ".lfsconfig";
}

Result<Input> Encoder::Encode(const std::string& path, const ObjectId& staged, ByteView file,
                              const Digest& digest) {
  if (file.empty()) return Input();
  const auto choose = [&](const StoredHeader& wanted) {
    return chooser_.Choose(path, staged, wanted);
  };
  Result<Input> blob = EncodeOver(choose, file, digest);
  if (blob.ok() || !store_.is_read_only()) return blob;
  // No base can be kept and no part written here, yet `git diff` wants a blob to compare.
  StoredHeader header = Describe(file, digest);
  DOCEX_ASSIGN(const Input summary, MakeSummary(file, std::nullopt));
  header.summary_size = summary.view().size();
  return Input(EncodeStoredBlob(header, summary.view()));
}

Result<Input> Encoder::EncodeOver(const Choose& choose, ByteView file, const Digest& digest) {
  if (file.empty()) return Input();
  bool unpacked = false;
  StoredHeader header = Describe(file, digest, &unpacked);
  DOCEX_ASSIGN(std::vector<Match> matches, choose(header));
  if (unpacked && std::ranges::all_of(matches, [](const Match& m) { return m.resemblance == 0; })) {
    // docex 1.0 sketched an archive as it is, and so does a clone that does not look inside.
    DOCEX_ASSIGN(matches, choose({file.size(), digest, MakeSketch(file)}));
  }
  std::optional<Input> whole;
  for (const Match& match : matches) {
    if (match.blob.empty()) continue;
    if (match.identical && IsCompatible(match.blob)) {
      DOCEX_ASSIGN(std::optional<Input> earlier, Reuse(match.blob));
      if (earlier) return *std::move(earlier);
      continue;
    }
    // A damaged or incomplete version is no base, and no reason to refuse a good file.
    Result<ObjectList> chain = ChainOver(match.blob);
    if (!chain.ok() || chain->empty()) continue;
    const Result<Input> base = store_.ContentOf(chain->front());
    if (!base.ok()) continue;
    DOCEX_ASSIGN(
        const std::optional<Input> summary,
        SummarizeOver({base->view(), match.resemblance, store_.WorkOf(*chain)}, file, whole));
    if (!summary) continue;
    header.chain = *std::move(chain);
    store_.cache().Put(digest, file);
    return Wrap(std::move(header), summary->view());
  }
  if (!whole) {
    DOCEX_ASSIGN(whole, MakeSummary(file, std::nullopt));
  }
  return Wrap(std::move(header), whole->view());
}

// Two versions of an archive look alike only when unpacked, so the sketch is taken from that.
StoredHeader Encoder::Describe(ByteView file, const Digest& digest, bool* unpacked) const {
  StoredHeader header{.file_size = file.size(), .digest = digest};
  const auto sketch = [&](ByteView bytes) {
    header.sketch = MakeSketch(bytes);
    if (unpacked != nullptr) *unpacked = bytes.data() != file.data();
  };
  if (store_.settings().compatible >= Release::k1_1) {
    WithContent(file, sketch, store_.SpoolDirectory());
  } else {
    sketch(file);
  }
  return header;
}

Result<Input> Encoder::EncodeWhole(ByteView file) {
  if (file.empty()) return Input();
  DOCEX_ASSIGN(const Input summary, MakeSummary(file, std::nullopt));
  return Wrap(Describe(file, Sha256(file)), summary.view());
}

Result<Encoder::Trial> Encoder::Try(ByteView file, std::optional<ByteView> base) {
  std::optional<Input> whole;
  if (base) {
    DOCEX_ASSIGN(std::optional<Input> summary, SummarizeOver({*base}, file, whole));
    if (summary) return Trial{*std::move(summary), /*uses_base=*/true};
  } else {
    DOCEX_ASSIGN(whole, MakeSummary(file, std::nullopt));
  }
  return Trial{*std::move(whole)};
}

// The chain of a version stored against `nearest`, or against one of its bases. Empty if it cannot
// be.
Result<ObjectList> Encoder::ChainOver(const ObjectId& nearest) {
  ObjectList chain{nearest};
  DOCEX_ASSIGN(const BlobInfo info, store_.ExamineReadable(nearest));
  if (info.kind != BlobKind::kStored) {
    DOCEX_ASSIGN(const auto size, store_.repository().objects().BlobSize(nearest));
    if (size.value_or(0) == 0 || size > store_.settings().max_blob_size) chain.clear();
    return chain;
  }
  DOCEX_ASSIGN(const Needs needs, store_.NeedsOf(*info.header));
  if (!needs.missing.empty()) return ObjectList();
  chain.insert(chain.end(), info.header->chain.begin(), info.header->chain.end());
  chain.erase(chain.begin(), chain.begin() + CountTooNew(chain));
  if (chain.size() > kChainLimit) {
    std::vector<uint64_t> sizes;
    for (size_t i = 0; i + 1 < chain.size(); ++i) {
      const StoredHeader* link = store_.FindHeader(chain[i]);
      if (link == nullptr) return ObjectList();
      sizes.push_back(link->summary_size);
    }
    chain.erase(chain.begin(), chain.begin() + StepsBack(sizes));
  }
  // The cache can hide a damaged base from us, but not from a clone.
  if (chain.size() > 1) DOCEX_TRY(store_.LoadStored(chain.front()));
  return chain;
}

// How many links the oldest reader cannot rebuild: the last that it cannot read, and all above.
size_t Encoder::CountTooNew(const ObjectList& chain) {
  const Release reader = store_.settings().compatible;
  if (reader == Release::kNewest) return 0;
  const auto too_new = [&](const ObjectId& link) {
    return FirstReader(store_.SchemeOf(link)) > reader;
  };
  return chain.rend() - std::find_if(chain.rbegin(), chain.rend(), too_new);
}

bool Encoder::IsCompatible(const ObjectId& blob) {
  const StoredHeader* header = store_.FindHeader(blob);
  return CountTooNew({blob}) == 0 && (header == nullptr || CountTooNew(header->chain) == 0);
}

Result<bool> Encoder::KeepIfComplete(const StoredHeader& header) {
  const Result<Needs> needs = store_.NeedsOf(header);
  if (!needs.ok() || !needs->missing.empty()) return false;
  if (to_keep_ != nullptr) {
    to_keep_->insert(needs->present.begin(), needs->present.end());
  } else {
    DOCEX_TRY(Keep(store_.repository(), needs->present));
  }
  return true;
}

// Nothing if the blob is damaged, or lacks something that it needs.
Result<std::optional<Input>> Encoder::Reuse(const ObjectId& blob) {
  const StoredHeader* header = store_.FindHeader(blob);
  if (header == nullptr) return std::optional<Input>();
  DOCEX_ASSIGN(const bool complete, KeepIfComplete(*header));
  DOCEX_ASSIGN(Input bytes, store_.Load(blob));
  if (!complete || !DecodeStoredBlob(bytes.view()).ok()) return std::optional<Input>();
  return std::optional(std::move(bytes));
}

// Nothing if the base does not earn its place. `whole` keeps the summary that needs no base, once
// that has been made.
Result<std::optional<Input>> Encoder::SummarizeOver(const Base& base, ByteView file,
                                                    std::optional<Input>& whole) {
  DOCEX_ASSIGN(Input summary, MakeSummary(file, base));
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary.view()));
  if (info.scheme == Scheme::kWhole) {
    whole = std::move(summary);
    return std::optional<Input>();
  }
  if (base.resemblance < kClearlyRelated) {
    if (!whole) {
      DOCEX_ASSIGN(whole, MakeSummary(file, std::nullopt));
    }
    if (info.summary_size >= kWorthABase * whole->view().size()) return std::optional<Input>();
  }
  return std::optional(std::move(summary));
}

// The library decodes a summary against `base` before it returns it.
Result<Input> Encoder::MakeSummary(ByteView file, const std::optional<Base>& base) {
  const Settings& settings = store_.settings();
  DOCEX_TRY(settings.for_storing);
  SummaryOptions options{.scheme = base ? Scheme::kFast : Scheme::kWhole,
                         .temporary_folder = store_.SpoolDirectory(),
                         .compatible = settings.compatible,
                         .effort = settings.effort};
  if (base) {
    options.against = {base->content};
    options.work = WorkForLink(settings.effort, file.size(), base->work);
  }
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
  return ObjectWriter::Quick(store_.repository()).Write(ObjectType::kBlob, AsBytes(part));
}

}  // namespace docex
