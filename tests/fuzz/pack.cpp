// What git's own programs send: a pack, to which a blob is appended, a list of refs, the
// commands of a push, or a Git LFS pointer.
#include <algorithm>

#include "docex/digest.h"
#include "docex/wire.h"
#include "plugin/git/pkt_line.h"
#include "plugin/lfs/pointers.h"
#include "plugin/remote/advertisement.h"
#include "plugin/remote/pack/splicer.h"
#include "plugin/remote/push_request.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {

using namespace remote;

namespace {

constexpr size_t kChecksumSize = 32;

bool EndsInItsChecksum(ByteView pack) {
  return pack.size() >= kChecksumSize &&
         ToHex(Sha256(pack.first(pack.size() - kChecksumSize))) == ToHex(pack.last(kChecksumSize));
}

void Splice(ByteView pack) {
  PackEntries entries;
  const std::string id(2 * kChecksumSize, 'a');
  Expect(entries.Add(id, pack, {id, OldFile()}).ok(), "any content makes an entry");
  Bytes spliced;
  PackSplicer splicer(entries, AppendTo(spliced));
  const size_t cut = pack.empty() ? 0 : pack.back() % pack.size();
  if (splicer.Write(pack.first(cut)).ok() && splicer.Write(pack.subspan(cut)).ok() &&
      splicer.Finish().ok()) {
    Expect(EndsInItsChecksum(pack) && EndsInItsChecksum(spliced), "only a whole pack is passed");
  }
}

}  // namespace

std::vector<Bytes> Seeds() {
  const std::string id(40, 'a');
  std::vector<Bytes> seeds = TextSeeds(
      {EncodeAdvertisement(
           {{{ObjectId(id), "refs/heads/main"}, {ObjectId(id), ".have"}}, "atomic", {id}}),
       EncodeAdvertisement({.capabilities = "object-format=sha256"}),
       EncodePacketLine(id + " " + id + " refs/heads/main") + "0000",
       "version https://git-lfs.github.com/spec/v1\noid sha256:" + std::string(64, 'a') +
           "\nsize 7\n",
       std::string_view("PACK\0\0\0\2\0\0\0\0", 12)});
  PutBytes(seeds.back(), Sha256(seeds.back()));
  seeds.push_back(NewFile());
  return seeds;
}

void Run(ByteView input) {
  Splice(input);
  if (const auto object = lfs::ParsePointer(AsText(input))) {
    Expect(ParseDigest(object->id).has_value(), "an object's id is safe in a path");
  }
  StreamReader commands(input, "git");
  if (const Result<PushRequest> request = ReadPushRequest(commands); request.ok()) {
    Expect(std::ranges::all_of(
               request->new_ids,
               [](const ObjectId& id) { return ObjectId::Parse(id.hex()).has_value(); }),
           "only ids reach git's commands");
  }
  StreamReader reader(input, "peer");
  if (const Result<Advertisement> advertisement = ReadAdvertisement(reader); advertisement.ok()) {
    static_cast<void>(EncodeAdvertisement(*advertisement));
  }
}

}  // namespace docex::fuzz
