#include "plugin/remote/pack/splicer.h"

#include <algorithm>

#include "docex/wire.h"

namespace docex::remote {
namespace {

constexpr size_t kCountOffset = 8;

Error Damaged() { return {Fault::kCorrupt, "the pack was damaged or cut short; try again"}; }

}  // namespace

PackSplicer::PackSplicer(PackEntries& entries, Sink out)
    : entries_(entries),
      out_(std::move(out)),
      received_(PackChecksum(entries.id_size())),
      emitted_(PackChecksum(entries.id_size())) {}

Status PackSplicer::Write(ByteView piece) {
  if (entries_.count() == 0) return out_(piece);
  PutBytes(held_, piece);
  if (!header_passed_) {
    if (held_.size() < kPackHeaderSize) return {};
    DOCEX_TRY(PassHeader());
  }
  const ByteView body(held_.data(), held_.size() - std::min(held_.size(), entries_.id_size()));
  received_.Add(body);
  DOCEX_TRY(Emit(body));
  held_.erase(held_.begin(), held_.begin() + body.size());
  return {};
}

Status PackSplicer::PassHeader() {
  Bytes header(held_.begin(), held_.begin() + kPackHeaderSize);
  held_.erase(held_.begin(), held_.begin() + kPackHeaderSize);
  header_passed_ = true;
  received_.Add(header);
  uint64_t carry = entries_.count();
  for (size_t i = kPackHeaderSize; i-- > kCountOffset; carry >>= 8) {
    carry += header[i];
    header[i] = static_cast<uint8_t>(carry);
  }
  if (!AsText(header).starts_with("PACK") || carry != 0) return Damaged();
  return Emit(header);
}

Status PackSplicer::Finish() {
  if (entries_.count() == 0) return {};
  if (!header_passed_ || received_.Value() != held_) return Damaged();
  return EmitEnd();
}

Status PackSplicer::WriteAlone(PackEntries& entries, Sink out) {
  PackSplicer splicer(entries, std::move(out));
  DOCEX_TRY(splicer.Write(PackHeader(0)));
  return splicer.EmitEnd();
}

Status PackSplicer::EmitEnd() {
  DOCEX_ASSIGN(const Input entries, entries_.Finish());
  // In steps, so that git reads one while we hash the next.
  constexpr size_t kStep = size_t{1} << 16;
  const ByteView bytes = entries.view();
  for (size_t done = 0; done < bytes.size(); done += kStep) {
    DOCEX_TRY(Emit(bytes.subspan(done, std::min(kStep, bytes.size() - done))));
  }
  return out_(emitted_.Value());
}

Status PackSplicer::Emit(ByteView bytes) {
  emitted_.Add(bytes);
  return out_(bytes);
}

}  // namespace docex::remote
