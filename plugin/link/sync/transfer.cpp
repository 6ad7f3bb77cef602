#include "plugin/link/sync/transfer.h"

#include <fmt/core.h>

#include "docex/summary.h"
#include "docex/wire.h"
#include "plugin/io/link_meter.h"
#include "plugin/link/peer_text.h"
#include "plugin/os/file.h"
#include "plugin/os/path.h"

namespace docex::link {
namespace {

constexpr size_t kMaxVarintSize = 10;
constexpr size_t kMaxNameSize = 255;

// From this version on, the receiver answers the heading before it touches a disk, which shows the
// line's own delay.
bool HasReceipts(const Link& link) { return link.version() >= 4; }

Result<uint64_t> AwaitReceipt(Link& link) {
  const auto sent = std::chrono::steady_clock::now();
  DOCEX_TRY(link.Flush());
  DOCEX_ASSIGN(const Bytes receipt, link.Receive(kMaxVarintSize));
  LinkMeter meter;
  meter.Note(std::chrono::steady_clock::now() - sent, {}, 0);
  ByteReader in(receipt);
  const uint64_t cost = receipt.empty() ? meter.RoundTripCost() : in.Varint();
  if (!in.finished()) return link.Violation("a receipt that makes no sense");
  return cost;
}

// The file that `destination` means for a source called `name`.
Result<std::string> Target(const std::string& destination, const std::string& name) {
  std::string folder = destination.empty() ? "." : destination;
  if (!os::IsSeparator(folder.back())) {
    if (!os::InfoOf(folder).is_folder()) return destination;
    folder += '/';
  }
  if (!os::IsPlainName(name)) {
    return Error{
        Fault::kUsage,
        fmt::format("no file here can be called '{}'; add another name to DST", Excerpt(name))};
  }
  if (!name.empty()) return folder + name;
  return Error{Fault::kUsage,
               fmt::format("'{}' is a folder, and the source has no name; add one to DST", folder)};
}

}  // namespace

Result<Content> OpenSource(const std::string& path, const InputOpener& open) {
  if (os::InfoOf(path).is_folder()) {
    return Error{Fault::kUsage, fmt::format("'{}' is a folder; docex syncs single files", path)};
  }
  DOCEX_ASSIGN(Content source, Share(open(path)));
  if (source->view().size() <= kMaxFileSize) return source;
  return Error{Fault::kUsage, fmt::format("'{}' is over 1 TiB; split it", path)};
}

Result<Transfer> SendFile(Link& link, const Content& source, const std::string& name,
                          RequestCost cost, const Progress& progress) {
  Bytes heading;
  PutVarint(heading, source->view().size());
  PutBytes(heading, AsBytes(name));
  if (HasReceipts(link) && InsideSender::Suits(source->view())) heading.push_back(0);
  DOCEX_TRY(link.Send(heading));
  DOCEX_ASSIGN(const uint64_t measured, HasReceipts(link) ? AwaitReceipt(link) : uint64_t{0});
  const Outgoing file{.load = [&]() -> Result<Content> { return source; },
                      .opened = HasReceipts(link),
                      .round_trip_cost = cost.value_or(measured)};
  DOCEX_ASSIGN(const int round_trips, SendFiles(link, {file}, progress));
  return Transfer{source->view().size(), round_trips};
}

Result<Heading> ReceiveHeading(Link& link, RequestCost cost) {
  DOCEX_ASSIGN(const Bytes message, link.Receive(kMaxVarintSize + kMaxNameSize + 1));
  ByteReader in(message);
  Heading heading{in.Varint(), std::string(AsText(in.TakeRest()))};
  if (HasReceipts(link)) heading.packed = heading.name.ends_with('\0');
  if (heading.packed == true) heading.name.pop_back();
  if (!in.ok() || heading.name.size() > kMaxNameSize ||
      heading.name.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
    return link.Violation("a heading that makes no sense");
  }
  if (heading.size > kMaxFileSize) return link.Violation("a size of over 1 TiB");
  Bytes receipt;
  if (cost) PutVarint(receipt, *cost);
  if (HasReceipts(link)) DOCEX_TRY(link.SendNow(receipt));
  return heading;
}

Result<Transfer> ReceiveFile(Link& link, const Heading& heading, const std::string& destination,
                             const OutputOpener& create, const Progress& progress) {
  DOCEX_ASSIGN(const std::string path, Target(destination, heading.name));
  const Stamp replaced = Stamp::Of(path);
  // Find out before the transfer, not after it, that the file cannot be written.
  std::optional<Output> output;
  const auto begin = [&]() -> Status {
    DOCEX_ASSIGN(Output fresh, create(path));
    output.emplace(std::move(fresh));
    DOCEX_TRY(output->CheckStill(replaced));
    return output->CheckRoom(heading.size);
  };
  DOCEX_TRY(begin());
  const auto old = std::make_shared<Input>();
  const auto load_old = [&]() -> Result<Content> {
    // A destination that is missing, or is a pipe or a device, is an empty old version.
    DOCEX_ASSIGN(*old, os::InfoOf(path).is_file() ? Input::Open(path) : Input());
    return Content(old);
  };
  const auto keep = [&](const Producer& rebuild, ByteView /*old*/) -> Result<Content> {
    if (const Status rebuilt = rebuild(output->sink()); !rebuilt.ok()) {
      if (rebuilt.error().fault != Fault::kIo) DOCEX_TRY(begin());
      return rebuilt.error();
    }
    *old = Input();
    DOCEX_TRY(output->CommitOver(replaced));
    return Content();
  };
  const Incoming file{
      .size = heading.size, .load_old = load_old, .keep = keep, .opened_packed = heading.packed};
  DOCEX_ASSIGN(const int round_trips, ReceiveFiles(link, {file}, progress));
  return Transfer{heading.size, round_trips};
}

}  // namespace docex::link
