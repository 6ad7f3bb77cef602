// Byte ranges of a published file and of its file, read from a static web server.
#pragma once

#include "plugin/web/transfer.h"

namespace docex {

// Asks for single ranges, several at a time, and tells Pull what a round trip is worth. It does not
// notice a file being replaced: ETags differ between the servers behind one name, so only the
// digest can tell.
class WebSource : public RangeSource {
 public:
  // `client` must outlive the source.
  WebSource(HttpClient& client, WebSourceOptions options);

  Status Read(Part part, uint64_t offset, uint64_t size, const Sink& out) override;
  Status ReadRanges(std::span<const PartRange> ranges, const RangeSink& out) override;
  Observations Observed() const override;

  // Whether a read has failed because the server ignored its range.
  bool refused_ignored_range() const { return site_.refused_ignored_range; }
  // Whether any tables or frames of the published file have been asked for.
  bool read_past_header() const { return read_past_header_; }

 private:
  uint64_t Overlap() const;

  HttpClient& client_;
  Site site_;
  bool read_past_header_ = false;
};

}  // namespace docex
