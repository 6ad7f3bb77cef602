#include "plugin/lfs/client.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/io/directory.h"
#include "plugin/lfs/service.h"

namespace docex::lfs {
namespace {

Result<link::Route> RouteOf(const std::string& remote, Direction direction,
                            const remote::Settings& settings) {
  remote::Names command{"remote", "get-url", "--", remote};
  if (direction == Direction::kUpload) command.insert(command.end() - 2, "--push");
  const Result<std::string> configured = Git().RunForLine(command);
  std::string url = configured.ok() ? *configured : remote;
  if (url.starts_with(remote::kHelperPrefix)) url.erase(0, remote::kHelperPrefix.size());
  DOCEX_ASSIGN(link::Route route, settings.RouteTo(url));
  std::string& path = route.address.path;
  if (route.address.is_local() && !path.starts_with('/') && !path.starts_with('~')) {
    // git takes a relative path from the top of the work tree, and Git LFS may run us below it.
    DOCEX_ASSIGN(const std::string top, Git().RunForLine({"rev-parse", "--show-cdup"}));
    path.insert(0, top);
  }
  return route;
}

// The store, with one object where Git LFS says that it is.
class WithObject : public link::Store {
 public:
  WithObject(link::Store& store, std::string id, link::Content content)
      : store_(store), id_(std::move(id)), content_(std::move(content)) {}

  Result<link::IdSet> Held(const link::IdSet& ids) override { return store_.Held(ids); }
  Result<link::Content> Load(const std::string& id) override {
    return id == id_ ? content_ : store_.Load(id);
  }

 private:
  link::Store& store_;
  std::string id_;
  link::Content content_;
};

}  // namespace

Result<std::unique_ptr<Client>> Client::Open(const std::string& remote, Direction direction) {
  DOCEX_ASSIGN(const remote::Settings settings, remote::Settings::Read());
  DOCEX_ASSIGN(link::Route route, RouteOf(remote, direction, settings));
  DOCEX_ASSIGN(std::string folder, FindFolder(Git(), settings));
  auto client = std::make_unique<Client>(std::move(route), direction, std::move(folder));
  DOCEX_TRY(client->WithLink([](link::Link& /*link*/) { return Status(); }));
  return client;
}

Client::Client(link::Route route, Direction direction, std::string folder)
    : route_(std::move(route)),
      direction_(direction),
      store_(Store::Role::kClient, std::move(folder), remote::PlainObjectsGit(),
             [] { return remote::AllTips(Git()); }) {}

Status Client::Upload(const std::string& id, const std::string& path, const Progress& progress) {
  DOCEX_ASSIGN(const link::Content content, link::Share(Input::Open(path)));
  DOCEX_ASSIGN(const link::Offer offer, store_.Describe(id, content->view().size()));
  WithObject source(store_, id, content);
  return WithLink([&](link::Link& link) -> Status {
    DOCEX_ASSIGN(const link::Delivery delivery, link::OfferFiles(link, {offer}, source, progress));
    return delivery.files.empty() ? link.Violation("a refusal") : Status();
  });
}

Result<std::string> Client::Download(const link::FileVersion& object, const Progress& progress) {
  store_.Expect(object);
  bool found = false;
  const auto request = [&](link::Link& link) -> Status {
    DOCEX_TRY(link.SendNow(FromHex(object.id).value_or(Bytes())));
    DOCEX_ASSIGN(const Bytes answer, link.Receive(1));
    found = answer == Bytes{1};
    if (!found && answer != Bytes{0}) return link.Violation("an answer that makes no sense");
    if (found) DOCEX_TRY(link::AcceptFiles(link, store_, progress));
    return {};
  };
  if (const Status status = WithLink(request); !status.ok()) {
    // The line may have failed after the object came, and Git LFS will not take it from there.
    RemoveAll(store_.ArrivalPath(object.id));
    return status.error();
  }
  if (found) return store_.ArrivalPath(object.id);
  return Error{Fault::kIo,
               "the remote does not have this object; run `git lfs push --all REMOTE` in a "
               "clone that has it"};
}

Status Client::WithLink(const std::function<Status(link::Link&)>& talk) {
  Status status;
  if (!connection_) {
    const bool upload = direction_ == Direction::kUpload;
    DOCEX_ASSIGN(connection_,
                 link::Connection::Require(route_, upload ? kUploadService : kDownloadService,
                                           "docex.remoteProgram"));
    status = connection_->link().Receive(0, Discard);
  }
  if (status.ok()) status = talk(connection_->link());
  return status.ok() ? status : std::exchange(connection_, nullptr)->Close(status);
}

}  // namespace docex::lfs
