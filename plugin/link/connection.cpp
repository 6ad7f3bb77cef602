#include "plugin/link/connection.h"

#include <fmt/core.h>
#include <unistd.h>

#include <climits>

#include "plugin/io/pump.h"
#include "plugin/link/peer_text.h"

namespace docex::link {
namespace {

constexpr int kSshFailed = 255;

// dash writes "sh: 1: " apart from the rest of its complaint.
bool MayReportNoDocex(std::string_view text) {
  return text.find("docex") != std::string_view::npos || text.ends_with("sh: 1: ");
}

}  // namespace

// Passes on the far end's standard error. Until the greeting it holds back what comes from the
// first mention of "docex" on, which is how a shell or a git host says that there is none. Banners
// and prompts, which people may have to act on, pass at once.
class Connection::ErrorRelay {
 public:
  explicit ErrorRelay(Descriptor errors) : errors_(std::move(errors)) {}

  Status Start() {
    return pump_.Start(errors_.get(), [this](ByteView piece) {
      const std::lock_guard lock(mutex_);
      const bool suspect = !held_.empty() || MayReportNoDocex(AsText(piece));
      if (holding_ && suspect && held_.size() < kMaxFrameSize) {
        held_ += AsText(piece);
        return Status();
      }
      Show(AsText(piece));
      return Status();
    });
  }

  void Release() {
    const std::lock_guard lock(mutex_);
    holding_ = false;
    Show(std::exchange(held_, {}));
  }

  // Call after Stop.
  const std::string& held() const { return held_; }

  // Does not wait for the end of the input, which ssh's control master may keep open.
  void Stop() { pump_.Stop(); }

 private:
  static void Show(std::string_view text) {
    static_cast<void>(WriteAll(STDERR_FILENO, AsBytes(text), "standard error"));
  }

  Descriptor errors_;
  std::mutex mutex_;
  bool holding_ = true;
  std::string held_;
  Pump pump_;
};

Result<std::unique_ptr<Connection>> Connection::Open(const Route& route, std::string_view service) {
  const bool local = route.address.is_local();
  const std::string command_line =
      fmt::format("{} serve {} -- {}", local ? LocalDocex() : route.program, service,
                  ShellQuote(route.address.path));
  DOCEX_ASSIGN(Invocation invocation, InvocationAt(route.address, route.ssh, command_line));
  invocation.errors = Invocation::Stream::kPipe;
  DOCEX_ASSIGN(Process process, Process::Start(invocation));
  auto connection =
      std::make_unique<Connection>(std::move(process), local ? "docex serve" : route.address.host);
  DOCEX_TRY(connection->Greet(route));
  return connection;
}

Result<std::unique_ptr<Connection>> Connection::Require(const Route& route,
                                                        std::string_view service,
                                                        std::string_view setting) {
  Result<std::unique_ptr<Connection>> opened = Open(route, service);
  if (opened.ok() || opened.error().fault != Fault::kUnknownVersion) return opened;
  return Error{Fault::kIo, fmt::format("{}; install docex there, or give its path with {}",
                                       opened.error().message, setting)};
}

Connection::Connection(Process process, const std::string& peer)
    : process_(std::move(process)),
      link_(StreamReader(process_.output().get(), peer),
            StreamWriter(process_.input().get(), peer)),
      errors_(std::make_unique<ErrorRelay>(std::move(process_.errors()))) {}

Connection::~Connection() { process_.Wait(); }

Status Connection::Greet(const Route& route) {
  DOCEX_TRY(errors_->Start());
  DOCEX_ASSIGN(const bool greeted, link_.Greet());
  if (greeted) {
    errors_->Release();
    return {};
  }
  const int exit_code = process_.Wait();
  errors_->Stop();
  const std::string& peer = link_.stream().name();
  if (exit_code == kSshFailed) {
    errors_->Release();
    return Error{Fault::kIo, fmt::format("cannot reach {} through ssh", peer)};
  }
  const std::string reason =
      errors_->held().empty() ? fmt::format("exit code {}", exit_code) : Excerpt(errors_->held());
  return Error{Fault::kUnknownVersion,
               fmt::format("{} cannot run `{}` ({})", peer, route.program, reason)};
}

Status Connection::Close(const Status& outcome) {
  Status status = outcome.ok() ? outcome : link_.Explain(outcome.error());
  const int exit_code = process_.Wait();
  errors_->Stop();
  if (status.ok() && exit_code != 0) return Error{Fault::kIo, ""};
  return status;
}

std::string LocalDocex() {
  std::string path(PATH_MAX, '\0');
  path.resize(std::max<ssize_t>(readlink("/proc/self/exe", path.data(), path.size()), 0));
  path = path.substr(0, path.rfind('/') + 1) + "docex";
  return access(path.c_str(), X_OK) == 0 ? ShellQuote(path) : "docex";
}

}  // namespace docex::link
