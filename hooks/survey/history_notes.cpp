// A note has a line for each need: the blob, the version, "part" or "base", and the path. Its first
// line is a checksum, since a damaged note could hide a need.
#include "hooks/survey/history_notes.h"

#include <fmt/core.h>

#include "docex/digest.h"

namespace docex {
namespace {

// Room for about a thousand notes. The oldest go first.
constexpr uint64_t kMaxNotesSize = 4 << 20;

std::string ChecksumLine(const ObjectId& commit, std::string_view lines) {
  return ToHex(Sha256(AsBytes(fmt::format("{}\n{}", commit, lines)))) + "\n";
}

}  // namespace

HistoryNotes::HistoryNotes(const Repository& repository, const std::string& name)
    : repository_(repository), name_(name), folder_(StateDirectory(repository) + "/" + name) {}

Result<HistoryNotes::Note> HistoryNotes::FindNearest(const ObjectId& commit) const {
  Note note;
  // A shallow clone has only some of the history that an id stands for.
  if (repository_.is_shallow() || !Exists(folder_)) return note;
  const auto take = [&](const ObjectId& id) {
    if (std::optional<NeededBlobs> needs = Read(id)) note = {id, *std::move(needs)};
    return note.commit.empty();
  };
  if (take(commit)) DOCEX_TRY(WalkCommits(repository_.GitAsPushed(), commit, take));
  return note;
}

std::optional<NeededBlobs> HistoryNotes::Read(const ObjectId& commit) const {
  const std::string text = ReadText(folder_ + "/" + commit.hex());
  const std::string_view lines = std::string_view(text).substr(text.find('\n') + 1);
  if (text.empty() || !text.starts_with(ChecksumLine(commit, lines))) return std::nullopt;
  NeededBlobs needs;
  for (const std::string_view line : Split(lines, '\n')) {
    const std::vector<std::string_view> words = Split(line, ' ');
    const std::string path(line.substr(words[0].size() + words[1].size() + words[2].size() + 3));
    needs[ObjectId(words[0])] = {ObjectId(words[1]), path, words[2] == "part"};
  }
  return needs;
}

void HistoryNotes::Write(const Note& note) const {
  if (repository_.is_shallow()) return;
  std::string lines;
  for (const auto& [blob, need] : note.needs) {
    lines += fmt::format("{} {} {} {}\n", blob, need.version, need.is_part ? "part" : "base",
                         FirstLine(need.path));
  }
  Cache(folder_, kMaxNotesSize).Trim(kMaxNotesSize);
  WriteNote(repository_, name_ + "/" + note.commit.hex(), ChecksumLine(note.commit, lines) + lines);
}

}  // namespace docex
