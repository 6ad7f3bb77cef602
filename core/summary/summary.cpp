// The library's front door: Summarize, Inspect and Apply of docex/summary.h. It checks the options,
// hands the work to a scheme (schemes.h), and checks each rebuilt file against its digest.
#include "docex/summary.h"

#include <fmt/core.h>

#include "core/base/compression.h"
#include "core/base/digest_pipe.h"
#include "core/base/progress.h"
#include "core/fast/engine.h"
#include "core/fast/tables/codec.h"
#include "core/format/errors.h"
#include "core/inside/encoder.h"
#include "core/summary/schemes.h"

namespace docex {
namespace {

constexpr uint64_t kMostCompressedHarder = uint64_t{24} << 20;

// A changed deflate stream leaves a long run of new bytes. Without one, nobody need look for it.
constexpr uint64_t kLeastRunInStream = 128;

bool IsFromPaper(Scheme scheme) {
  return scheme != Scheme::kWhole && scheme != Scheme::kFast && scheme != Scheme::kInside;
}

Status CheckOptions(ByteView file, const SummaryOptions& options) {
  const auto refuse = [](std::string message) { return Error{Fault::kUsage, std::move(message)}; };
  DOCEX_TRY(CheckFileSize(file.size()));
  if (options.bytes && !options.edits) return refuse("a number of bytes needs a number of edits");
  if (options.budget && (options.edits || !options.against.empty())) {
    return refuse("a budget sizes the summary alone; drop it, or the edits and old files");
  }
  if (options.budget && options.scheme == Scheme::kWhole) {
    return refuse("scheme 'whole' cannot keep to a budget; drop one of the two");
  }
  if (!IsFromPaper(options.scheme)) return {};
  if (!options.edits || options.bytes || !options.against.empty()) {
    return refuse(fmt::format("scheme '{}' is sized by a number of edits and nothing else",
                              SchemeName(options.scheme)));
  }
  return {};
}

Result<SummaryInfo> Describe(const Envelope& envelope, uint64_t summary_size) {
  DOCEX_ASSIGN(const SchemeCodec* codec, FindCodec(envelope.scheme));
  SummaryInfo info{.scheme = envelope.scheme,
                   .summary_size = summary_size,
                   .file_size = envelope.file_size,
                   .digest = envelope.digest};
  DOCEX_TRY(codec->describe(envelope, info));
  return info;
}

Result<SummaryInfo> WriteSummary(const Envelope& envelope, const Sink& out) {
  DOCEX_TRY(WriteEnvelope(envelope, out));
  return Describe(envelope, EnvelopeSize(envelope.file_size) + envelope.payload.size());
}

Compression ForWhole(ByteView file, const SummaryOptions& options) {
  // Whoever names old files has asked for the fewest bytes.
  const bool harder = !options.against.empty() && file.size() <= kMostCompressedHarder;
  return {.level = harder ? 6 : 3};
}

Result<SummaryInfo> WriteWhole(ByteView file, const Digest& digest, const Sink& out,
                               const SummaryOptions& options) {
  Compression how = ForWhole(file, options);
  how.progress = options.progress;
  EnvelopeWriter writer(out);
  DOCEX_TRY(writer.Begin(Scheme::kWhole, file.size(), digest));
  const Sink payload = [&](ByteView piece) { return writer.Write(piece); };
  DOCEX_TRY(Compress(file, how, payload));
  DOCEX_TRY(writer.End());
  return Describe({Scheme::kWhole, file.size(), digest}, writer.size());
}

// What to write. A kWhole summary has no payload yet, since it is streamed.
struct Choice {
  Scheme scheme = Scheme::kWhole;
  Bytes payload;
};

Result<Choice> ChoosePlain(ByteView file, const SummaryOptions& options,
                           const fast::GoAhead& go_ahead = {}) {
  DOCEX_ASSIGN(std::optional<Bytes> payload, fast::MakePayload(file, options, go_ahead));
  return payload ? Choice{Scheme::kFast, *std::move(payload)} : Choice();
}

Choice InsideUnlessWholeWins(ByteView file, const SummaryOptions& options, Bytes payload) {
  if (CompressesTo(file, payload.size(), ForWhole(file, options))) return {};
  return {Scheme::kInside, std::move(payload)};
}

// The plain summary is planned first. The plan says whether to look inside and what size to beat
// there, and is carried out only if it may still win.
Result<Choice> ChooseSmallest(ByteView file, const SummaryOptions& options) {
  std::optional<Bytes> inside;
  const auto plain_may_win = [&](const fast::Outlook& plain) {
    if (plain.longest_run >= kLeastRunInStream)
      inside = inside::FitPayload(file, options, plain.size);
    // The estimate can be far off, but a large payload is too dear to make just in case.
    const double doubt = plain.size > kMostCompressedHarder ? 1.25 : 4;
    return !inside || plain.size < doubt * inside->size();
  };
  DOCEX_ASSIGN(Choice plain, ChoosePlain(file, options, plain_may_win));
  if (!inside || (plain.scheme == Scheme::kFast && plain.payload.size() <= inside->size())) {
    return plain;
  }
  return InsideUnlessWholeWins(file, options, *std::move(inside));
}

Result<Choice> Choose(ByteView file, const SummaryOptions& options) {
  const bool exact = !options.against.empty() && options.edits.value_or(0) == 0;
  if (exact && (options.look_inside || options.scheme == Scheme::kInside)) {
    return ChooseSmallest(file, options);
  }
  if (options.scheme != Scheme::kInside) return ChoosePlain(file, options);
  const uint64_t budget = options.budget.value_or(fast::DefaultBudget(file.size()));
  if (!options.edits && CompressesTo(file, budget - std::min(budget, EnvelopeSize(file.size())))) {
    return Choice();
  }
  DOCEX_ASSIGN(std::optional<Bytes> payload, inside::MakeTolerantPayload(file, options));
  if (!payload) return ChoosePlain(file, options);
  return InsideUnlessWholeWins(file, options, *std::move(payload));
}

Status Rebuild(ByteView old, const Envelope& envelope, const Sink& out, const Progress& progress,
               const Forecast& forecast = {}) {
  DOCEX_ASSIGN(const SchemeCodec* codec, FindCodec(envelope.scheme));
  const double split = envelope.scheme == Scheme::kWhole ? 0 : 0.4;
  const auto decode = [&](const Sink& sink) {
    const Progress decoding = Stage(progress, 0, split);
    // Only this scheme knows any of the new file long before it knows all of it.
    return envelope.scheme == Scheme::kFast
               ? fast::Decode(old, envelope.payload, envelope.file_size, sink, decoding, forecast)
               : codec->decode(old, envelope, sink, decoding);
  };
  DOCEX_ASSIGN(const Digest digest,
               WriteDigested(envelope.file_size, decode, out, Stage(progress, split, 1)));
  if (digest == envelope.digest) return {};
  if (envelope.scheme == Scheme::kWhole) return DamagedSummary("its content fails its digest");
  return TooManyChanges();
}

}  // namespace

Result<SummaryInfo> Summarize(ByteView file, const SummaryOptions& options, const Sink& out) {
  DOCEX_TRY(CheckOptions(file, options));
  if (options.scheme == Scheme::kWhole) return WriteWhole(file, Sha256(file), out, options);
  if (IsFromPaper(options.scheme)) {
    // The digest comes second, so that a request past the scheme's limits is refused at once.
    DOCEX_ASSIGN(const SchemeCodec* codec, FindCodec(options.scheme));
    DOCEX_ASSIGN(const Bytes payload, codec->encode(file, options));
    return WriteSummary({options.scheme, file.size(), Sha256(file), payload}, out);
  }
  std::future<Digest> digest = DigestInBackground(file);
  DOCEX_ASSIGN(const Choice choice, Choose(file, options));
  if (choice.scheme == Scheme::kWhole) return WriteWhole(file, digest.get(), out, options);
  return WriteSummary({choice.scheme, file.size(), digest.get(), choice.payload}, out);
}

Result<Bytes> Summarize(ByteView file, const SummaryOptions& options) {
  Bytes summary;
  DOCEX_TRY(Summarize(file, options, AppendTo(summary)));
  return summary;
}

Status Apply(ByteView old, ByteView summary, const Sink& out, const Progress& progress) {
  return Apply(old, summary, out, progress, {});
}

Status Apply(ByteView old, ByteView summary, const Sink& out, const Progress& progress,
             const Forecast& forecast) {
  DOCEX_ASSIGN(const Envelope envelope, OpenEnvelope(summary));
  return Rebuild(old, envelope, out, progress, forecast);
}

Result<Bytes> Apply(ByteView old, ByteView summary, uint64_t max_size) {
  DOCEX_ASSIGN(const Envelope envelope, OpenEnvelope(summary));
  if (envelope.file_size > max_size) {
    return Error{Fault::kUsage,
                 fmt::format("the file has {} bytes, and at most {} are held in memory; raise "
                             "max_size, or apply the summary to a sink",
                             envelope.file_size, max_size)};
  }
  Bytes file;
  DOCEX_TRY(Rebuild(old, envelope, AppendTo(file), {}));
  return file;
}

Result<SummaryInfo> Inspect(ByteView summary) {
  DOCEX_ASSIGN(const Envelope envelope, OpenEnvelope(summary));
  return Describe(envelope, summary.size());
}

}  // namespace docex
