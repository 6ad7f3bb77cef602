#include "docex/wire.h"
#include "plugin/cli/units.h"
#include "plugin/git/pkt_line.h"
#include "plugin/remote/blob_store.h"
#include "plugin/remote/far_repository.h"
#include "plugin/remote/pack_splicer.h"
#include "plugin/remote/services.h"

namespace docex::remote {
namespace {

uint64_t MaxInputSize(const Git& git) {
  const Result<std::string> text = git.RunForLine({"config", "--type=int", "receive.maxInputSize"});
  const Result<uint64_t> size = text.ok() ? ParseCount(*text, "") : text.error();
  return size.ok() && *size > 0 ? *size : UINT64_MAX;
}

// Copies the commands, which are packets, and stops at the pack or the end of the stream.
Status PassCommands(StreamReader& in, StreamWriter& out) {
  for (;;) {
    DOCEX_ASSIGN(const ByteView ahead, in.Peek());
    // No packet's length begins as "PACK" does.
    if (ahead.empty() || ahead[0] == 'P') return out.Flush();
    DOCEX_ASSIGN(const Packet packet, ReadPacket(in));
    DOCEX_TRY(WritePacket(out, packet));
  }
}

Status PassPush(Link& link, BlobDestination& destination, int receive_pack) {
  // A `git receive-pack` that stops reading tells the client why.
  bool refused = false;
  StreamWriter commands(receive_pack, "git receive-pack");
  const Sink to_git = [&](ByteView piece) {
    Status written = WriteAll(receive_pack, piece, "git receive-pack");
    refused = !written.ok();
    return written;
  };
  DOCEX_TRY(PassCommands(link.stream(), commands));
  link.OnMessage({});
  DOCEX_ASSIGN(const ByteView ahead, link.stream().Peek());
  if (ahead.empty()) return {};
  PackSplicer splicer(destination.entries(), to_git);
  Status status = link.stream().CopyRest([&](ByteView piece) { return splicer.Write(piece); });
  if (status.ok()) status = splicer.Finish();
  return refused ? Status() : status;
}

}  // namespace

Status ServeReceivePack(Link& link, const std::string& path) {
  DOCEX_ASSIGN(const std::string directory, FindGitDirectory(path));
  const Git git = GitIn(directory);
  const uint64_t max_input_size = MaxInputSize(git);
  Bytes opening;
  PutVarint(opening, max_input_size);
  DOCEX_TRY(link.Send(opening));
  BlobDestination destination(
      git, [&] { return VisibleTips(directory); }, max_input_size);
  bool delivered = false;
  link.OnMessage([&]() -> Status {
    if (std::exchange(delivered, true)) return link.Violation("a second offer");
    DOCEX_TRY(AcceptFiles(link, destination));
    return {};
  });

  Invocation invocation = Git().Prepare({"receive-pack", directory});
  invocation.environment["GIT_PROTOCOL"] = std::nullopt;
  DOCEX_ASSIGN(Process receive_pack, Process::Start(invocation));
  Pump from_git;
  DOCEX_TRY(StartRelay(from_git, receive_pack, link));
  const Status passed = PassPush(link, destination, receive_pack.input().get());
  // The cause must reach the client before the end of the stream does.
  if (!passed.ok()) link.SendFailure(passed.error());
  receive_pack.input().Close();
  from_git.Join();
  return receive_pack.Wait() == 0 && passed.ok() ? Status() : Error{Fault::kIo, ""};
}

}  // namespace docex::remote
