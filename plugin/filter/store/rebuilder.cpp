// A summary that fails here was checked when it was stored, so it is the blob that is at fault.
#include "plugin/filter/store/rebuilder.h"

#include <fmt/core.h>

#include "docex/summary.h"
#include "plugin/io/spool.h"

namespace docex {
namespace {

Status BlameTheBlob(const Status& applied) {
  if (applied.ok() || applied.error().fault != Fault::kTooManyChanges) return applied;
  return DamagedBlob("it does not fit its base");
}

}  // namespace

Status Rebuilder::Add(const StoredHeader& header, ByteView summary,
                      const std::function<void()>& unpacked) {
  DOCEX_ASSIGN(const SummaryInfo info, Inspect(summary));
  if (info.digest != header.digest || info.file_size != header.file_size) {
    return DamagedBlob("its summary is of another file");
  }
  if (LooksInside(summary)) {
    if (!unpacked_) {
      DOCEX_TRY(unpacked_.emplace(current_, folder_).Unpack(info.scheme));
      if (unpacked) unpacked();
    }
    ahead_ = true;
    return BlameTheBlob(unpacked_->Add(summary));
  }
  // The paper's decoders can take far longer than a checkout should.
  if (IsFromPaper(info.scheme)) {
    return DamagedBlob(fmt::format("the filter does not use scheme '{}'", SchemeName(info.scheme)));
  }
  DOCEX_TRY(Pack());
  return Replace([&](const Sink& out) { return Apply(current_, summary, out); });
}

Result<Input> Rebuilder::Finish() {
  DOCEX_TRY(Pack());
  return std::move(*owned_);
}

Status Rebuilder::Pack() {
  if (!ahead_) return {};
  return Replace([this](const Sink& out) { return unpacked_->Finish(out); });
}

Status Rebuilder::Replace(const std::function<Status(const Sink&)>& write) {
  Spool next(folder_);
  DOCEX_TRY(BlameTheBlob(write(next.sink())));
  unpacked_.reset();
  ahead_ = false;
  DOCEX_ASSIGN(Input version, next.Finish());
  owned_ = std::make_shared<Input>(std::move(version));
  current_ = owned_->view();
  return {};
}

}  // namespace docex
