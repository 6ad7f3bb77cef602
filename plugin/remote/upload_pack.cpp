#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>

#include <array>

#include "docex/digest.h"
#include "docex/wire.h"
#include "plugin/link/connection.h"
#include "plugin/remote/services.h"

namespace docex::remote {
namespace {

constexpr int kNewestGitProtocol = 2;
constexpr size_t kMaxOpeningSize = 16;
constexpr const char* kHookKey = "uploadpack.packObjectsHook";

// git takes this setting from anywhere but the repository.
std::string HostsOwnHook() {
  const Git outside(Invocation{.environment = {{"GIT_DIR", "/dev/null"}}});
  const Result<std::string> hook = outside.RunForLine({"config", "--get", kHookKey});
  return hook.ok() ? *hook : "";
}

Result<Process> StartUploadPack(const std::string& path, const FetchOpening& opening,
                                Descriptor hook_end) {
  const std::string hook =
      fmt::format("{}={} serve {} -- {} {} {}", kHookKey, LocalDocex(), kPackHookService,
                  hook_end.get(), ToHex(EncodeFetchOpening(opening)), ShellQuote(HostsOwnHook()));
  Invocation invocation = Git().Prepare({"-c", hook, "upload-pack", "--", path});
  invocation.environment["GIT_PROTOCOL"] = fmt::format("version={}", opening.git_protocol);
  fcntl(hook_end.get(), F_SETFD, 0);
  return Process::Start(invocation);
}

// Passes the hook's frames to the client, until `git upload-pack` and its hook have gone.
void RelayFromHook(Link& hook, Link& client, int socket) {
  for (;;) {
    Result<std::optional<Frame>> read = hook.ReadFrame();
    const std::optional<Frame> frame = read.ok() ? *std::move(read) : std::nullopt;
    if (!frame || !client.WriteFrame(frame->kind, frame->payload).ok() || !client.Flush().ok())
      break;
  }
  shutdown(socket, SHUT_RDWR);
}

// Passes the client's stream to git and its messages to the hook, until it hangs up. The stream
// ends first, because git closes its side once it has asked for the pack.
Status RelayFromClient(Link& client, Descriptor& to_git, Link& hook) {
  for (;;) {
    DOCEX_ASSIGN(const std::optional<Frame> frame, client.ReadFrame());
    if (!frame) return {};
    if (frame->kind != Frame::Kind::kStream) {
      if (!hook.WriteFrame(frame->kind, frame->payload).ok() || !hook.Flush().ok()) return {};
    } else if (frame->payload.empty() || !WriteAll(to_git.get(), frame->payload, "").ok()) {
      to_git.Close();
    }
  }
}

}  // namespace

Bytes EncodeFetchOpening(const FetchOpening& opening) {
  Bytes message;
  PutVarint(message, opening.git_protocol);
  PutVarint(message, opening.receiver_is_empty ? 1 : 0);
  PutVarint(message, opening.min_blob_size);
  return message;
}

std::optional<FetchOpening> DecodeFetchOpening(ByteView message) {
  ByteReader in(message);
  const uint8_t git_protocol = in.Byte();
  const uint8_t empty = in.Byte();
  const uint64_t min_blob_size = in.Varint();
  if (!in.finished() || git_protocol > kNewestGitProtocol || empty > 1) return std::nullopt;
  return FetchOpening{git_protocol, empty == 1, min_blob_size};
}

Status StartRelay(Pump& pump, Process& service, Link& link) {
  return pump.Start(
      service.output().get(), [&link](ByteView piece) { return link.WriteStream(piece); },
      [&link, &service] {
        static_cast<void>(link.EndStream());
        service.output().Close();
      });
}

Status ServeUploadPack(Link& link, const std::string& path) {
  DOCEX_ASSIGN(const Bytes message, link.Receive(kMaxOpeningSize));
  const std::optional<FetchOpening> opening = DecodeFetchOpening(message);
  if (!opening) return link.Violation("an opening that makes no sense");
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return SystemError("create a socket");
  }
  const Descriptor socket(ends[0]);
  DOCEX_ASSIGN(Process upload_pack, StartUploadPack(path, *opening, Descriptor(ends[1])));
  Link hook(StreamReader(socket.get(), "the hook"), StreamWriter(socket.get(), "the hook"));
  Pump from_git;
  DOCEX_TRY(StartRelay(from_git, upload_pack, link));
  std::thread from_hook([&] { RelayFromHook(hook, link, socket.get()); });

  const Status relayed = RelayFromClient(link, upload_pack.input(), hook);
  upload_pack.input().Close();
  shutdown(socket.get(), SHUT_WR);
  from_git.Join();
  shutdown(socket.get(), SHUT_RD);
  from_hook.join();
  DOCEX_TRY(relayed);
  return upload_pack.Wait() == 0 ? Status() : Error{Fault::kIo, ""};
}

}  // namespace docex::remote
