#include "plugin/remote/helper/session.h"

#include <fmt/core.h>

#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/git/running_command.h"
#include "plugin/os/path.h"
#include "plugin/os/self.h"
#include "plugin/remote/helper/fetch.h"
#include "plugin/remote/helper/lfs_advice.h"
#include "plugin/remote/helper/plain.h"
#include "plugin/remote/helper/push.h"
#include "plugin/remote/helper/report.h"
#include "plugin/remote/route.h"

namespace docex::remote {
namespace {

// Takes `prefix` off `text`, if it is there.
bool Consume(std::string& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.erase(0, prefix.size());
  return true;
}

bool HasNoRefs() {
  const Result<std::string> first = Git().Run({"for-each-ref", "--count=1", "--format=."});
  return !first.ok() || first->empty();
}

class Session {
 public:
  Session(std::string remote, std::string url, GitConfig config, link::Route route)
      : remote_(std::move(remote)),
        url_(std::move(url)),
        config_(std::move(config)),
        route_(std::move(route)),
        lfs_advice_(remote_, config_) {}

  Status Run() {
    for (;;) {
      DOCEX_ASSIGN(std::string command, NextCommand());
      if (command.empty()) return {};
      if (command == "capabilities") {
        DOCEX_TRY(Print("option\nconnect\n\n"));
      } else if (Consume(command, "connect ")) {
        return Connect(command);
      } else {
        return Unknown(command);
      }
    }
  }

 private:
  // The next command that is not an option; empty at the end of a batch or of the input.
  Result<std::string> NextCommand() {
    for (;;) {
      DOCEX_ASSIGN(const std::optional<std::string> line, commands_.ReadLine());
      std::string command = line.value_or("");
      if (!Consume(command, "option ")) return command;
      DOCEX_TRY(Print(options_.Set(command) ? "ok\n" : "unsupported\n"));
    }
  }

  static Error Unknown(const std::string& command) {
    return {Fault::kUsage, fmt::format("git sent the unexpected command '{}'", command)};
  }

  Status Connect(const std::string& service) {
    route_.ssh.family = options_.family;
    const bool fetching = service == "git-upload-pack";
    if (!fetching && service != "git-receive-pack") return StandAside(service);
    if (!options_.service_program.empty()) {
      ReportPlainGit(fmt::format("'{}' replaces {}", options_.service_program, service), options_);
      return StandAside(service);
    }
    DOCEX_ASSIGN(min_blob_size_,
                 ParseSize(config_.Get("docex.minblobsize", "64k"), "docex.minBlobSize"));
    auto opened =
        link::Connection::Open(route_, fetching ? kUploadPackService : kReceivePackService);
    if (!opened.ok() && opened.error().fault == Fault::kUnknownVersion) {
      ReportPlainGit(opened.error().message, options_);
      if (!fetching || !options_.quiet()) lfs_advice_.GiveIfInUse(/*far_end_has_docex=*/false);
      return StandAside(service);
    }
    DOCEX_ASSIGN(const std::unique_ptr<link::Connection> connection, std::move(opened));
    link::Link& link = connection->link();
    if (fetching) return Fetch(*connection);
    lfs_advice_.GiveIfInUse(/*far_end_has_docex=*/true);
    return connection->Close(
        RelayPush(link, commands_, {FullUrl(), config_, options_, min_blob_size_}));
  }

  Status StandAside(const std::string& service) {
    if (service == "git-upload-pack" && GitProtocol(config_) > 0) {
      route_.ssh.git_protocol = fmt::format("version={}", GitProtocol(config_));
    }
    DOCEX_TRY(Print("\n"));
    const std::string& custom = options_.service_program;
    return ConnectPlainly(route_, custom.empty() ? service : custom);
  }

  Status Fetch(link::Connection& connection) {
    const FetchOpening opening{GitProtocol(config_), HasNoRefs(), min_blob_size_};
    if (opening.receiver_is_empty) DOCEX_TRY(AnchorClonedPath());
    DOCEX_TRY(Print("\n"));
    const bool partial_clone = config_.Flag(fmt::format("remote.{}.promisor", remote_));
    const Result<std::string> wanted =
        RelayFetch(connection.link(), opening, partial_clone, options_);
    DOCEX_TRY(connection.Close(wanted.ok() ? Status() : wanted.error()));
    if (opening.receiver_is_empty) {
      lfs_advice_.GiveIfCommitUses(*wanted);
    } else if (!wanted->empty() && !options_.quiet()) {
      lfs_advice_.GiveIfInUse(/*far_end_has_docex=*/true);
    }
    return {};
  }

  // `git clone` makes a relative path absolute before it saves it, but not behind "docex::".
  Status AnchorClonedPath() const {
    const std::string key = fmt::format("remote.{}.url", remote_);
    const std::optional<std::string> git_directory = os::Variable("GIT_DIR");
    if (!git_directory || !route_.address.is_local() || route_.address.path != url_ ||
        os::IsAbsolute(url_) || url_.starts_with('~') || config_.Get(key) != FullUrl()) {
      return {};
    }
    // Every other command runs us at the top of the repository, where the path may stay relative.
    const std::string repository = os::RealPath(*git_directory);
    if (repository == os::RealPath(".") || repository == os::RealPath(".git")) return {};
    DOCEX_TRY(
        Git().Run({"config", key, fmt::format("{}{}/{}", kHelperPrefix, os::RealPath("."), url_)}));
    return {};
  }

  std::string FullUrl() const { return std::string(kHelperPrefix) + url_; }

  std::string remote_;
  std::string url_;
  GitConfig config_;
  link::Route route_;
  LfsAdvice lfs_advice_;
  HelperOptions options_;
  uint64_t min_blob_size_ = 0;
  StreamReader commands_{kStandardInput, "git"};
};

}  // namespace

Status RunHelper(const std::string& remote, const std::string& url) {
  DOCEX_ASSIGN(GitConfig config, GitConfig::Read());
  if (HasOwnHelper(url)) {
    LfsAdvice(remote, config).GiveIfInUse(/*far_end_has_docex=*/false);
    return HandOver(remote, url);
  }
  // git runs us for this slip too.
  DOCEX_TRY(RequireRecentGit());
  if (link::SchemeOf(url) == "docex") {
    return Error{
        Fault::kUsage,
        fmt::format("cannot use '{}': write docex::HOST:PATH or docex::ssh://HOST/PATH", url)};
  }
  DOCEX_ASSIGN(link::Route route, RouteTo(config, url));
  return Session(remote, url, std::move(config), std::move(route)).Run();
}

}  // namespace docex::remote
