#include "plugin/lfs/store.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/lfs/pointers.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"

namespace docex::lfs {

Result<std::string> FindFolder(const Git& git, const GitConfig& config) {
  const std::string storage = config.Get("lfs.storage", "lfs");
  DOCEX_ASSIGN(const std::string common,
               git.RunForLine({"rev-parse", "--path-format=absolute", "--git-common-dir"}));
  return os::PathFrom(common, storage);
}

void ShareAsConfigured(const GitConfig& config) {
  const std::optional<Sharing> sharing = config.SharedPermissions();
  if (!sharing) return;
  // Whoever may read a file may enter its folder.
  const uint32_t allowed = sharing->bits | (sharing->bits & 0444) >> 2;
  const uint32_t mask = os::SetModeMask(0);
  os::SetModeMask(sharing->exact ? ~(0700 | allowed) : mask & ~(allowed & 0077));
}

ObjectFolder::ObjectFolder(Role role, std::string folder, Git git, std::function<ObjectList()> tips)
    : role_(role), folder_(std::move(folder)), git_(std::move(git)), tips_(std::move(tips)) {}

Result<link::IdSet> ObjectFolder::Held(const link::IdSet& ids) {
  link::IdSet held = ids;
  std::erase_if(held, [this](const std::string& id) { return !Exists(ObjectPath(id)); });
  if (!held.contains(current_.id)) return held;
  // Git LFS asks again for an object that it has when its copy is bad, and an upload mends ours.
  if (role_ == Role::kClient || !IsIntact(current_)) held.erase(current_.id);
  return held;
}

Result<link::Content> ObjectFolder::Load(const std::string& id) {
  return link::Share(Input::Open(ObjectPath(id)));
}

Status ObjectFolder::Review(std::vector<link::Offer>& offers) {
  if (offers.size() != 1 || !ParseDigest(offers[0].id)) {
    return Error{Fault::kCorrupt, "expected the offer of one Git LFS object"};
  }
  if (expected_) {
    if (offers[0].id != expected_->id)
      return Error{Fault::kCorrupt, "the remote sent another object"};
    if (offers[0].size != expected_->size) return SendersCopyDamaged(expected_->id);
    DOCEX_ASSIGN(const link::Offer described, Describe(offers[0].id, offers[0].size));
    offers[0].path = described.path;
  }
  current_ = offers[0];
  return {};
}

Result<std::vector<link::FileVersion>> ObjectFolder::Inventory() {
  DOCEX_TRY(ReadHistory());
  std::vector<link::FileVersion> inventory = present_;
  const auto arrived = arrived_.find(current_.path);
  if (arrived != arrived_.end() && Exists(ObjectPath(arrived->second.id))) {
    inventory.insert(inventory.begin(), arrived->second);
  }
  std::erase_if(inventory,
                [this](const link::FileVersion& other) { return other.id == current_.id; });
  return inventory;
}

Status ObjectFolder::CheckRoom(uint64_t size) {
  DOCEX_TRY(MakeDirectories(folder_));
  return CheckRoomIn(folder_, size, "the object");
}

Result<link::Content> ObjectFolder::Keep(const link::FileVersion& version,
                                         const link::Producer& rebuild,
                                         const link::Base& /*base*/) {
  const std::string path = ArrivalPath(version.id);
  DOCEX_TRY(MakeDirectories(path.substr(0, path.rfind('/'))));
  DOCEX_ASSIGN(Output output, Output::Create(path));
  Digester digester;
  const Sink write = [&](ByteView piece) {
    digester.Update(piece);
    return output.Write(piece);
  };
  DOCEX_TRY(rebuild(write));
  if (ToHex(digester.Finish()) != version.id) return SendersCopyDamaged(version.id);
  DOCEX_TRY(output.Commit());
  arrived_[version.path] = version;
  return link::Content();
}

Result<link::Offer> ObjectFolder::Describe(const std::string& id, uint64_t size) {
  DOCEX_TRY(ReadHistory());
  link::Offer offer = described_[id];
  offer.id = id;
  offer.size = size;
  return offer;
}

std::string ObjectFolder::ObjectPath(const std::string& id) const {
  return fmt::format("{}/objects/{}/{}/{}", folder_, id.substr(0, 2), id.substr(2, 2), id);
}

std::string ObjectFolder::ArrivalPath(const std::string& id) const {
  if (role_ == Role::kServer) return ObjectPath(id);
  return fmt::format("{}/tmp/docex-{}-{}", folder_, os::OwnId(), id);
}

bool ObjectFolder::IsIntact(const link::FileVersion& object) {
  const Result<link::Content> content = Load(object.id);
  return content.ok() && ToHex(Sha256((*content)->view())) == object.id;
}

// The bytes came as they were sent, so this is kIo, after which nobody asks for them again.
Error ObjectFolder::SendersCopyDamaged(const std::string& id) const {
  if (role_ == Role::kServer) {
    return {Fault::kIo, fmt::format("your copy of object {} is damaged; run `git lfs fsck`", id)};
  }
  return {Fault::kIo, fmt::format("the remote's copy of object {} is damaged; run `git lfs push "
                                  "--all REMOTE` in a clone that has it",
                                  id)};
}

Status ObjectFolder::ReadHistory() {
  if (!tips_) return {};
  DOCEX_ASSIGN(const std::vector<link::FileVersion> objects, ListPointers(git_, tips_()));
  tips_ = nullptr;
  std::map<std::string_view, link::Offer*> newer_at_path;
  for (const link::FileVersion& object : objects) {
    const auto [entry, is_new] = described_.emplace(object.id, link::Offer{object});
    if (!is_new) continue;
    if (link::Offer* newer = std::exchange(newer_at_path[object.path], &entry->second)) {
      newer->previous = object.id;
    }
    if (Exists(ObjectPath(object.id))) present_.push_back(object);
  }
  return {};
}

}  // namespace docex::lfs
