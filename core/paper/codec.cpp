#include "core/paper/codec.h"

#include <fmt/core.h>

#include "core/format/errors.h"
#include "core/paper/payload.h"

namespace docex::paper {
namespace {

Result<Summary> Parse(const Envelope& envelope) {
  std::optional<Summary> summary =
      ParsePayload({envelope.scheme, envelope.file_size}, envelope.payload);
  if (!summary) return DamagedSummary("its hashes do not fit its sizes");
  return std::move(*summary);
}

}  // namespace

Result<Bytes> Encode(ByteView file, const SummaryOptions& options) {
  const Subject subject{options.scheme, file.size()};
  const uint64_t edits = std::max<uint64_t>(options.edits.value_or(0), 1);
  if (const Status within = CheckLimits(subject, edits); !within.ok()) {
    return Error{Fault::kUsage, fmt::format("scheme '{}' {}; use scheme 'fast'",
                                            SchemeName(options.scheme), within.error().message)};
  }
  return MakePayload(subject, file, edits, options.seed);
}

Status Describe(const Envelope& envelope, SummaryInfo& info) {
  DOCEX_ASSIGN(const Summary summary, Parse(envelope));
  info.seed = summary.parameters.seed;
  info.tolerance = Tolerance{summary.parameters.edits, summary.parameters.edits};
  return {};
}

Status Decode(ByteView old, const Envelope& envelope, const Sink& out,
              const Progress& /*progress*/) {
  DOCEX_ASSIGN(const Summary summary, Parse(envelope));
  const std::optional<Bytes> file = Recover(envelope.scheme, old, summary);
  if (!file) return TooManyChanges();
  return out(*file);
}

}  // namespace docex::paper
