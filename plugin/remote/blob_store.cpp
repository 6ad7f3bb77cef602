#include "plugin/remote/blob_store.h"

#include <fmt/core.h>

#include "plugin/io/spool.h"

namespace docex::remote {
namespace {

constexpr size_t kRecentContents = 2;
// The blob, its old version, and the message or the pack entry.
constexpr uint64_t kCopiesInTransit = 3;

}  // namespace

Status CheckRoomToCarry(uint64_t size) { return Spool().CheckRoom(kCopiesInTransit * size); }

Result<link::IdSet> BlobStore::Held(const link::IdSet& ids) {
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
  link::IdSet held = ids;
  std::erase_if(held, [this](const std::string& id) { return !presence_[id]; });
  return held;
}

Result<link::Content> BlobStore::Load(const std::string& id) {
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
  DOCEX_ASSIGN(link::Content content, link::Share(spool.Finish()));
  if (recent_.size() == kRecentContents) recent_.pop_front();
  recent_.emplace_back(id, content);
  presence_[id] = true;
  return content;
}

}  // namespace docex::remote
