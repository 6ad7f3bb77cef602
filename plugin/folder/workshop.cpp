// A plan lists the removals, and is emptied once they are done. The arrivals need no list: they are
// what is still on the stage. So each step can be repeated, and none replaces anything.
#include "plugin/folder/workshop.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "docex/wire.h"
#include "plugin/folder/listing.h"
#include "plugin/io/directory.h"
#include "plugin/io/output.h"
#include "plugin/os/path.h"

namespace docex::folder {
namespace {

std::string PlanIn(const std::string& workshop) { return workshop + "/plan"; }

Error InTheWayOfUpdate(const std::string& path) {
  return {Fault::kIo, fmt::format("'{}' is in the way; move it away", path)};
}

Bytes WritePlan(std::span<const Removal> removals) {
  Bytes plan;
  for (const Removal& removal : removals) {
    PutVarint(plan, removal.path.size());
    PutBytes(plan, AsBytes(removal.path));
    plan.push_back(static_cast<uint8_t>(removal.kind));
    PutBytes(plan, removal.digest);
  }
  return plan;
}

// Whether `path` stays in `root`, and leads through real folders only.
bool IsWithinReach(const std::string& root, std::string_view path) {
  if (!CanHoldName(LastNameOf(path)) || path.starts_with('/')) return false;
  const std::string_view parent = ParentOf(path);
  return parent.empty() || (IsWithinReach(root, parent) &&
                            os::LinkInfoOf(fmt::format("{}/{}", root, parent)).is_folder());
}

Status Remove(const std::string& root, const Removal& removal) {
  const Listing folder{root};
  const std::string path = folder.PathOf(removal.path);
  const Listed entry{removal.path, os::LinkInfoOf(path)};
  if (!entry.info.exists()) {
    return os::LastCause() == os::Cause::kMissing ? Status() : SystemError("read", path);
  }
  if (entry.info.is_folder() && removal.kind == EntryKind::kFolder) {
    // What someone has put into it meanwhile stays.
    if (!os::ListNames(path).empty() || os::RemoveFolder(path)) return {};
    return SystemError("remove", path);
  }
  Digester digester;
  DOCEX_TRY(folder.Read(entry, [&](ByteView piece) {
    digester.Update(piece);
    return Status();
  }));
  if (entry.kind() != removal.kind || digester.Finish() != removal.digest) {
    return Error{Fault::kIo,
                 fmt::format("'{}' has changed since the update began; move it away", path)};
  }
  return os::RemoveFile(path) ? Status() : SystemError("remove", path);
}

Status RemoveByPlan(const std::string& root, const std::string& plan_path) {
  DOCEX_ASSIGN(const Input plan, Input::Open(plan_path));
  std::set<std::string> parents;
  for (ByteReader in(plan.view()); in.remaining() > 0;) {
    Removal removal{std::string(AsText(in.Take(in.Varint()))), static_cast<EntryKind>(in.Byte())};
    std::ranges::copy(in.Take(removal.digest.size()), removal.digest.begin());
    if (!in.ok() || removal.path.size() > kMaxPathSize) {
      return Error{Fault::kCorrupt, fmt::format("'{}' is damaged; empty that file", plan_path)};
    }
    if (!IsWithinReach(root, removal.path)) continue;
    DOCEX_TRY(Remove(root, removal));
    parents.emplace(ParentOf(removal.path));
  }
  for (const std::string& parent : parents) os::SyncNames(fmt::format("{}/{}", root, parent));
  return {};
}

Status MoveIn(const std::string& from, const std::string& to) {
  const std::optional<std::vector<std::string>> names = os::ReadNames(from);
  if (!names) return SystemError("read", from);
  for (const std::string& name : *names) {
    const std::string source = fmt::format("{}/{}", from, name);
    const std::string target = fmt::format("{}/{}", to, name);
    const os::FileInfo there = os::LinkInfoOf(target);
    if (there.is_folder() && os::LinkInfoOf(source).is_folder()) {
      DOCEX_TRY(MoveIn(source, target));
    } else if (there.exists()) {
      return InTheWayOfUpdate(target);
    } else if (!os::RenameToFreeName(source, target)) {
      return SystemError("write", target);
    }
  }
  os::SyncNames(to);
  return {};
}

}  // namespace

Workshop::Workshop(std::string destination, std::string path, bool inside)
    : destination_(std::move(destination)), path_(std::move(path)), inside_(inside) {}

Workshop::Workshop(Workshop&& other) noexcept
    : destination_(std::move(other.destination_)),
      path_(std::move(other.path_)),
      inside_(other.inside_),
      lock_(std::move(other.lock_)),
      finished_earlier_(other.finished_earlier_) {
  other.lock_.reset();
}

Workshop::~Workshop() {
  if (!lock_ || Exists(PlanIn(path_))) return;
  RemoveAll(stage());
  lock_.reset();
  os::RemoveFolder(path_);
}

Result<Workshop> Workshop::Open(const std::string& destination) {
  const bool inside = os::InfoOf(destination).exists();
  const std::string real = os::RealPath(destination);
  const std::string id = ToHex(Sha256(AsBytes(os::NameOf(real)))).substr(0, kWorkshopIdSize);
  Workshop workshop(inside ? destination : real,
                    inside ? fmt::format("{}/{}", destination, kWorkshopName)
                           : fmt::format("{}{}-{}", os::FolderOf(real), kWorkshopName, id),
                    inside);
  if (os::LinkInfoOf(workshop.path_).is_folder()) {
    DOCEX_TRY(workshop.Lock());
    workshop.finished_earlier_ = inside && Exists(PlanIn(workshop.path_));
    if (workshop.finished_earlier_) DOCEX_TRY(workshop.FinishPlan());
    // It may be another user's, so it is made anew. What docex cannot have left there stays.
    for (const std::string& name : os::ListNames(workshop.path_)) {
      if (name == "new" || name.starts_with(".docex-") || name.starts_with("docex-")) {
        RemoveAll(fmt::format("{}/{}", workshop.path_, name));
      }
    }
    workshop.lock_.reset();
    os::RemoveFolder(workshop.path_);
  }
  if (!os::MakeFolder(workshop.path_, /*is_private=*/true)) {
    return os::LastCause() == os::Cause::kExists ? InTheWayOfUpdate(workshop.path_)
                                                 : SystemError("write", destination);
  }
  DOCEX_TRY(workshop.Lock());
  if (!os::MakeFolder(workshop.stage())) return SystemError("create", workshop.stage());
  return workshop;
}

Status Workshop::Lock() {
  if (!lock_.emplace(path_, FolderLock::Mode::kIfFree).is_busy()) return {};
  lock_.reset();
  return Error{Fault::kIo, fmt::format("another docex is writing '{}'; wait for it", destination_)};
}

Status Workshop::Publish(std::span<const Removal> removals) {
  if (inside_) {
    DOCEX_TRY(ReplaceFile(PlanIn(path_), WritePlan(removals)));
    os::SyncNames(destination_);
    return FinishPlan();
  }
  if (!os::RenameToFreeName(stage(), destination_)) return SystemError("write", destination_);
  os::SyncNames(os::FolderOf(destination_));
  return {};
}

Status Workshop::FinishPlan() {
  Status done = RemoveByPlan(destination_, PlanIn(path_));
  if (done.ok()) done = ReplaceFile(PlanIn(path_), {});
  if (done.ok()) done = MoveIn(stage(), destination_);
  if (done.ok() && !os::RemoveFile(PlanIn(path_))) done = SystemError("remove", PlanIn(path_));
  if (done.ok()) return {};
  return Error{done.error().fault,
               fmt::format("{}. '{}' is partly updated, and the same command will finish it",
                           done.error().message, destination_)};
}

Status CheckNoUpdateIsCutOff(const std::string& folder) {
  if (!Exists(PlanIn(fmt::format("{}/{}", folder, kWorkshopName)))) return {};
  return Error{Fault::kRefused,
               fmt::format("'{}' is partly updated; run that `docex apply` again first", folder)};
}

bool CanHoldName(std::string_view name) {
  return !name.empty() && name != "." && name != ".." && !IsWorkshopName(name) &&
         os::IsPlainName(name);
}

}  // namespace docex::folder
