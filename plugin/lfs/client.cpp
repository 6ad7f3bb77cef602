#include "plugin/lfs/client.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/lfs/service.h"

namespace docex::remote {
namespace {

Result<Route> RouteOf(const std::string& remote, LfsDirection direction, const Settings& settings) {
  Names command{"remote", "get-url", "--", remote};
  if (direction == LfsDirection::kUpload) command.insert(command.end() - 2, "--push");
  const Result<std::string> configured = Git().RunForLine(command);
  std::string url = configured.ok() ? *configured : remote;
  if (url.starts_with(kHelperPrefix)) url.erase(0, kHelperPrefix.size());
  DOCEX_ASSIGN(Route route, settings.RouteTo(url));
  std::string& path = route.address.path;
  if (route.address.is_local() && !path.starts_with('/') && !path.starts_with('~')) {
    // git takes a relative path from the top of the work tree, and Git LFS may run us below it.
    DOCEX_ASSIGN(const std::string top, Git().RunForLine({"rev-parse", "--show-cdup"}));
    path.insert(0, top);
  }
  return route;
}

// The store, with one object where Git LFS says that it is.
class WithObject : public Store {
 public:
  WithObject(Store& store, std::string id, Content content)
      : store_(store), id_(std::move(id)), content_(std::move(content)) {}

  Result<IdSet> Held(const IdSet& ids) override { return store_.Held(ids); }
  Result<Content> Load(const std::string& id) override {
    return id == id_ ? content_ : store_.Load(id);
  }

 private:
  Store& store_;
  std::string id_;
  Content content_;
};

}  // namespace

Result<std::unique_ptr<LfsClient>> LfsClient::Open(const std::string& remote,
                                                   LfsDirection direction) {
  DOCEX_ASSIGN(const Settings settings, Settings::Read());
  DOCEX_ASSIGN(Route route, RouteOf(remote, direction, settings));
  DOCEX_ASSIGN(std::string folder, FindLfsFolder(Git(), settings));
  auto client = std::make_unique<LfsClient>(std::move(route), direction, std::move(folder));
  DOCEX_TRY(client->WithLink([](Link& /*link*/) { return Status(); }));
  return client;
}

LfsClient::LfsClient(Route route, LfsDirection direction, std::string folder)
    : route_(std::move(route)),
      direction_(direction),
      store_(LfsStore::Role::kClient, std::move(folder), PlainObjectsGit(),
             [] { return AllTips(Git()); }) {}

Status LfsClient::Upload(const std::string& id, const std::string& path, const Progress& progress) {
  DOCEX_ASSIGN(const Content content, Share(Input::Open(path)));
  DOCEX_ASSIGN(const Offer offer, store_.Describe(id, content->view().size()));
  WithObject source(store_, id, content);
  return WithLink([&](Link& link) -> Status {
    DOCEX_ASSIGN(const Delivery delivery, OfferFiles(link, {offer}, source, progress));
    return delivery.files.empty() ? link.Violation("a refusal") : Status();
  });
}

Result<std::string> LfsClient::Download(const std::string& id, const Progress& progress) {
  bool found = false;
  const auto request = [&](Link& link) -> Status {
    DOCEX_TRY(link.SendNow(FromHex(id).value_or(Bytes())));
    DOCEX_ASSIGN(const Bytes answer, link.Receive(1));
    found = answer == Bytes{1};
    if (!found) return {};
    DOCEX_ASSIGN(const Delivery delivery, AcceptFiles(link, store_, progress));
    return delivery.files.at(0).version.id == id ? Status() : link.Violation("another object");
  };
  DOCEX_TRY(WithLink(request));
  if (found) return store_.ArrivalPath(id);
  return Error{Fault::kIo,
               "the remote does not have this object; run `git lfs push --all` in a "
               "clone that has it"};
}

Status LfsClient::WithLink(const std::function<Status(Link&)>& talk) {
  Status status;
  if (!connection_) {
    const bool upload = direction_ == LfsDirection::kUpload;
    DOCEX_ASSIGN(connection_,
                 Connection::Require(route_, upload ? kLfsUploadService : kLfsDownloadService,
                                     "docex.remoteProgram"));
    status = connection_->link().Receive(0, Discard);
  }
  if (status.ok()) status = talk(connection_->link());
  return status.ok() ? status : std::exchange(connection_, nullptr)->Close(status);
}

}  // namespace docex::remote
