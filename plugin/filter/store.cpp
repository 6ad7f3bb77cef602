#include "plugin/filter/store.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "docex/summary.h"
#include "plugin/filter/keep.h"

namespace docex {
namespace {

// Holds any header but one that lists hundreds of parts.
constexpr size_t kHeaderPeek = 16 << 10;

// Versions on the way to another are cached only if many of them fit.
constexpr uint64_t kLeastCachedVersions = 32;

Error Forged(std::string_view how) {
  return {Fault::kCorrupt, fmt::format("the stored blob is not valid: {}", how)};
}

}  // namespace

Result<std::unique_ptr<Store>> Store::Open() {
  DOCEX_ASSIGN(Repository repository, Repository::Open());
  DOCEX_ASSIGN(const Settings settings, ReadSettings(repository));
  return std::make_unique<Store>(std::move(repository), settings);
}

Store::Store(Repository repository, const Settings& settings)
    : repository_(std::move(repository)),
      settings_(settings),
      cache_(StateDirectory(repository_) + "/cache", settings.cache_size),
      fetcher_(repository_) {
  const std::string& directory = repository_.common_dir();
  if (access(directory.c_str(), W_OK) == 0) spool_directory_ = directory;
}

Result<Input> Store::Load(const ObjectId& blob) {
  return repository_.objects().Load(blob, spool_directory_);
}

Result<StoredBlob> Store::LoadStored(const ObjectId& blob) {
  DOCEX_ASSIGN(const Input bytes, Load(blob));
  return DecodeStoredBlob(bytes.view());
}

Result<const StoredHeader*> Store::HeaderOf(const ObjectId& blob) {
  if (const auto known = headers_.find(blob); known != headers_.end()) return &known->second;
  DOCEX_ASSIGN(const bool present, repository_.objects().HasBlob(blob));
  if (!present) return {nullptr};
  DOCEX_ASSIGN(const Bytes start, repository_.objects().Peek(blob, kHeaderPeek));
  if (!IsStoredBlob(start)) return {nullptr};
  Result<StoredHeader> header = DecodeStoredHeader(start);
  if (!header.ok()) {
    DOCEX_ASSIGN(StoredBlob whole, LoadStored(blob));
    header = std::move(whole.header);
  }
  return &(headers_[blob] = *std::move(header));
}

Result<Needs> Store::NeedsOf(const StoredHeader& header) {
  std::vector<ObjectId> blobs = header.parts;
  for (auto base = header.chain.begin(); base != header.chain.end(); ++base) {
    blobs.push_back(*base);
    DOCEX_ASSIGN(const StoredHeader* link, HeaderOf(*base));
    if (link == nullptr) continue;
    if (!std::equal(base + 1, header.chain.end(), link->chain.begin(), link->chain.end())) {
      return Forged("its chain is not that of its base");
    }
    blobs.insert(blobs.end(), link->parts.begin(), link->parts.end());
  }
  Needs needs;
  for (const ObjectId& blob : blobs) {
    DOCEX_ASSIGN(const bool present, repository_.objects().HasBlob(blob));
    (present ? needs.present : needs.missing).insert(blob);
  }
  return needs;
}

bool Store::LacksBases(const ObjectId& blob) {
  const Result<const StoredHeader*> header = HeaderOf(blob);
  if (!header.ok() || *header == nullptr) return false;
  const Result<Needs> needs = NeedsOf(**header);
  return needs.ok() && !needs->missing.empty();
}

Status Store::FetchNeeds(const std::vector<const StoredHeader*>& headers) {
  for (;;) {
    ObjectIds missing;
    for (const StoredHeader* header : headers) {
      // A damaged chain must not stop the others; it is reported when it is rebuilt.
      if (Result<Needs> needs = NeedsOf(*header); needs.ok()) missing.merge(needs->missing);
    }
    DOCEX_ASSIGN(const ObjectIds fetched, fetcher_.Fetch(missing));
    if (fetched.empty()) return {};
    DOCEX_TRY(Keep(repository_, fetched));
  }
}

Status Store::RequireComplete(const Needs& needs) const {
  if (needs.missing.empty()) return {};
  const size_t others = needs.missing.size() - 1;
  return Error{
      Fault::kIo,
      fmt::format(
          "its base {}{} is missing here, and no remote gave it{}\n"
          "  In a clone that has it, run `git docex push`, then try again here.\n"
          "  Or fetch it from that clone: `git remote add NAME URL`, then `git docex fsck`.",
          *needs.missing.begin(), others > 0 ? fmt::format(" (and {} more)", others) : "",
          fetcher_.trouble())};
}

Result<Input> Store::Rebuild(const StoredBlob& blob) {
  if (std::optional<Input> cached = cache_.Get(blob.header.digest)) return *std::move(cached);
  DOCEX_TRY(FetchNeeds({&blob.header}));
  DOCEX_ASSIGN(const Needs needs, NeedsOf(blob.header));
  DOCEX_TRY(RequireComplete(needs));
  DOCEX_ASSIGN(Input content, DecodeChain(blob));
  cache_.Put(blob.header.digest, content.view());
  return content;
}

Result<Input> Store::ContentOf(const ObjectId& blob) {
  DOCEX_ASSIGN(const StoredHeader* header, HeaderOf(blob));
  if (header == nullptr) return Load(blob);
  if (std::optional<Input> cached = cache_.Get(header->digest)) return *std::move(cached);
  DOCEX_ASSIGN(const StoredBlob stored, LoadStored(blob));
  return Rebuild(stored);
}

// Starts from the nearest base whose content is at hand.
Result<Input> Store::DecodeChain(const StoredBlob& blob) {
  const std::vector<ObjectId>& chain = blob.header.chain;
  std::optional<Input> content;
  size_t steps = 0;
  for (; steps < chain.size(); ++steps) {
    DOCEX_ASSIGN(const StoredHeader* link, HeaderOf(chain[steps]));
    if (link != nullptr) {
      content = cache_.Get(link->digest);
    } else {
      DOCEX_ASSIGN(content, Load(chain[steps]));
    }
    if (content) break;
  }
  if (!content) content.emplace();
  while (steps-- > 0) {
    const Result<StoredBlob> link = LoadStored(chain[steps]);
    if (!link.ok()) return link.error().About("base " + chain[steps]);
    DOCEX_ASSIGN(content, Decode(*link, content->view()));
    if (link->header.file_size <= cache_.limit() / kLeastCachedVersions) {
      cache_.Put(link->header.digest, content->view());
    }
  }
  return Decode(blob, content->view());
}

Result<Input> Store::Decode(const StoredBlob& blob, ByteView base) {
  DOCEX_ASSIGN(const Input joined, JoinParts(blob.header));
  const ByteView summary = blob.header.parts.empty() ? ByteView(blob.summary) : joined.view();
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary));
  if (info.digest != blob.header.digest || info.file_size != blob.header.file_size) {
    return Forged("its summary is of another file");
  }
  Spool content = NewSpool();
  const Status applied = Apply(base, summary, content.sink());
  if (applied.ok()) return content.Finish();
  if (applied.error().fault == Fault::kTooManyChanges) return Forged("it does not fit its base");
  return applied.error();
}

Result<Input> Store::JoinParts(const StoredHeader& header) {
  Spool summary = NewSpool();
  for (const ObjectId& id : header.parts) {
    DOCEX_ASSIGN(const Input part, Load(id));
    if (!AsText(part.view()).starts_with(kPartLine) ||
        part.view().size() - kPartLine.size() > header.summary_size - summary.size()) {
      return Forged("its parts do not match it");
    }
    DOCEX_TRY(summary.Write(part.view().subspan(kPartLine.size())));
  }
  return summary.Finish();
}

}  // namespace docex
