// Writing and reading the payload, and the receiver's steps from its old content to the new one.
#include "core/inside/payload.h"

#include "core/base/compression.h"
#include "core/fast/engine.h"
#include "core/format/errors.h"
#include "core/inside/restore.h"

namespace docex::inside {
namespace {

constexpr uint8_t kTolerant = 1;

void PutSection(Bytes& out, const Section& section) {
  out.push_back(static_cast<uint8_t>(section.scheme));
  PutVarint(out, section.size);
  PutVarint(out, section.payload.size());
  PutBytes(out, section.payload);
}

Section ReadSection(ByteReader& in) {
  return {.scheme = static_cast<Scheme>(in.Byte()),
          .size = in.Varint(),
          .payload = in.Take(in.Varint())};
}

// Each is how many streams it skips, doubled, plus one if a new model follows.
void PutOldRecords(Bytes& out, std::span<const Prediction> records) {
  PutVarint(out, records.size());
  for (size_t i = 0; i < records.size(); ++i) {
    const bool new_model = i == 0 || records[i].model != records[i - 1].model;
    const size_t skipped = records[i].stream - (i == 0 ? 0 : records[i - 1].stream + 1);
    PutVarint(out, 2 * skipped + (new_model ? 1 : 0));
    if (new_model) PutModel(out, records[i].model);
  }
}

std::optional<std::vector<Prediction>> ReadOldRecords(ByteReader& in) {
  std::vector<Prediction> records;
  std::optional<deflate::Model> model;
  for (uint64_t count = in.Varint(), next = 0; count > 0; --count) {
    const uint64_t entry = in.Varint();
    if (entry % 2 != 0) model = deflate::ReadModel(in);
    if (!in.ok() || !model || entry / 2 >= kMaxStreams - next) return std::nullopt;
    next += entry / 2;
    records.push_back({next++, *model});
  }
  return records;
}

Result<std::shared_ptr<const LargeBuffer>> DecodeSection(ByteView old, const Section& section,
                                                         const std::string& folder) {
  const auto bytes = std::make_shared<LargeBuffer>(section.size, folder);
  DOCEX_TRY(section.scheme == Scheme::kWhole
                ? Decompress(section.payload, section.size, {}, bytes->sink())
                : fast::DecodePayload(old, {section.scheme, section.size, {}, section.payload},
                                      bytes->sink(), {}));
  bytes->Close();
  return {bytes};
}

// From the wrong old file, a section can decode to bytes that make no sense. The envelope's
// checksum has passed, so that is far likelier than damage.
Error Blame(const Error& error) {
  return error.fault == Fault::kCorrupt ? TooManyChanges() : error;
}

}  // namespace

Bytes WritePayload(const Payload& payload) {
  Bytes out = {payload.tolerance ? kTolerant : uint8_t{0}};
  if (payload.tolerance) {
    PutVarint(out, payload.tolerance->edits);
    PutVarint(out, payload.tolerance->bytes);
  }
  PutSection(out, payload.content);
  PutOldRecords(out, payload.old_records);
  PutSection(out, payload.recipe);
  return out;
}

Result<Payload> ReadPayload(const Envelope& envelope) {
  ByteReader in(envelope.payload);
  const uint8_t flags = in.Byte();
  if (flags > kTolerant) {
    return Error{Fault::kUnknownVersion,
                 "the summary looks inside its file in a way that this docex lacks; upgrade docex"};
  }
  Payload payload;
  if (flags == kTolerant) payload.tolerance = {.edits = in.Varint(), .bytes = in.Varint()};
  payload.content = ReadSection(in);
  std::optional<std::vector<Prediction>> old_records = ReadOldRecords(in);
  payload.recipe = ReadSection(in);
  if (!old_records || !in.finished() || payload.content.scheme > Scheme::kFast ||
      payload.recipe.scheme > Scheme::kFast) {
    return DamagedSummary("its sections make no sense");
  }
  if (payload.content.size > std::min(kMaxFileSize, MaxContentSize(envelope.file_size)) ||
      payload.recipe.size > std::min(kMaxFileSize, MaxRecipeSize(envelope.file_size))) {
    return DamagedSummary("it claims to unpack to more than a file of its size may");
  }
  payload.old_records = *std::move(old_records);
  return payload;
}

std::span<const Prediction> OldRecordsIn(const Payload& payload, const Expansion& old) {
  return {
      payload.old_records.begin(),
      std::ranges::lower_bound(payload.old_records, old.streams.size(), {}, &Prediction::stream)};
}

Result<Expansion> Advance(const Expansion& old, const Payload& payload, const std::string& folder) {
  const auto advance = [&]() -> Result<Expansion> {
    DOCEX_ASSIGN(const auto content, DecodeSection(old.content, payload.content, folder));
    DOCEX_ASSIGN(Expansion file, ParseContent(content));
    LargeBuffer old_recipe(MaxOldRecordsSize(old), folder);
    DOCEX_TRY(WriteRecords(old, OldRecordsIn(payload, old), old_recipe));
    DOCEX_ASSIGN(const auto recipe, DecodeSection(old_recipe.view(), payload.recipe, folder));
    DOCEX_TRY(FollowRecipe(recipe, old, file));
    return file;
  };
  Result<Expansion> file = advance();
  if (!file.ok()) return Blame(file.error());
  return file;
}

Status DescribePayload(const Envelope& envelope, SummaryInfo& info) {
  DOCEX_ASSIGN(const Payload payload, ReadPayload(envelope));
  const Section& content = payload.content;
  if (content.scheme == Scheme::kFast) {
    DOCEX_TRY(fast::DescribePayload({content.scheme, content.size, {}, content.payload}, info));
  }
  info.tolerance = payload.tolerance;
  info.content_size = content.size;
  return {};
}

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress) {
  DOCEX_ASSIGN(const Payload payload, ReadPayload(envelope));
  // The old content is dropped before the slow part.
  const auto advance = [&]() -> Result<Expansion> {
    DOCEX_ASSIGN(const Expansion expanded, Expand(old, {}));
    return Advance(expanded, payload, {});
  };
  DOCEX_ASSIGN(const Expansion file, advance());
  if (progress) progress(1);
  return RestoreReceived(file, envelope.file_size, {}, out);
}

Status RestoreReceived(const Expansion& file, uint64_t file_size, const std::string& folder,
                       const Sink& out) {
  // The sink's own errors pass as they are, except that of a file that runs over its size.
  Status written;
  uint64_t room = file_size;
  const Status restored = Restore(file, file_size, folder, [&](ByteView piece) -> Status {
    if (piece.size() > room) return TooManyChanges();
    room -= piece.size();
    return written = out(piece);
  });
  return restored.ok() || !written.ok() ? written : Blame(restored.error());
}

}  // namespace docex::inside
