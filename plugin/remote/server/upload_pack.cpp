#include <fmt/core.h>

#include <thread>

#include "docex/digest.h"
#include "plugin/io/duplex.h"
#include "plugin/link/connection.h"
#include "plugin/os/path.h"
#include "plugin/os/shell.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/server/services.h"
#include "plugin/remote/server/serving.h"

namespace docex::remote {
namespace {

constexpr const char* kHookKey = "uploadpack.packObjectsHook";

// git takes this setting from anywhere but the repository.
std::string HostsOwnHook() {
  const Git outside(Invocation{.environment = {{"GIT_DIR", os::kNoFile}}});
  const Result<std::string> hook = outside.RunForLine({"config", "--get", kHookKey});
  return hook.ok() ? *hook : "";
}

Result<Process> StartUploadPack(const std::string& path, const FetchOpening& opening,
                                int link_version, const os::Pipe& hook_end) {
  const std::string hook = fmt::format(
      "{}={} serve {} -- {},{} {} {} {}", kHookKey, link::LocalDocex(), kPackHookService,
      os::Lend(hook_end.reader.get()), os::Lend(hook_end.writer.get()),
      ToHex(EncodeFetchOpening(opening)), ShellQuote(HostsOwnHook()), link_version);
  Invocation invocation = Git().Prepare({"-c", hook, "upload-pack", "--", path});
  invocation.environment["GIT_PROTOCOL"] = fmt::format("version={}", opening.git_protocol);
  return Process::Start(invocation);
}

// Passes the hook's frames to the client, until `git upload-pack` and its hook have gone.
void RelayFromHook(link::Link& hook, link::Link& client) {
  for (;;) {
    Result<std::optional<link::Frame>> read = hook.ReadFrame();
    const std::optional<link::Frame> frame = read.ok() ? *std::move(read) : std::nullopt;
    if (!frame || !client.WriteFrame(frame->kind, frame->payload).ok() || !client.Flush().ok())
      return;
  }
}

// Passes the client's stream to git and its messages to the hook, until it hangs up. The stream
// ends first, because git closes its side once it has asked for the pack.
Status RelayFromClient(link::Link& client, Descriptor& to_git, link::Link& hook) {
  for (;;) {
    DOCEX_ASSIGN(const std::optional<link::Frame> frame, client.ReadFrame());
    if (!frame) return {};
    if (frame->kind != link::Frame::Kind::kStream) {
      if (!hook.WriteFrame(frame->kind, frame->payload).ok() || !hook.Flush().ok()) return {};
    } else if (frame->payload.empty() || !WriteAll(to_git.get(), frame->payload, "").ok()) {
      to_git.Close();
    }
  }
}

}  // namespace

Status ServeUploadPack(link::Link& link, const std::string& path) {
  DOCEX_ASSIGN(const Bytes message, link.Receive(kMaxOpeningSize));
  const std::optional<FetchOpening> opening = DecodeFetchOpening(message);
  if (!opening) return link.Violation("an opening that makes no sense");
  DOCEX_ASSIGN(Duplex ends, MakeDuplex());
  os::StoppableReader hooks_output;
  DOCEX_TRY(hooks_output.Open(ends.near.reader.get()));
  DOCEX_ASSIGN(Process upload_pack, StartUploadPack(path, *opening, link.version(), ends.far));
  const auto read = [&](std::span<uint8_t> buffer) { return hooks_output.Read(buffer); };
  link::Link hook(StreamReader(read, "the hook"), StreamWriter(ends.near.writer.get(), "the hook"));
  std::thread to_client([&] {
    std::thread from_hook([&] {
      RelayFromHook(hook, link);
      ends.near.reader.Close();
    });
    RelayOutput(upload_pack, link);
    // If the hook failed, its reason must reach the client before the end of the stream does.
    hooks_output.Stop();
    ends.far = {};
    from_hook.join();
    static_cast<void>(link.EndStream());
  });
  const Status relayed = RelayFromClient(link, upload_pack.input(), hook);
  upload_pack.input().Close();
  ends.near.writer.Close();
  to_client.join();
  DOCEX_TRY(relayed);
  return upload_pack.Wait() == 0 ? Status() : Error{Fault::kIo, ""};
}

}  // namespace docex::remote
