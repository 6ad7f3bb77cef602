// One row for each scheme. `whole`, which is only the compressed file, is implemented here too.
#include "core/summary/schemes.h"

#include <fmt/ranges.h>

#include "core/base/compression.h"
#include "core/fast/engine.h"
#include "core/inside/payload.h"
#include "core/paper/payload.h"
#include "core/tailored/decoder.h"

namespace docex {
namespace {

Status DescribeWhole(const Envelope& /*envelope*/, SummaryInfo& /*info*/) { return {}; }

Status DecodeWhole(ByteView /*old*/, const Envelope& envelope, const Sink& out,
                   const Progress& /*progress*/) {
  return Decompress(envelope.payload, envelope.file_size, {}, out);
}

// In the order of their numbers.
constexpr SchemeCodec kCodecs[] = {
    {Scheme::kWhole, "whole", nullptr, DescribeWhole, DecodeWhole},
    {Scheme::kFast, "fast", nullptr, fast::DescribePayload, fast::DecodePayload},
    {Scheme::kIms, "ims", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kSimple, "simple", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kOptimal, "optimal", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kDeterministic, "deterministic", paper::Encode, paper::Describe, paper::Decode},
    {Scheme::kInside, "inside", nullptr, inside::DescribePayload, inside::DecodePayload},
    {Scheme::kTailored, "tailored", nullptr, tailored::DescribePayload, tailored::DecodePayload},
    {Scheme::kTailoredInside, "tailored-inside", nullptr, inside::DescribePayload,
     inside::DecodePayload},
};

constexpr std::array<std::string_view, 3> kReleaseNames = {"1.0", "1.1", "1.2"};
constexpr std::array<std::string_view, 3> kEffortNames = {"quick", "normal", "max"};

// The value whose name stands at its index.
template <typename Value>
Result<Value> ParseName(std::string_view what, std::span<const std::string_view> names,
                        std::string_view name) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<Value>(found - names.begin());
  return Error{Fault::kUsage, fmt::format("there is no {} '{}'; use one of {}", what, name,
                                          fmt::join(names, ", "))};
}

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

std::string_view ReleaseName(Release release) {
  return kReleaseNames.at(static_cast<size_t>(release));
}

std::string_view EffortName(Effort effort) { return kEffortNames.at(static_cast<size_t>(effort)); }

Result<Scheme> ParseScheme(std::string_view name) {
  std::vector<std::string_view> names;
  for (const SchemeCodec& codec : kCodecs) names.push_back(codec.name);
  return ParseName<Scheme>("scheme", names, name);
}

Result<Release> ParseRelease(std::string_view name) {
  return ParseName<Release>("version", kReleaseNames, name);
}

Result<Effort> ParseEffort(std::string_view name) {
  return ParseName<Effort>("effort", kEffortNames, name);
}

Release FirstReader(Scheme scheme) {
  if (scheme < Scheme::kInside) return Release::k1_0;
  return scheme == Scheme::kInside ? Release::k1_1 : Release::k1_2;
}

Scheme SchemeOf(ByteView summary_start) {
  ByteReader in(summary_start);
  in.Take(kSummaryMagic.size() + 1);
  return static_cast<Scheme>(in.Byte());
}

}  // namespace docex
