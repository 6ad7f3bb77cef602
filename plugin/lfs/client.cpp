#include "plugin/lfs/client.h"

#include <fmt/core.h>

#include "docex/digest.h"
#include "plugin/io/directory.h"
#include "plugin/lfs/service.h"
#include "plugin/os/path.h"

namespace docex::lfs {
namespace {

Result<link::Route> RouteTo(std::string url, const GitConfig& config) {
  if (url.starts_with(remote::kHelperPrefix)) url.erase(0, remote::kHelperPrefix.size());
  DOCEX_ASSIGN(link::Route route, remote::RouteTo(config, url));
  std::string& path = route.address.path;
  if (route.address.is_local() && !os::IsAbsolute(path) && !path.starts_with('~')) {
    // git takes a relative path from the top of the work tree, and Git LFS may run us below it.
    DOCEX_ASSIGN(const std::string top, Git().RunForLine({"rev-parse", "--show-cdup"}));
    path.insert(0, top);
  }
  return route;
}

// A remote's name or a URL, after url.<base>.insteadOf, with a newline.
std::string Expand(const std::string& remote) {
  const Result<std::string> url = Git().Run({"ls-remote", "--get-url", "--", remote});
  return url.ok() ? *url : remote + "\n";
}

// One a line.
std::string ConfiguredUrls(const std::string& remote, Direction direction) {
  if (direction == Direction::kUpload) {
    for (const char* name : {"pushurl", "url"}) {
      const Result<std::string> urls =
          Git().Run({"config", "--get-all", fmt::format("remote.{}.{}", remote, name)});
      if (!urls.ok()) continue;
      std::string expanded;
      for (const std::string_view url : Split(*urls, '\n')) expanded += Expand(std::string(url));
      return expanded;
    }
  }
  return Expand(remote);
}

// The store, with one object where Git LFS says that it is.
class WithObject : public link::Source {
 public:
  WithObject(link::Source& store, std::string id, link::Content content)
      : store_(store), id_(std::move(id)), content_(std::move(content)) {}

  Result<link::IdSet> Held(const link::IdSet& ids) override { return store_.Held(ids); }
  Result<link::Content> Load(const std::string& id) override {
    return id == id_ ? content_ : store_.Load(id);
  }

 private:
  link::Source& store_;
  std::string id_;
  link::Content content_;
};

}  // namespace

Result<std::vector<link::Route>> RoutesOf(const std::string& remote, Direction direction,
                                          const GitConfig& config) {
  Words command{"remote", "get-url", "--", remote};
  if (direction == Direction::kUpload) command.insert(command.end() - 2, {"--push", "--all"});
  Result<std::string> urls = Git().Run(command);
  // `git remote` knows only the repository's own remotes, and not those in the user's settings.
  if (!urls.ok()) urls = ConfiguredUrls(remote, direction);
  std::vector<link::Route> routes;
  for (const std::string_view url : Split(*urls, '\n')) {
    DOCEX_ASSIGN(routes.emplace_back(), RouteTo(std::string(url), config));
  }
  if (routes.empty()) return Error{Fault::kUsage, fmt::format("remote '{}' has no URL", remote)};
  return routes;
}

Result<std::unique_ptr<Client>> Client::Open(const std::string& remote, Direction direction) {
  DOCEX_ASSIGN(const GitConfig config, GitConfig::Read());
  DOCEX_ASSIGN(const std::vector<link::Route> routes, RoutesOf(remote, direction, config));
  DOCEX_ASSIGN(std::string folder, FindFolder(Git(), config));
  ShareAsConfigured(config);
  auto client = std::make_unique<Client>(routes, direction, std::move(folder));
  for (Server& server : client->servers_) {
    DOCEX_TRY(client->WithLink(server, [](link::Link& /*link*/) { return Status(); }));
  }
  return client;
}

Client::Client(const std::vector<link::Route>& routes, Direction direction, std::string folder)
    : direction_(direction),
      store_(ObjectFolder::Role::kClient, std::move(folder), PlainObjectsGit(),
             [] { return AllTips(Git()); }) {
  for (const link::Route& route : routes) servers_.push_back({route});
}

Status Client::Upload(const std::string& id, const std::string& path, const Progress& progress) {
  DOCEX_ASSIGN(const link::Content content, link::Share(Input::Open(path)));
  DOCEX_ASSIGN(const link::Offer offer, store_.Describe(id, content->view().size()));
  WithObject source(store_, id, content);
  double finished = 0;
  const Progress of_all = [&](double done) {
    if (progress) progress((finished + done) / static_cast<double>(servers_.size()));
  };
  for (Server& server : servers_) {
    DOCEX_TRY(WithLink(server, [&](link::Link& link) -> Status {
      DOCEX_ASSIGN(const link::Delivery delivery, link::OfferFiles(link, {offer}, source, of_all));
      return delivery.files.empty() ? link.Violation("a refusal") : Status();
    }));
    ++finished;
  }
  return {};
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
  if (const Status status = WithLink(servers_.front(), request); !status.ok()) {
    // The line may have failed after the object came, and Git LFS will not take it from there.
    RemoveAll(store_.ArrivalPath(object.id));
    return status.error();
  }
  if (found) return store_.ArrivalPath(object.id);
  return Error{Fault::kIo,
               "the remote does not have this object; run `git lfs push --all REMOTE` in a "
               "clone that has it"};
}

Status Client::WithLink(Server& server, const std::function<Status(link::Link&)>& talk) {
  Status status;
  if (!server.connection) {
    const bool upload = direction_ == Direction::kUpload;
    DOCEX_ASSIGN(server.connection,
                 link::Connection::Require(server.route, upload ? kUploadService : kDownloadService,
                                           "docex.remoteProgram"));
    status = server.connection->link().Receive(0, Discard);
  }
  if (status.ok()) status = talk(server.connection->link());
  return status.ok() ? status : std::exchange(server.connection, nullptr)->Close(status);
}

}  // namespace docex::lfs
