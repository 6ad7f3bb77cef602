// Pull from start to end: read the header, find what the old file holds, and write the new one.
#include <fmt/core.h>

#include "core/base/digest_pipe.h"
#include "core/base/progress.h"
#include "core/fast/ladder/descent.h"

namespace docex {

Status Pull(ByteView old, RangeSource& source, const PullOptions& options, const Sink& out) {
  fast::Fetcher fetcher(source, options.request_cost);
  DOCEX_ASSIGN(const ByteView start, fetcher.Load({0, fast::kMaxLadderHeader}));
  DOCEX_ASSIGN(const fast::Ladder ladder, fast::Ladder::Read(start));
  if (options.digest && *options.digest != ladder.digest) {
    return Error{Fault::kUsage,
                 fmt::format("the published file has SHA-256 {}, not the {} asked for",
                             ToHex(ladder.digest), ToHex(*options.digest))};
  }
  DOCEX_ASSIGN(const ByteView written,
               options.resume ? options.resume(ladder.digest) : Result<ByteView>(ByteView()));
  if (written.size() > ladder.file_size) return fast::Mismatched();
  if (options.admit) DOCEX_TRY(options.admit(ladder.file_size));
  if (options.use_compressed_copy) fetcher.AllowCopy(ladder);

  const bool current = old.size() == ladder.file_size && Sha256(old) == ladder.digest;
  fast::Descent descent(old, written, ladder, fetcher);
  if (!current) DOCEX_TRY(descent.Run(Stage(options.progress, 0, 0.3)));

  // What was written before goes through the digest, but not to `out`.
  const auto whole_file = [&](const Sink& sink) -> Status {
    DOCEX_TRY(sink(written));
    return current ? sink(old.subspan(written.size())) : descent.WriteRest(sink);
  };
  uint64_t to_skip = written.size();
  const Sink rest_to_out = [&](ByteView piece) {
    const uint64_t skipped = std::min<uint64_t>(to_skip, piece.size());
    to_skip -= skipped;
    return out(piece.subspan(skipped));
  };
  DOCEX_ASSIGN(const Digest digest, WriteDigested(ladder.file_size, whole_file, rest_to_out,
                                                  Stage(options.progress, 0.3, 1)));
  return digest == ladder.digest ? Status() : fast::Mismatched();
}

}  // namespace docex
