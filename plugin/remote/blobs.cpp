#include "plugin/remote/blobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "plugin/io/spool.h"

namespace docex::remote {
namespace {

constexpr size_t kRecentContents = 2;
// The blob, its old version, and the message or the pack entry.
constexpr uint64_t kCopiesInTransit = 3;
// Each old tag brings a tree of its own to read, which only a large offer is worth.
constexpr uint64_t kOfferedBytesPerTip = 16 << 10;
constexpr size_t kLeastTips = 32;

}  // namespace

Status CheckRoomToCarry(uint64_t size) { return Spool().CheckRoom(kCopiesInTransit * size); }

Result<link::IdSet> BlobSource::Held(const link::IdSet& ids) {
  ObjectList unknown;
  for (const std::string& id : ids) {
    if (presence_.emplace(id, false).second) unknown.emplace_back(id);
  }
  for (const ObjectId& id : PresentBlobs(git_, unknown)) presence_[id] = true;
  link::IdSet held = ids;
  std::erase_if(held, [this](const std::string& id) { return !presence_[id]; });
  return held;
}

Result<link::Content> BlobSource::Load(const std::string& id) {
  for (const auto& [recent_id, content] : recent_) {
    if (recent_id == id) return content;
  }
  Spool spool = Spool::OneOfMany();
  DOCEX_ASSIGN(const std::optional<ObjectInfo> info, reader_.Read(id, spool.sink()));
  if (!info) return Error{Fault::kIo, fmt::format("cannot read blob {}; run `git fsck`", id)};
  DOCEX_ASSIGN(link::Content content, link::Share(spool.Finish()));
  if (recent_.size() == kRecentContents) recent_.pop_front();
  recent_.emplace_back(id, content);
  presence_[id] = true;
  return content;
}

BlobDestination::BlobDestination(const Git& git, std::function<ObjectList()> visible_tips,
                                 uint64_t max_total_size)
    : git_(git),
      visible_tips_(std::move(visible_tips)),
      max_total_size_(max_total_size),
      store_(git) {}

Result<link::IdSet> BlobDestination::Held(const link::IdSet& ids) {
  if (!visible_tips_) return store_.Held(ids);
  link::IdSet held;
  for (const link::FileVersion& version : Survey()) {
    if (ids.contains(version.id)) held.insert(version.id);
  }
  return held;
}

Status BlobDestination::Review(std::vector<link::Offer>& offers) {
  uint64_t total_size = 0;
  std::unordered_map<std::string_view, link::Offer*> nameless;
  for (link::Offer& offer : offers) {
    total_size += offer.size;
    if (offer.path.empty()) nameless.emplace(offer.id, &offer);
  }
  if (total_size > max_total_size_) {
    return Error{Fault::kUsage, "the push is larger than receive.maxInputSize allows"};
  }
  max_tips_ = std::clamp<uint64_t>(total_size / kOfferedBytesPerTip, kLeastTips, kMaxTips);
  if (nameless.empty()) return {};
  // A lazy fetch names blobs by id alone, but our own trees say where they belong.
  for (FileChange& change : ListChanges(git_, Commits())) {
    if (const auto offer = nameless.extract(change.after.hex())) {
      offer.mapped()->path = std::move(change.path);
    }
  }
  return {};
}

Result<link::Content> BlobDestination::Keep(const link::FileVersion& version,
                                            const link::Producer& rebuild, const link::Base& base) {
  Spool spool = Spool::OneOfMany();
  // Earlier blobs may have taken the room that there was.
  DOCEX_TRY(spool.CheckRoom(version.size));
  DOCEX_TRY(rebuild(spool.sink()));
  DOCEX_ASSIGN(link::Content content, link::Share(spool.Finish()));
  // git computes the id itself, and misses the blob if the sender named it falsely.
  DOCEX_TRY(entries_.Add(version.id, content->view(), base));
  return content;
}

const ObjectList& BlobDestination::Commits() {
  if (commits_.empty()) {
    commits_ = RecentCommits(git_, visible_tips_ ? visible_tips_() : AllTips(git_), max_tips_);
  }
  return commits_;
}

const std::vector<link::FileVersion>& BlobDestination::Survey() {
  if (inventory_.empty()) {
    for (const ListedBlob& blob : BlobsOf(git_, Commits())) inventory_.push_back(VersionOf(blob));
  }
  return inventory_;
}

}  // namespace docex::remote
