// A folder's stream, and what its summary says beside it. An input is a byte with the size of those
// fields, the fields, and the stream.
#include "docex/folder.h"

#include <set>

#include "core/format/envelope.h"
#include "docex/wire.h"
#include "tests/fuzz/target.h"

namespace docex::fuzz {
namespace {

Bytes Written(std::span<const FolderEntry> entries) {
  Bytes stream;
  FolderWriter writer(AppendTo(stream));
  for (const FolderEntry& entry : entries) {
    Expect(writer.Add(entry.path, entry.kind, entry.content.size()).ok(), "an entry has a folder");
    PutBytes(stream, entry.content);
  }
  Expect(writer.Finish().ok(), "a stream ends");
  return stream;
}

}  // namespace

std::vector<Bytes> Seeds() {
  const std::vector<FolderEntry> entries = {{"a", EntryKind::kFolder},
                                            {"a/b", EntryKind::kFile, AsBytes("text")},
                                            {"a/c", EntryKind::kFolder},
                                            {"d", EntryKind::kLink, AsBytes("../e")}};
  const Bytes stream = Written(entries);
  const Bytes old = Written(std::span(entries).first(2));
  std::vector<Bytes> seeds;
  for (const SummaryOptions& options : {SummaryOptions(), SummaryOptions{.against = {old}}}) {
    Bytes summary;
    Expect(SummarizeFolder(stream, {false, true, false, false}, options, AppendTo(summary)).ok(),
           "a seed is made");
    const ByteView fields = OpenEnvelope(summary)->folder;
    PutFixed(seeds.emplace_back(), fields.size(), 1);
    PutBytes(seeds.back(), fields);
    PutBytes(seeds.back(), stream);
  }
  return seeds;
}

void Run(ByteView input) {
  ByteReader in(input);
  const ByteView fields = in.Take(in.Byte());
  const ByteView stream = in.TakeRest();
  Bytes summary;
  Expect(WriteEnvelope({.folder = fields}, AppendTo(summary)).ok(), "an envelope is written");
  const Result<std::vector<FolderEntry>> entries =
      ParseFolder(stream, fields.empty() ? ByteView() : summary);
  if (!entries.ok()) return;
  Expect(AsText(Written(*entries)) == AsText(stream), "a folder has only one stream");

  std::set<std::string> folders = {""};
  std::vector<HeldEntry> held;
  for (const FolderEntry& entry : *entries) {
    const size_t start = entry.path.rfind('/') + 1;
    const std::string name = entry.path.substr(start);
    Expect(folders.contains(entry.path.substr(0, start)), "a path leads through folders only");
    Expect(!name.empty() && name != "." && name != "..", "a name leads to no other folder");
    Expect(held.empty() || PathPrecedes(held.back().path, entry.path), "no path comes twice");
    if (entry.kind == EntryKind::kFolder) folders.insert(entry.path + "/");
    held.push_back({entry.path, entry.kind, EntryChecksum(0, entry.content), name[0]});
  }
  const Result<std::optional<Roll>> roll = CallRoll(summary, held);
  Expect(!roll.ok() ||
             roll->value_or(Roll{std::vector<Roll::Mark>(held.size())}).marks.size() == held.size(),
         "a roll marks each entry");
}

}  // namespace docex::fuzz
