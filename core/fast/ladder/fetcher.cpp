#include "core/fast/ladder/fetcher.h"

namespace docex::fast {

Error Mismatched() { return {Fault::kCorrupt, "the file does not match its published file"}; }

Result<ByteView> Fetcher::Load(Range range) {
  Bytes bytes;
  DOCEX_TRY(
      source_.Read(RangeSource::Part::kPublished, range.begin, range.size(), AppendTo(bytes)));
  return ByteView(loaded_.emplace_back(range.begin, std::move(bytes)).second);
}

std::optional<ByteView> Fetcher::Loaded(Range range) const {
  for (const auto& [offset, bytes] : loaded_) {
    if (offset <= range.begin && range.end <= offset + bytes.size()) {
      return ByteView(bytes).subspan(range.begin - offset, range.size());
    }
  }
  return std::nullopt;
}

std::vector<Range> Fetcher::Requests(std::span<const Range> holes) const {
  std::vector<Range> requests;
  for (const Range& hole : holes) {
    if (!requests.empty() && hole.begin - requests.back().end <= request_cost_) {
      requests.back().end = hole.end;
    } else {
      requests.push_back(hole);
    }
  }
  return requests;
}

uint64_t Fetcher::CostOf(std::span<const Range> holes) const {
  const std::vector<Range> requests = Requests(holes);
  return TotalSize(requests) + requests.size() * request_cost_;
}

Status Fetcher::Copy(std::span<const Range> holes, const Sink& out) {
  for (const Range& request : Requests(holes)) {
    uint64_t position = request.begin;
    const Sink pick = [&](ByteView bytes) -> Status {
      const uint64_t end = position + bytes.size();
      while (!holes.empty() && holes[0].begin < end) {
        const uint64_t from = std::max(position, holes[0].begin);
        DOCEX_TRY(out(bytes.subspan(from - position, std::min(end, holes[0].end) - from)));
        if (holes[0].end > end) break;
        holes = holes.subspan(1);
      }
      position = end;
      return {};
    };
    DOCEX_TRY(source_.Read(RangeSource::Part::kFile, request.begin, request.size(), pick));
    if (position != request.end) return Mismatched();
  }
  return {};
}

}  // namespace docex::fast
