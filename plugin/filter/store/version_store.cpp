#include "plugin/filter/store/version_store.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/filter/store/keep.h"
#include "plugin/io/directory.h"

namespace docex {
namespace {

// The first holds most headers, and the second any but one that lists hundreds of parts.
constexpr size_t kShortPeek = 512;
constexpr size_t kHeaderPeek = 16 << 10;

// A push looks at each new blob several times, but a whole history may have millions.
constexpr size_t kMaxRememberedPlain = 100'000;

// Versions on the way to another are cached only if many of them fit.
constexpr uint64_t kLeastCachedVersions = 32;

}  // namespace

Result<std::unique_ptr<VersionStore>> VersionStore::Open() {
  DOCEX_ASSIGN(Repository repository, Repository::Open());
  DOCEX_ASSIGN(const Settings settings, ReadSettings(repository));
  return std::make_unique<VersionStore>(std::move(repository), settings);
}

VersionStore::VersionStore(Repository repository, const Settings& settings)
    : repository_(std::move(repository)),
      settings_(settings),
      cache_(StateDirectory(repository_) + "/cache", settings.cache_size),
      sketches_(StateDirectory(repository_) + "/sketches"),
      fetcher_(repository_),
      read_only_(!os::May(os::Right::kWrite, repository_.common_dir())) {}

void VersionStore::PrepareCheckout(std::shared_ptr<RecentVersions> recent) {
  recent_ = std::move(recent);
  fills_cache_ = Exists(repository_.index_file());
}

Result<Input> VersionStore::Load(const ObjectId& blob) {
  return repository_.objects().Load(blob, SpoolDirectory());
}

Result<StoredBlob> VersionStore::LoadStored(const ObjectId& blob) {
  DOCEX_ASSIGN(const Input bytes, Load(blob));
  return DecodeStoredBlob(bytes.view());
}

Result<BlobInfo> VersionStore::Examine(const ObjectId& blob) {
  if (const auto known = headers_.find(blob); known != headers_.end()) {
    return BlobInfo{BlobKind::kStored, &known->second};
  }
  if (plain_.contains(blob)) return BlobInfo{BlobKind::kPlain};
  Result<StoredHeader> header = StoredHeader();
  for (const size_t size : {kShortPeek, kHeaderPeek, kMaxHeaderSize}) {
    DOCEX_ASSIGN(const std::optional<Bytes> start, repository_.objects().Peek(blob, size));
    if (!start) return BlobInfo{BlobKind::kAbsent};
    if (!IsStoredBlob(*start)) {
      if (plain_.size() < kMaxRememberedPlain) plain_.insert(blob);
      return BlobInfo{BlobKind::kPlain};
    }
    header = DecodeStoredHeader(*start);
    if (header.ok() || start->size() < size) break;
  }
  if (header.ok()) return BlobInfo{BlobKind::kStored, &(headers_[blob] = *std::move(header))};
  const bool newer = header.error().fault == Fault::kUnknownVersion;
  return BlobInfo{newer ? BlobKind::kNewer : BlobKind::kDamaged, nullptr, header.error()};
}

Result<BlobInfo> VersionStore::ExamineReadable(const ObjectId& blob) {
  DOCEX_ASSIGN(BlobInfo info, Examine(blob));
  DOCEX_TRY(info.readable);
  return info;
}

const StoredHeader* VersionStore::FindHeader(const ObjectId& blob) {
  const Result<BlobInfo> info = Examine(blob);
  return info.ok() ? info->header : nullptr;
}

Result<Needs> VersionStore::NeedsOf(const StoredHeader& header) {
  ObjectIds blobs(header.parts.begin(), header.parts.end());
  size_t parts = header.parts.size();
  for (auto base = header.chain.begin(); base != header.chain.end(); ++base) {
    blobs.insert(*base);
    DOCEX_ASSIGN(const BlobInfo info, ExamineReadable(*base));
    if (info.kind == BlobKind::kPlain && base + 1 != header.chain.end()) {
      return DamagedBlob("its chain goes on past a plain file");
    }
    if (info.kind != BlobKind::kStored) continue;
    const StoredHeader* link = info.header;
    if (!std::equal(base + 1, header.chain.end(), link->chain.begin(), link->chain.end())) {
      return DamagedBlob("its chain is not that of its base");
    }
    parts += link->parts.size();
    if (parts > kMaxParts) return BlobPastLimit("parts with its bases", parts, kMaxParts);
    blobs.insert(link->parts.begin(), link->parts.end());
  }
  Needs needs;
  for (const ObjectId& blob : blobs) {
    DOCEX_ASSIGN(const bool present, repository_.objects().HasBlob(blob));
    (present ? needs.present : needs.missing).insert(blob);
  }
  return needs;
}

bool VersionStore::LacksBases(const ObjectId& blob) {
  const StoredHeader* header = FindHeader(blob);
  if (header == nullptr) return false;
  const Result<Needs> needs = NeedsOf(*header);
  return needs.ok() && !needs->missing.empty();
}

Status VersionStore::FetchNeeds(const std::vector<const StoredHeader*>& headers) {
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

Status VersionStore::RequireComplete(const Needs& needs) const {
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

Result<Input> VersionStore::Rebuild(const StoredBlob& blob) {
  if (std::optional<Input> cached = cache_.Get(blob.header.digest)) return *std::move(cached);
  // Decode checks this too, but only after every base has been fetched and rebuilt.
  DOCEX_TRY(NewSpool().CheckRoom(blob.header.file_size));
  DOCEX_TRY(FetchNeeds({&blob.header}));
  DOCEX_ASSIGN(const Needs needs, NeedsOf(blob.header));
  DOCEX_TRY(RequireComplete(needs));
  DOCEX_ASSIGN(Input content, DecodeChain(blob));
  // git has a file that is stored whole, and a second copy would be hardly quicker to read.
  if (fills_cache_ && !blob.header.chain.empty()) cache_.Put(blob.header.digest, content.view());
  return content;
}

Result<Input> VersionStore::ContentOf(const ObjectId& blob) {
  DOCEX_ASSIGN(const BlobInfo info, ExamineReadable(blob));
  if (info.kind != BlobKind::kStored) return Load(blob);
  if (std::optional<Input> cached = cache_.Get(info.header->digest)) return *std::move(cached);
  DOCEX_ASSIGN(const StoredBlob stored, LoadStored(blob));
  return Rebuild(stored);
}

// Nothing unless that version is at hand.
Result<std::optional<Rebuilder>> VersionStore::StartAt(const ObjectId& base) {
  if (auto recent = recent_ ? recent_->Find(base) : std::nullopt) return recent;
  DOCEX_ASSIGN(const BlobInfo link, ExamineReadable(base));
  std::optional<Input> content;
  if (link.kind == BlobKind::kStored) {
    content = cache_.Get(link.header->digest);
  } else {
    DOCEX_ASSIGN(content, Load(base));
  }
  if (!content) return std::optional<Rebuilder>();
  return std::optional(Rebuilder(*std::move(content), SpoolDirectory()));
}

// Starts from the nearest base that is at hand.
Result<Input> VersionStore::DecodeChain(const StoredBlob& blob) {
  const ObjectList& chain = blob.header.chain;
  std::optional<Rebuilder> rebuilder;
  size_t steps = 0;
  for (; steps < chain.size(); ++steps) {
    DOCEX_ASSIGN(std::optional<Rebuilder> start, StartAt(chain[steps]));
    if (!start) continue;
    rebuilder.emplace(*std::move(start));
    break;
  }
  if (!rebuilder) rebuilder.emplace(ByteView(), SpoolDirectory());
  while (steps-- > 0) {
    const Result<StoredBlob> link = LoadStored(chain[steps]);
    if (!link.ok()) return link.error().About("base " + chain[steps].hex());
    DOCEX_TRY(AddLink(*link, *rebuilder, recent_.get()));
    if (recent_) recent_->Add(chain[steps], *rebuilder);
    const std::optional<ByteView> version = rebuilder->AtHand();
    if (version && fills_cache_ && !link->header.chain.empty() &&
        version->size() <= cache_.limit() / kLeastCachedVersions) {
      cache_.Put(link->header.digest, *version);
    }
  }
  DOCEX_TRY(AddLink(blob, *rebuilder, recent_.get()));
  return rebuilder->Finish();
}

Result<Input> VersionStore::Decode(const StoredBlob& blob, ByteView base) {
  Rebuilder rebuilder(base, SpoolDirectory());
  DOCEX_TRY(AddLink(blob, rebuilder, nullptr));
  return rebuilder.Finish();
}

Status VersionStore::AddLink(const StoredBlob& blob, Rebuilder& rebuilder, RecentVersions* recent) {
  DOCEX_TRY(NewSpool().CheckRoom(blob.header.file_size));
  DOCEX_ASSIGN(const Input joined, JoinParts(blob.header));
  const auto share_base = [&] {
    if (recent != nullptr && !blob.header.chain.empty())
      recent->Add(blob.header.chain.front(), rebuilder);
  };
  return rebuilder.Add(
      blob.header, blob.header.parts.empty() ? ByteView(blob.summary) : joined.view(), share_base);
}

Scheme VersionStore::SchemeOf(const ObjectId& blob) {
  const StoredHeader* header = FindHeader(blob);
  if (header == nullptr || header->chain.empty()) return Scheme::kWhole;
  const ObjectList& parts = header->parts;
  const auto peeked = repository_.objects().Peek(parts.empty() ? blob : parts[0], kHeaderPeek);
  const ByteView start = peeked.ok() && *peeked ? ByteView(**peeked) : ByteView();
  if (start.size() < kPartLine.size()) return Scheme::kWhole;
  if (!parts.empty()) return docex::SchemeOf(start.subspan(kPartLine.size()));
  const Result<Bytes> summary = DecodeSummaryStart(start);
  return summary.ok() ? docex::SchemeOf(*summary) : Scheme::kWhole;
}

uint64_t VersionStore::WorkOf(const ObjectList& chain) {
  const auto read = [this](const ObjectId& id) -> Result<uint64_t> {
    if (FirstReader(SchemeOf(id)) < Release::k1_2) return uint64_t{0};
    DOCEX_ASSIGN(const StoredBlob blob, LoadStored(id));
    DOCEX_ASSIGN(const Input joined, JoinParts(blob.header));
    DOCEX_ASSIGN(const SummaryInfo info,
                 Inspect(blob.header.parts.empty() ? ByteView(blob.summary) : joined.view()));
    return info.work;
  };
  uint64_t total = 0;
  for (const ObjectId& link : chain) {
    if (!work_.contains(link)) {
      const Result<uint64_t> work = read(link);
      work_[link] = work.ok() ? *work : kMaxWork;
    }
    total += work_[link];
  }
  return total;
}

Result<Input> VersionStore::JoinParts(const StoredHeader& header) {
  if (header.parts.empty()) return Input();
  std::map<ObjectId, uint64_t> uses;
  for (const ObjectId& id : header.parts) ++uses[id];
  uint64_t total = 0;
  for (const auto& [id, count] : uses) {
    DOCEX_ASSIGN(const std::optional<uint64_t> size, repository_.objects().BlobSize(id));
    total += count * size.value_or(0);
  }
  if (total != header.summary_size + header.parts.size() * kPartLine.size()) {
    return DamagedBlob("its parts do not add up to its summary");
  }
  Spool summary = NewSpool();
  DOCEX_TRY(summary.CheckRoom(header.summary_size));
  for (const ObjectId& id : header.parts) {
    DOCEX_ASSIGN(const Input part, Load(id));
    if (!AsText(part.view()).starts_with(kPartLine))
      return DamagedBlob("blob " + id.hex() + " is no part");
    DOCEX_TRY(summary.Write(part.view().subspan(kPartLine.size())));
  }
  return summary.Finish();
}

}  // namespace docex
