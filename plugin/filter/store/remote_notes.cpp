#include "plugin/filter/store/remote_notes.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/filter/store/places.h"

namespace docex {
namespace {

// A name may hold a slash, and a URL a password.
std::string Fingerprint(const std::string& text) {
  return ToHex(Sha256(AsBytes(text))).substr(0, 32);
}

std::string UrlNote(const std::string& remote) { return "url-" + Fingerprint(remote); }
std::string BaseTipNote(const std::string& remote) { return "bases-" + Fingerprint(remote); }
std::string TrunkTipNote(const std::string& remote) { return "trunk-" + Fingerprint(remote); }

std::string PresentUrl(const Repository& repository, const std::string& remote) {
  return Fingerprint(repository.Config(fmt::format("remote.{}.url", remote)).value_or(""));
}

void WriteIfChanged(const Repository& repository, const std::string& name,
                    const std::string& text) {
  if (ReadNote(repository, name) != text) WriteNote(repository, name, text);
}

}  // namespace

void NoteRemotes(Repository& repository) {
  for (const std::string& remote : repository.Remotes()) {
    if (ReadNote(repository, UrlNote(remote)).empty()) ConfirmRemoteUrl(repository, remote);
    if (!NotedBaseTip(repository, remote).empty()) continue;
    const Result<ObjectId> tip =
        repository.objects().ReadRef(fmt::format("refs/remotes/{}/{}", remote, kBaseBranch));
    if (tip.ok()) NoteBaseTip(repository, remote, *tip);
  }
}

bool TracksPushUrl(const Repository& repository, const std::string& remote) {
  const std::string section = fmt::format("remote.{}.", remote);
  if (repository.Config(section + "pushurl") ||
      ReadNote(repository, UrlNote(remote)) != PresentUrl(repository, remote)) {
    return false;
  }
  const Result<std::string> urls =
      repository.git().Run({"config", "-z", "--get-all", "--", section + "url"});
  return urls.ok() && Split(*urls, '\0').size() == 1;
}

void ConfirmRemoteUrl(const Repository& repository, const std::string& remote) {
  WriteIfChanged(repository, UrlNote(remote), PresentUrl(repository, remote));
}

ObjectId NotedBaseTip(const Repository& repository, const std::string& remote) {
  return ObjectId::Parse(ReadNote(repository, BaseTipNote(remote))).value_or(ObjectId());
}

void NoteBaseTip(const Repository& repository, const std::string& remote, const ObjectId& tip) {
  WriteIfChanged(repository, BaseTipNote(remote), tip);
}

ObjectId NotedTrunkTip(const Repository& repository, const std::string& remote) {
  return ObjectId::Parse(ReadNote(repository, TrunkTipNote(remote))).value_or(ObjectId());
}

void NoteTrunkTip(const Repository& repository, const std::string& remote, const ObjectId& tip) {
  WriteIfChanged(repository, TrunkTipNote(remote), tip);
}

}  // namespace docex
