// The model simply starts, and zstd takes over where its budget ends. That needs no estimate of
// the work, which only running the model would tell.
#include "core/tailored/parts.h"

#include <cstring>

#include "core/base/compression.h"
#include "core/base/parallel.h"
#include "core/tailored/decoder.h"

namespace docex::tailored {
namespace {

constexpr uint64_t kMiB = 1 << 20;
// Two of these fit in memory, and a view holds the old bytes for one from either side.
constexpr uint64_t kUsualPart = 8 * kMiB;
// Below this, the model would do little more than set itself up.
constexpr uint64_t kLeastWork = 1 << 19;

struct Method {
  Effort effort = Effort::kQuick;
  bool estimating = false;  // Then nothing is checked, and zstd hurries.
  std::string folder;
};

struct CodedPart {
  Bytes bytes;
  uint64_t work = 0;
  uint64_t view_size = 0;
};

uint64_t CountParts(uint64_t missing, uint64_t old_size, Effort effort, uint64_t work) {
  // Two parts take half the time, but each must learn for itself.
  uint64_t alone = work >= 256 * kMiB ? 2 * kMiB : kUsualPart;
  if (effort == Effort::kMax) alone = old_size > kMaxView ? kUsualPart : kMaxPart;
  return missing <= alone ? std::min<uint64_t>(1, missing)
                          : std::max<uint64_t>(kPartsAtOnce, DivideUp(missing, kUsualPart));
}

// Then no context helps: the model can only follow its pointer, or pass bytes raw.
bool AreRandom(ByteView file, const Survey& survey, fast::Range share) {
  constexpr uint64_t kSamples = 32;
  for (uint64_t i = 0; i < kSamples; ++i) {
    const uint64_t at = survey.Holes(share.begin + share.size() * i / kSamples, 1)[0].range.begin;
    if (!LooksRandom(file.subspan(at, std::min<uint64_t>(1024, file.size() - at)))) return false;
  }
  return true;
}

// Both ends spend time on each byte of the view, so it grows with the part and with the budget.
ViewRule ChooseView(const Survey& survey, std::span<const Hole> holes, uint64_t size,
                    uint64_t work) {
  const uint64_t limit = std::min(kMaxView, 2 * size + kMiB / 4 + work / 128);
  ViewRule rule{.unused = true};
  rule.unused = survey.View(holes, rule, std::min(kMaxView, 2 * limit)).has_value();
  for (int step = 16; step > 0; step /= 2) {
    const ViewRule wider{rule.radius_bits + step, rule.unused};
    if (wider.radius_bits <= kMaxRadiusBits && survey.View(holes, wider, limit)) rule = wider;
  }
  return rule;
}

// Larger tables must be cleared, and are slower to read.
int ChooseScale(const Arena& arena, uint64_t work) {
  const uint64_t size = arena.end - arena.view_end;
  // Only a part that is alone in memory has room for the largest.
  const int by_size = size > kUsualPart ? kMaxScale : std::min(kMaxScale - 1, BitWidth(size) - 10);
  const int by_work = work >= uint64_t{1} << 32 ? kMaxScale : std::min(7, BitWidth(work) - 20);
  return std::max(0, std::min(by_size, by_work));
}

int ChooseLevel(const Method& method, uint64_t arena_size, uint64_t missing) {
  if (method.estimating) return 1;
  const uint64_t load = std::max(arena_size, missing);
  const int patience = method.effort == Effort::kMax ? 6 : method.effort == Effort::kNormal ? 2 : 0;
  const uint64_t weighed = load >> patience;
  return weighed <= kMiB / 8 ? 17 : weighed <= 4 * kMiB ? 12 : weighed <= 32 * kMiB ? 7 : 3;
}

// zstd's frame for the holes' bytes from the `first` on.
Result<Bytes> CompressRest(const OwnedArena& arena, uint64_t first, const Method& method,
                           uint64_t missing) {
  const ByteView rest = arena.holes().subspan(first);
  if (rest.empty()) return Bytes();
  const ByteView prefix(arena.view().data(), rest.data());
  const int level = ChooseLevel(method, arena.end, missing);
  DOCEX_ASSIGN(Bytes frame, CompressAfter(prefix, rest, level, Reach::kLongMatches));
  if (method.estimating || frame.size() < std::max<uint64_t>(1024, rest.size() / 16)) return frame;
  DOCEX_ASSIGN(Bytes other, CompressAfter(prefix, rest, std::min(level, 12), Reach::kShortMatches));
  return std::move(other.size() < frame.size() ? other : frame);
}

// Decodes `bytes` into the arena, as a receiver would, and compares.
bool Reproduces(ByteView bytes, const Arena& arena, std::span<const Hole> holes, ByteView file) {
  uint8_t* place = arena.bytes + arena.view_end;
  std::memset(place, 0, arena.end - arena.view_end);
  ByteReader in(bytes);
  const std::optional<Part> part = ReadPart(in);
  if (!part || part->size != arena.end - arena.view_end || !DecodePart(*part, arena)) return false;
  return std::ranges::all_of(holes, [&](const Hole& hole) {
    return std::memcmp(std::exchange(place, place + hole.range.size()), &file[hole.range.begin],
                       hole.range.size()) == 0;
  });
}

Result<CodedPart> EncodePart(ByteView file, const Survey& survey, fast::Range share,
                             const Method& method, uint64_t work) {
  const std::vector<Hole> holes = survey.Holes(share.begin, share.size());
  const bool frugal = method.effort != Effort::kMax && AreRandom(file, survey, share);
  const uint64_t useful = frugal ? std::min(work, 2 * kMiB) : work;
  Part part{.size = share.size(), .view = ChooseView(survey, holes, share.size(), useful)};
  const std::vector<fast::Range> view = survey.View(holes, part.view, kMaxView).value();
  DOCEX_ASSIGN(const OwnedArena arena, survey.MakeArena(holes, view, method.folder));
  uint8_t* place = arena.bytes + arena.view_end;
  for (const Hole& hole : holes) place = std::ranges::copy(hole.range.Of(file), place).out;

  Modelled<Bytes> modelled;
  if (work >= kLeastWork) modelled = RunModel(arena, ChooseScale(arena, useful), work);
  const uint64_t spent = modelled.work;
  const bool hurried = work < 128 * kMiB;
  // A receiver's time is not worth the gain on a small share.
  if (hurried && modelled.size < part.size / 4) modelled = {};
  DOCEX_ASSIGN(Bytes frame, CompressRest(arena, modelled.size, method, survey.missing()));
  // Now and then zstd wins, as on short records in a new order. And it takes a receiver no work.
  const uint64_t total = modelled.coded.size() + modelled.raw.size() + frame.size();
  if (modelled.coded.size() >= 1024 && (!hurried || total > part.size / 16)) {
    const Method quicker{.effort = std::min(method.effort, Effort::kNormal)};
    DOCEX_ASSIGN(Bytes alone, CompressRest(arena, 0, quicker, survey.missing()));
    if (alone.size() <= total + (method.effort == Effort::kMax ? 0 : total / 16)) {
      modelled = {};
      frame = std::move(alone);
    }
  }
  part.modelled = {modelled.size, modelled.work, modelled.scale, modelled.coded, modelled.raw};
  part.frame = frame;

  Bytes bytes = WritePart(part);
  if (!method.estimating && !Reproduces(bytes, arena, holes, file)) {
    return Error{Fault::kIo, "the summary failed its own check; did a file change meanwhile?"};
  }
  return CodedPart{std::move(bytes), DivideUp(spent, kWorkUnit) * kWorkUnit, TotalSize(view)};
}

// Writes the payload, and leaves that field of the result empty.
Result<Parts> WriteParts(ByteView file, ByteView old, const fast::Outline& outline,
                         const Method& method, uint64_t budget, const Sink& out,
                         const Progress& progress) {
  const Survey survey(old, outline.found, file.size());
  const uint64_t count = CountParts(survey.missing(), old.size(), method.effort, budget);
  const uint64_t size = DivideUp(survey.missing(), std::max<uint64_t>(1, count));
  DOCEX_TRY(out(WriteStart(outline.payload, count)));
  Parts parts;
  for (uint64_t first = 0; first < count; first += kPartsAtOnce) {
    const uint64_t end = std::min(count, first + kPartsAtOnce);
    const uint64_t work = (budget - std::min(budget, parts.work)) / (end - first);
    std::vector<std::future<Result<CodedPart>>> coding;
    for (uint64_t i = first; i < end; ++i) {
      const fast::Range share{i * size, std::min(survey.missing(), (i + 1) * size)};
      coding.push_back(
          Start(i > first, [&, share] { return EncodePart(file, survey, share, method, work); }));
    }
    for (auto& one : coding) {
      DOCEX_ASSIGN(const CodedPart part, one.get());
      DOCEX_TRY(out(part.bytes));
      parts.work += part.work;
      parts.saw_everything = parts.saw_everything && part.view_size == old.size();
    }
    if (progress) progress(static_cast<double>(end) / count);
  }
  return parts;
}

}  // namespace

Result<Parts> EncodeParts(ByteView file, ByteView old, const fast::Outline& outline,
                          const SummaryOptions& options, uint64_t work, const Progress& progress) {
  const Method method{.effort = options.effort, .folder = options.temporary_folder};
  // Far more than any coding takes, and only addresses are reserved for it.
  const auto payload = std::make_shared<LargeBuffer>(
      outline.payload.size() + 2 * file.size() + kMiB, options.temporary_folder);
  DOCEX_ASSIGN(Parts parts,
               WriteParts(file, old, outline, method, work, payload->sink(), progress));
  payload->Close();
  parts.payload = SharedBytes(payload);
  return parts;
}

Result<uint64_t> EstimateParts(ByteView file, ByteView old, const fast::Outline& outline,
                               const std::string& folder) {
  uint64_t size = 0;
  const Sink count = [&size](ByteView piece) {
    size += piece.size();
    return Status();
  };
  DOCEX_TRY(WriteParts(file, old, outline, {.estimating = true, .folder = folder}, 0, count, {}));
  return size;
}

}  // namespace docex::tailored
