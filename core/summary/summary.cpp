// The library's front door: Summarize, Inspect and Apply of docex/summary.h. It checks the options,
// hands the work to a scheme (choice.h, schemes.h), and checks each rebuilt file's digest.
#include "docex/summary.h"

#include <fmt/core.h>

#include "core/base/digest_pipe.h"
#include "core/base/progress.h"
#include "core/fast/tables/codec.h"
#include "core/folder/fields.h"
#include "core/format/errors.h"
#include "core/summary/choice.h"
#include "core/summary/schemes.h"
#include "core/tailored/decoder.h"

namespace docex {
namespace {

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
  DOCEX_TRY(FindCodec(options.scheme));
  if (FirstReader(options.scheme) > options.compatible) {
    return refuse(fmt::format("docex {} cannot read scheme '{}'; drop one of the two",
                              ReleaseName(options.compatible), SchemeName(options.scheme)));
  }
  if (options.scheme >= Scheme::kTailored && !HasOneReceiver(options)) {
    return refuse(fmt::format("scheme '{}' is sized against one old file and nothing else",
                              SchemeName(options.scheme)));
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
  if (!envelope.folder.empty()) DOCEX_TRY(folder::DescribeFolder(envelope.folder, info));
  return info;
}

Result<SummaryInfo> WriteSummary(const Envelope& envelope, const Sink& out) {
  DOCEX_TRY(WriteEnvelope(envelope, out));
  return Describe(envelope, EnvelopeSize(envelope.file_size) + envelope.payload.size());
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

// Only fast and tailored summaries know any of the new file long before they know all of it.
Status Decode(ByteView old, const Envelope& envelope, const Sink& out, const Progress& progress,
              const Forecast& forecast) {
  const auto& [scheme, size, digest, payload, folder] = envelope;
  DOCEX_ASSIGN(const SchemeCodec* codec, FindCodec(scheme));
  if (scheme == Scheme::kFast) return fast::Decode(old, payload, size, out, progress, forecast);
  if (scheme < Scheme::kTailored) return codec->decode(old, envelope, out, progress);

  // Applying a summary twice must do no harm, but the new file is no base for a tailored one.
  // An outline soon tells that something is amiss, which spares a large file a second digest.
  const bool may_be_new = old.size() == size;
  if (scheme == Scheme::kTailoredInside || !tailored::HasOutline(payload)) {
    return may_be_new && Sha256(old) == digest ? out(old)
                                               : codec->decode(old, envelope, out, progress);
  }
  bool begun = false;
  const Sink noting = [&](ByteView piece) {
    begun = true;
    return out(piece);
  };
  Status decoded = tailored::Decode(old, payload, size, {}, noting, progress, forecast);
  if (decoded.ok() || decoded.error().fault != Fault::kTooManyChanges) return decoded;
  return may_be_new && !begun ? out(old) : decoded;
}

Status Rebuild(ByteView old, const Envelope& envelope, const Sink& out, const Progress& progress,
               const Forecast& forecast = {}) {
  const double split = envelope.scheme == Scheme::kWhole ? 0 : 0.4;
  const auto decode = [&](const Sink& sink) {
    return Decode(old, envelope, sink, Stage(progress, 0, split), forecast);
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
  return WriteSummary({choice.scheme, file.size(), digest.get(), choice.payload.view()}, out);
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
