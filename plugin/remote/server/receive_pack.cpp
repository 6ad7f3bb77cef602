#include <cstdlib>
#include <thread>

#include "plugin/cli/units.h"
#include "plugin/git/pkt_line.h"
#include "plugin/os/self.h"
#include "plugin/remote/advertisement.h"
#include "plugin/remote/blobs.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/pack/splicer.h"
#include "plugin/remote/server/services.h"
#include "plugin/remote/server/serving.h"

namespace docex::remote {
namespace {

constexpr const char* kReceivePack = "git receive-pack";

uint64_t MaxInputSize(const Git& git) {
  const Result<std::string> text = git.RunForLine({"config", "--type=int", "receive.maxInputSize"});
  const Result<uint64_t> size = text.ok() ? ParseCount(*text, "") : text.error();
  return size.ok() && *size > 0 ? *size : UINT64_MAX;
}

Result<Process> StartReceivePack(const std::string& directory, const Words& options = {}) {
  Invocation invocation =
      Git(Invocation{.arguments = options}).Prepare({"receive-pack", directory});
  invocation.environment["GIT_PROTOCOL"] = std::nullopt;
  return Process::Start(invocation);
}

// It writes nothing more until it has our commands, so no bytes are lost with the reader.
Result<Advertisement> AdvertisementOf(Process& receive_pack) {
  StreamReader output(receive_pack.output().get(), kReceivePack);
  return ReadAdvertisement(output);
}

// Copies the commands, which are packets, and stops at the pack or the end of the stream.
Status PassCommands(StreamReader& in, int receive_pack) {
  StreamWriter out(receive_pack, kReceivePack);
  for (;;) {
    DOCEX_ASSIGN(const ByteView ahead, in.Peek());
    // No packet's length begins as "PACK" does.
    if (ahead.empty() || ahead[0] == 'P') return out.Flush();
    DOCEX_ASSIGN(const Packet packet, ReadPacket(in));
    DOCEX_TRY(WritePacket(out, packet));
  }
}

Status PassRequest(StreamReader& in, PackEntries& entries, int receive_pack) {
  DOCEX_TRY(PassCommands(in, receive_pack));
  DOCEX_ASSIGN(const ByteView ahead, in.Peek());
  if (ahead.empty()) return {};
  bool refused = false;
  PackSplicer splicer(entries, [&](ByteView piece) {
    Status written = WriteAll(receive_pack, piece, kReceivePack);
    refused = !written.ok();
    return written;
  });
  Status status = in.CopyRest([&](ByteView piece) { return splicer.Write(piece); });
  if (status.ok()) status = splicer.Finish();
  // When git stops reading, its response says why.
  return refused ? Status() : status;
}

Status Converse(link::Link& link, PackEntries& entries, Process& receive_pack) {
  std::thread response([&] {
    RelayOutput(receive_pack, link);
    static_cast<void>(link.EndStream());
  });
  const Status passed = PassRequest(link.stream(), entries, receive_pack.input().get());
  // The cause must reach the client before the end of the stream does.
  if (!passed.ok()) link.SendFailure(passed.error());
  receive_pack.input().Close();
  response.join();
  return receive_pack.Wait() == 0 && passed.ok() ? Status() : Error{Fault::kIo, ""};
}

// Lets it end without complaint.
void Dismiss(Process& receive_pack) {
  static_cast<void>(WriteAll(receive_pack.input().get(), AsBytes(kFlushPacket), kReceivePack));
}

// What the client could fetch, and what the repository borrows through alternates. In a namespace,
// the ".have" lines also stand for the refs of the other namespaces, which are not the client's.
ObjectList UsableTips(const std::string& directory, const Advertisement& advertisement) {
  ObjectList tips = VisibleTips(directory);
  if (os::Variable("GIT_NAMESPACE")) return tips;
  for (const auto& [id, name] : advertisement.refs) {
    if (name == kHaveName) tips.push_back(id);
  }
  return tips;
}

// Takes the blobs, if any come before the commands do.
Status AcceptBlobs(link::Link& link, BlobDestination& destination) {
  bool offered = false;
  link.OnMessage([&]() -> Status {
    if (std::exchange(offered, true)) return link.Violation("a second offer");
    DOCEX_TRY(link::AcceptFiles(link, destination));
    return {};
  });
  const Result<ByteView> commands = link.stream().Peek();
  link.OnMessage({});
  return commands.ok() ? Status() : commands.error();
}

}  // namespace

Status ServeReceivePack(link::Link& link, const std::string& path) {
  DOCEX_ASSIGN(const std::string directory, FindGitDirectory(path));
  DOCEX_ASSIGN(Process receive_pack, StartReceivePack(directory));
  const Git git = GitIn(directory);
  const uint64_t max_input_size = MaxInputSize(git);
  DOCEX_ASSIGN(const Advertisement advertisement, AdvertisementOf(receive_pack));
  DOCEX_TRY(link.Send(EncodePushOpening(max_input_size)));
  DOCEX_TRY(link.WriteStream(AsBytes(EncodeAdvertisement(advertisement))));

  BlobDestination destination(
      git, [&] { return UsableTips(directory, advertisement); }, max_input_size);
  if (const Status accepted = AcceptBlobs(link, destination); !accepted.ok()) {
    Dismiss(receive_pack);
    return accepted.error();
  }
  // A signed push must answer the very process that set its nonce.
  if (!destination.entries().BestKeptPacked() || advertisement.Capability("push-cert")) {
    return Converse(link, destination.entries(), receive_pack);
  }
  // Each command names its ref's old value, so another process can take over, as it does in HTTP.
  // The repository's own receive.unpackLimit, if it has one, outranks this setting.
  Dismiss(receive_pack);
  DOCEX_ASSIGN(Process keeper, StartReceivePack(directory, {"-c", "transfer.unpackLimit=1"}));
  DOCEX_TRY(AdvertisementOf(keeper));
  return Converse(link, destination.entries(), keeper);
}

}  // namespace docex::remote
