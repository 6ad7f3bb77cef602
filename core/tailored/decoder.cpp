// With another old file than the sender's, any step may make no sense. The envelope's checksum has
// passed, so every such failure is blamed on the old file.
#include "core/tailored/decoder.h"

#include "core/base/compression.h"
#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/fast/literals/assembler.h"
#include "core/fast/tables/codec.h"
#include "core/format/errors.h"

namespace docex::tailored {
namespace {

Result<OwnedArena> DecodeAt(const Survey& survey, uint64_t begin, const Part& part,
                            const std::string& folder) {
  const std::vector<Hole> holes = survey.Holes(begin, part.size);
  const auto view = survey.View(holes, part.view, kMaxView);
  if (!view) return TooManyChanges();
  DOCEX_ASSIGN(OwnedArena arena, survey.MakeArena(holes, *view, folder));
  if (!DecodePart(part, arena)) return TooManyChanges();
  return arena;
}

// Writes the bytes of all holes, one after the other.
Status DecodeParts(const Survey& survey, std::span<const Part> parts, const std::string& folder,
                   const Sink& out) {
  std::vector<uint64_t> begins = {0};
  for (const Part& part : parts) begins.push_back(begins.back() + part.size);
  if (begins.back() != survey.missing()) return TooManyChanges();
  for (size_t first = 0; first < parts.size(); first += kPartsAtOnce) {
    std::vector<std::future<Result<OwnedArena>>> arenas;
    for (size_t i = first; i < std::min(parts.size(), first + kPartsAtOnce); ++i) {
      arenas.push_back(
          Start(i > first, [&, i] { return DecodeAt(survey, begins[i], parts[i], folder); }));
    }
    for (auto& decoding : arenas) {
      DOCEX_ASSIGN(const OwnedArena arena, decoding.get());
      DOCEX_TRY(out(arena.holes()));
    }
  }
  return {};
}

}  // namespace

bool DecodePart(const Part& part, const Arena& arena) {
  const Modelled<ByteView>& modelled = part.modelled;
  if (!modelled.coded.empty() && !ReplayModel(arena, modelled)) return false;
  uint8_t* const rest = arena.bytes + arena.view_end + modelled.size;
  return part.frame.empty() || DecompressAfter({arena.bytes + kViewStart, rest}, part.frame,
                                               {rest, arena.bytes + arena.end});
}

Status Decode(ByteView old, ByteView payload, uint64_t file_size, const std::string& folder,
              const Sink& out, const Progress& progress, const Forecast& forecast) {
  DOCEX_ASSIGN(const Payload parsed, ReadPayload(payload, file_size));
  std::vector<fast::Piece> found;
  if (!parsed.outline.empty()) {
    DOCEX_ASSIGN(found, fast::FindPieces(old, parsed.outline, file_size, progress, forecast));
  }
  const Survey survey(old, found, file_size);
  std::vector<fast::Range> holes;
  for (const Hole& hole : survey.Holes(0, survey.missing())) holes.push_back(hole.range);
  const auto fill = [&](const Sink& sink) {
    return DecodeParts(survey, parsed.parts, folder, sink);
  };
  return Assemble(fast::KnownBytes(std::move(found)), holes, {0, file_size}, fill, out);
}

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress) {
  return Decode(old, envelope.payload, envelope.file_size, {}, out, progress);
}

}  // namespace docex::tailored
