#include "plugin/remote/helper/push_pack.h"

#include "plugin/git/running_command.h"
#include "plugin/remote/pack/packer.h"

namespace docex::remote {
namespace {

// Git tells neither a helper nor the far end of --no-thin.
bool UserAllowsThinPack() {
  bool thin = true;
  for (const std::string& word : FindRunningCommand("push").value_or(Words())) {
    // Git takes any abbreviation that fits one option alone.
    if (word.starts_with("--no-th") || word.starts_with("--th")) thin = word.starts_with("--th");
  }
  return thin;
}

// Commits that both ends have, for push.negotiate. Git has warned already if this cannot work.
ObjectList Negotiate(const std::string& url, const ObjectList& tips) {
  Words words{"fetch", "--quiet", "--negotiate-only"};
  for (const std::string& id : tips) words.push_back("--negotiation-tip=" + id);
  words.insert(words.end(), {"--", url});
  const Result<std::string> common = Git().Run(words);
  return common.ok() ? IdsInLines(*common) : ObjectList();
}

Invocation PackObjects(const PushSetup& setup, const Advertisement& advertisement,
                       const PushRequest& request) {
  Words words{"pack-objects", "--all-progress-implied", "--revs", "--stdout"};
  words.emplace_back(setup.options.progress ? "--progress" : "--quiet");
  if (!HasCapability(advertisement.capabilities, "no-thin") && UserAllowsThinPack()) {
    words.emplace_back("--thin");
  }
  if (HasCapability(advertisement.capabilities, "ofs-delta")) {
    words.emplace_back("--delta-base-offset");
  }
  if (request.shallow) words.emplace_back("--shallow");
  if (!setup.config.Flag("push.usebitmaps", true)) words.emplace_back("--no-use-bitmap-index");
  return Git().Prepare(words);
}

}  // namespace

Status WritePushPack(const PushSetup& setup, const Advertisement& advertisement,
                     const PushRequest& request, const ObjectList& omitted, const Sink& out) {
  ObjectList theirs;
  if (setup.config.Flag("push.negotiate")) theirs = Negotiate(setup.url, request.new_ids);
  for (const Advertisement::Ref& ref : advertisement.refs) theirs.push_back(ref.id);

  Invocation invocation = PackObjects(setup, advertisement, request);
  std::string revisions = LeaveOut(omitted, invocation);
  revisions += Lines(PresentObjects(PlainObjectsGit(), theirs), "^");
  revisions += Lines(request.new_ids);
  DOCEX_ASSIGN(Process pack_objects, Process::Start(invocation));
  DOCEX_TRY(pack_objects.Communicate(AsBytes(revisions), out, Discard));
  // It has said why it failed.
  return pack_objects.Wait() == 0 ? Status() : Error{Fault::kIo, ""};
}

}  // namespace docex::remote
