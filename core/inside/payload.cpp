// Writing and reading the payload, and the receiver's steps from its old content to the new one.
#include "core/inside/payload.h"

#include "core/base/compression.h"
#include "core/fast/engine.h"
#include "core/fast/tables/codec.h"
#include "core/format/errors.h"
#include "core/inside/restore.h"
#include "core/tailored/decoder.h"

namespace docex::inside {
namespace {

constexpr uint8_t kTolerant = 1;

// Writes `fields` first.
Status WriteSection(Bytes fields, const Section& section, const Sink& out) {
  fields.push_back(static_cast<uint8_t>(section.scheme));
  PutVarint(fields, section.size);
  PutVarint(fields, section.payload.size());
  DOCEX_TRY(out(fields));
  return out(section.payload);
}

Status DescribeSection(const Section& section, SummaryInfo& info) {
  const Envelope envelope{section.scheme, section.size, {}, section.payload};
  if (section.scheme == Scheme::kFast) return fast::DescribePayload(envelope, info);
  return section.scheme == Scheme::kTailored ? tailored::DescribePayload(envelope, info) : Status();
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
  const auto& [scheme, size, payload] = section;
  // One large step gets large pages, which are far quicker to fill.
  DOCEX_TRY(bytes->Extend(std::min<uint64_t>(size, 4 << 20)));
  bytes->Truncate(0);
  if (scheme == Scheme::kWhole) DOCEX_TRY(Decompress(payload, size, {}, bytes->sink()));
  if (scheme == Scheme::kFast) DOCEX_TRY(fast::Decode(old, payload, size, bytes->sink(), {}));
  if (scheme == Scheme::kTailored) {
    DOCEX_TRY(tailored::Decode(old, payload, size, folder, bytes->sink()));
  }
  bytes->Close();
  return {bytes};
}

// From the wrong old file, a section can decode to bytes that make no sense. The envelope's
// checksum has passed, so that is far likelier than damage.
Error Blame(const Error& error) {
  return error.fault == Fault::kCorrupt ? TooManyChanges() : error;
}

}  // namespace

Status WritePayload(const Payload& payload, const Sink& out) {
  Bytes start = {payload.tolerance ? kTolerant : uint8_t{0}};
  if (payload.tolerance) {
    PutVarint(start, payload.tolerance->edits);
    PutVarint(start, payload.tolerance->bytes);
  }
  DOCEX_TRY(WriteSection(std::move(start), payload.content, out));
  Bytes old_records;
  PutOldRecords(old_records, payload.old_records);
  return WriteSection(std::move(old_records), payload.recipe, out);
}

Bytes WritePayload(const Payload& payload) {
  Bytes bytes;
  return WritePayload(payload, AppendTo(bytes)).ok() ? bytes : Bytes();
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
  const Scheme plain =
      envelope.scheme == Scheme::kTailoredInside ? Scheme::kTailored : Scheme::kFast;
  const auto fits = [&](const Section& one) {
    return one.scheme == Scheme::kWhole || one.scheme == plain;
  };
  if (!old_records || !in.finished() || !fits(payload.content) || !fits(payload.recipe)) {
    return DamagedSummary("its sections make no sense");
  }
  if (payload.content.size > std::min(kMaxFileSize, MaxContentSize(envelope.file_size)) ||
      payload.recipe.size > std::min(kMaxFileSize, MaxRecipeSize(envelope.file_size))) {
    return DamagedSummary("it claims to unpack to more than a file of its size may");
  }
  payload.old_records = *std::move(old_records);
  if (plain == Scheme::kFast) return payload;
  SummaryInfo both;
  DOCEX_TRY(DescribeSection(payload.content, both));
  DOCEX_TRY(DescribeSection(payload.recipe, both));
  DOCEX_TRY(CheckWork(both.work));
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
  if (payload.recipe.scheme == Scheme::kTailored) DOCEX_TRY(DescribeSection(payload.recipe, info));
  DOCEX_TRY(DescribeSection(payload.content, info));
  info.tolerance = payload.tolerance;
  info.content_size = payload.content.size;
  return {};
}

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress) {
  DOCEX_ASSIGN(const Payload payload, ReadPayload(envelope));
  // The old content is dropped before the slow part.
  const auto advance = [&]() -> Result<Expansion> {
    DOCEX_ASSIGN(const Expansion expanded, Expand(old, {}, envelope.scheme));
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
