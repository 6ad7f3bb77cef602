// The link protocol, from the greeting on. An input is a byte that chooses our role, then all that
// the peer sends.

#include <thread>

#include "plugin/io/duplex.h"
#include "plugin/link/batch/batch.h"
#include "plugin/link/sync/transfer.h"
#include "plugin/os/file.h"
#include "plugin/os/path.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

using namespace link;

namespace {

enum Role : uint8_t { kSender, kReceiver, kStreamReader, kHeadingReader };

Result<Content> LoadOld() { return Share(Input(OldFile())); }
Result<Content> LoadNew() { return Share(Input(NewFile())); }

Result<Content> Keep(const Producer& rebuild, ByteView /*old*/) {
  Bytes file;
  DOCEX_TRY(rebuild(SmallDisk(file)));
  Expect(file == NewFile(), "no wrong file is kept");
  return Share(Input(std::move(file)));
}

// One file travels as a summary, and one by a live exchange.
Status Play(Role role, Link& link) {
  DOCEX_ASSIGN(const bool greeted, link.Greet());
  if (!greeted) return {};
  if (role == kSender) {
    DOCEX_TRY(SendFiles(link, {{LoadNew, LoadOld}, {LoadNew}}));
  } else if (role == kReceiver) {
    const Incoming file{.size = NewFile().size(), .load_old = LoadOld, .keep = Keep};
    DOCEX_TRY(ReceiveFiles(link, {file, file}));
  } else if (role == kHeadingReader) {
    DOCEX_ASSIGN(const Heading heading, ReceiveHeading(link));
    Expect(heading.name.find('/') == std::string::npos, "a name leads to no other folder");
  } else {
    link.OnMessage([&] { return link.Receive(kMaxFrameSize, Discard); });
    DOCEX_TRY(link.stream().Copy(UINT64_MAX, Discard));
  }
  return {};
}

// Plays `role` against a real peer at `end`, and returns the input that repeats it.
Bytes Record(Role role, const os::Pipe& end) {
  Bytes input = {role};
  const auto read = [&](std::span<uint8_t> buffer) -> Result<size_t> {
    DOCEX_ASSIGN(const size_t size, ReadSome(end.reader.get(), buffer, "peer"));
    input.insert(input.end(), buffer.begin(), buffer.begin() + size);
    return size;
  };
  Link link(StreamReader(read, "peer"), StreamWriter(end.writer.get(), "peer"));
  Expect(Play(role, link).ok(), "a real transfer succeeds");
  return input;
}

}  // namespace

std::vector<Bytes> Seeds() {
  const Duplex ends = *MakeDuplex();
  std::vector<Bytes> seeds(2);
  std::thread sender([&] { seeds[0] = Record(kSender, ends.far); });
  seeds[1] = Record(kReceiver, ends.near);
  sender.join();
  seeds.emplace_back(Bytes(seeds[0]))[0] = kStreamReader;
  seeds.push_back(TextSeeds({"\3docex\1\1\24\7name"}).at(0));
  return seeds;
}

void Run(ByteView input) {
  if (input.empty()) return;
  static const Descriptor nowhere = os::Open(os::kNoFile, os::Access::kWriteStream);
  Link link(StreamReader(input.subspan(1), "peer"), StreamWriter(nowhere.get(), "peer"));
  static_cast<void>(Play(static_cast<Role>(input[0]), link));
}

}  // namespace docex::fuzz
