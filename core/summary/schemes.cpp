// One row for each scheme. `whole`, which is only the compressed file, is implemented here too.
#include "core/summary/schemes.h"

#include <fmt/core.h>

#include "core/base/compression.h"
#include "core/fast/engine.h"
#include "core/inside/payload.h"
#include "core/paper/payload.h"

namespace docex {
namespace {

Status DescribeWhole(const Envelope& /*envelope*/, SummaryInfo& /*info*/) { return {}; }

Status DecodeWhole(ByteView /*old*/, const Envelope& envelope, const Sink& out,
                   const Progress& /*progress*/) {
  return Decompress(envelope.payload, envelope.file_size, {}, out);
}

constexpr SchemeCodec kCodecs[] = {
    {Scheme::kWhole, "whole", nullptr, DescribeWhole, DecodeWhole},
    {Scheme::kFast, "fast", nullptr, fast::DescribePayload, fast::DecodePayload},
    {Scheme::kIms, "ims", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kSimple, "simple", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kOptimal, "optimal", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kDeterministic, "deterministic", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kInside, "inside", nullptr, inside::DescribePayload, inside::DecodePayload},
};

}  // namespace

Result<const SchemeCodec*> FindCodec(Scheme scheme) {
  for (const SchemeCodec& codec : kCodecs) {
    if (codec.scheme == scheme) return &codec;
  }
  return Error{Fault::kUnknownVersion,
               fmt::format("the summary uses scheme {}, which this docex lacks; upgrade docex",
                           static_cast<int>(scheme))};
}

std::string_view SchemeName(Scheme scheme) {
  const Result<const SchemeCodec*> codec = FindCodec(scheme);
  return codec.ok() ? (*codec)->name : "unknown";
}

Result<Scheme> ParseScheme(std::string_view name) {
  std::string names;
  for (const SchemeCodec& codec : kCodecs) {
    if (codec.name == name) return codec.scheme;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", codec.name);
  }
  return Error{Fault::kUsage, fmt::format("there is no scheme '{}'; use one of {}", name, names)};
}

}  // namespace docex
