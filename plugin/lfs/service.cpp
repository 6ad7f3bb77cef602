#include "plugin/lfs/service.h"

#include "docex/digest.h"
#include "plugin/lfs/store.h"
#include "plugin/os/file.h"
#include "plugin/remote/server/serving.h"

namespace docex::lfs {
namespace {

Status ServeObjects(link::Link& link, const std::string& path,
                    Status (*serve_one)(link::Link&, ObjectFolder&)) {
  DOCEX_ASSIGN(const std::string directory, remote::FindGitDirectory(path));
  const Git git = remote::GitIn(directory);
  DOCEX_ASSIGN(const GitConfig config, GitConfig::Read(git));
  DOCEX_ASSIGN(std::string folder, FindFolder(git, config));
  ShareAsConfigured(config);
  ObjectFolder store(ObjectFolder::Role::kServer, std::move(folder), git,
                     [&] { return remote::VisibleTips(directory); });
  DOCEX_TRY(link.SendNow({}));
  for (;;) {
    DOCEX_ASSIGN(const bool done, link.AtEnd());
    if (done) return {};
    DOCEX_TRY(serve_one(link, store));
  }
}

Status TakeObject(link::Link& link, ObjectFolder& store) {
  DOCEX_TRY(link::AcceptFiles(link, store));
  return {};
}

Status GiveObject(link::Link& link, ObjectFolder& store) {
  DOCEX_ASSIGN(const Bytes wanted, link.Receive(sizeof(Digest)));
  if (wanted.size() != sizeof(Digest)) return link.Violation("an id that is too short");
  const std::string id = ToHex(wanted);
  const os::FileInfo info = os::InfoOf(store.ObjectPath(id));
  const uint8_t found = info.exists() ? 1 : 0;
  DOCEX_TRY(link.SendNow({&found, 1}));
  if (found == 0) return {};
  DOCEX_TRY(link::OfferFiles(link, {{{.id = id, .size = info.size}}}, store));
  return {};
}

}  // namespace

Status ServeUpload(link::Link& link, const std::string& path) {
  return ServeObjects(link, path, TakeObject);
}

Status ServeDownload(link::Link& link, const std::string& path) {
  return ServeObjects(link, path, GiveObject);
}

}  // namespace docex::lfs
