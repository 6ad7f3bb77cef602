#include "plugin/remote/blob_store.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "plugin/io/spool.h"

namespace docex::remote {
namespace {

constexpr size_t kRecentContents = 2;

}  // namespace

Result<IdSet> BlobStore::Held(const IdSet& ids) {
  Names unknown;
  for (const std::string& id : ids) {
    if (presence_.emplace(id, false).second) unknown.push_back(id);
  }
  if (!unknown.empty()) {
    // Unlike `git cat-file`, this does not try to fetch what a partial clone lacks.
    for (const ListedBlob& blob :
         ListObjects(git_, {"--no-walk", "--filter=tree:0"}, unknown).blobs) {
      presence_[blob.id] = true;
    }
  }
  IdSet held = ids;
  std::erase_if(held, [this](const std::string& id) { return !presence_[id]; });
  return held;
}

Result<Content> BlobStore::Load(const std::string& id) {
  for (const auto& [recent_id, content] : recent_) {
    if (recent_id == id) return content;
  }
  if (!reader_) {
    DOCEX_ASSIGN(ObjectReader reader, ObjectReader::Start(git_));
    reader_ = std::make_unique<ObjectReader>(std::move(reader));
  }
  Spool spool = Spool::OneOfMany();
  DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_->Read(id, spool.sink()));
  if (!info) return Error{Fault::kIo, fmt::format("cannot read blob {}; run `git fsck`", id)};
  DOCEX_ASSIGN(Content content, Share(spool.Finish()));
  if (recent_.size() == kRecentContents) recent_.pop_front();
  recent_.emplace_back(id, content);
  presence_[id] = true;
  return content;
}

BlobDestination::BlobDestination(const Git& git, std::function<Names()> visible_tips,
                                 uint64_t max_total_size)
    : git_(git),
      visible_tips_(std::move(visible_tips)),
      max_total_size_(max_total_size),
      store_(git) {}

Result<IdSet> BlobDestination::Held(const IdSet& ids) {
  if (!visible_tips_) return store_.Held(ids);
  IdSet held;
  for (const FileVersion& version : Survey()) {
    if (ids.contains(version.id)) held.insert(version.id);
  }
  return held;
}

Status BlobDestination::Review(std::vector<Offer>& offers) {
  uint64_t total_size = 0;
  std::unordered_map<std::string_view, Offer*> nameless;
  for (Offer& offer : offers) {
    total_size += offer.size;
    if (offer.path.empty()) nameless.emplace(offer.id, &offer);
  }
  if (total_size > max_total_size_) {
    return Error{Fault::kUsage, "the push is larger than receive.maxInputSize allows"};
  }
  if (nameless.empty()) return {};
  // A lazy fetch names blobs by id alone, but our own trees say where they belong.
  for (Change& change : ListChanges(git_, Commits())) {
    if (const auto offer = nameless.extract(change.after)) {
      offer.mapped()->path = std::move(change.path);
    }
  }
  return {};
}

Result<Content> BlobDestination::Keep(const FileVersion& version, const Producer& rebuild,
                                      const Base& base) {
  Spool spool = Spool::OneOfMany();
  DOCEX_TRY(rebuild(spool.sink()));
  DOCEX_ASSIGN(Content content, Share(spool.Finish()));
  // git computes the id itself, and misses the blob if the sender named it falsely.
  DOCEX_TRY(entries_.Add(version.id, content->view(), base));
  return content;
}

const Names& BlobDestination::Commits() {
  if (commits_.empty())
    commits_ = RecentCommits(git_, visible_tips_ ? visible_tips_() : AllTips(git_));
  return commits_;
}

const std::vector<FileVersion>& BlobDestination::Survey() {
  if (inventory_.empty()) {
    const std::vector<ListedBlob> blobs = BlobsOf(git_, Commits());
    inventory_.assign(blobs.begin(), blobs.end());
  }
  return inventory_;
}

}  // namespace docex::remote
