// Drives zstd's streaming interface a piece at a time, so that a sink can stop the work early.
#include "core/base/compression.h"

#include <zstd.h>

#include <algorithm>
#include <memory>

#include "core/base/bits.h"
#include "core/base/parallel.h"
#include "docex/wire.h"

namespace docex {
namespace {

constexpr size_t kPieceSize = size_t{1} << 17;
// Bounds what a forged frame can make the reader allocate.
constexpr int kMaxWindowLog = 25;
// From this size on, a frame is made in jobs. Their bytes do not depend on the number of threads.
constexpr size_t kParallelSize = size_t{16} << 20;
constexpr unsigned kMaxWorkers = 3;

using Compressor = std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)>;
using Decompressor = std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)>;

Compressor NewCompressor() {
  Compressor context(ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  return context;
}

Decompressor NewDecompressor() {
  Decompressor context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  return context;
}

Error CannotCompress(size_t code) {
  return {Fault::kIo, std::string("cannot compress: ") + ZSTD_getErrorName(code)};
}

Error Damaged() { return {Fault::kCorrupt, "its compressed data is damaged"}; }

void Configure(ZSTD_CCtx* context, uint64_t size, const Compression& how) {
  ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, how.level);
  ZSTD_CCtx_setParameter(context, ZSTD_c_contentSizeFlag, 0);
  ZSTD_CCtx_setPledgedSrcSize(context, size);
  if (how.parallel && how.prefix.empty() && size >= kParallelSize) {
    const unsigned workers = std::min(WorkersFor(size), kMaxWorkers);
    ZSTD_CCtx_setParameter(context, ZSTD_c_nbWorkers, static_cast<int>(workers));
    // Each job sees a whole window of the one before, so that jobs cost no bytes.
    ZSTD_CCtx_setParameter(context, ZSTD_c_overlapLog, 9);
  }
  if (!how.prefix.empty()) {
    const int window = std::clamp(CeilLog2(how.prefix.size() + size), 10, kMaxWindowLog);
    ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, window);
    ZSTD_CCtx_refPrefix(context, how.prefix.data(), how.prefix.size());
  }
}

bool FitsIn(ByteView data, const Compression& how, uint64_t limit) {
  const Sink count = [&limit](ByteView piece) -> Status {
    if (piece.size() > limit) return Error{Fault::kUsage, "over the limit"};
    limit -= piece.size();
    return {};
  };
  return Compress(data, how, count).ok();
}

}  // namespace

Status Compress(std::span<const ByteView> parts, const Compression& how, const Sink& out) {
  const Compressor context = NewCompressor();
  uint64_t size = 0;
  for (const ByteView part : parts) size += part.size();
  Configure(context.get(), size, how);
  Bytes buffer(std::min(ZSTD_CStreamOutSize(), ZSTD_compressBound(size)));
  uint64_t done = 0;
  const auto feed = [&](ByteView piece, ZSTD_EndDirective directive) -> Status {
    ZSTD_inBuffer input{piece.data(), piece.size(), 0};
    for (bool more = true; more;) {
      ZSTD_outBuffer output{buffer.data(), buffer.size(), 0};
      const size_t pending = ZSTD_compressStream2(context.get(), &output, &input, directive);
      if (ZSTD_isError(pending) != 0) return CannotCompress(pending);
      if (output.pos > 0) DOCEX_TRY(out({buffer.data(), output.pos}));
      more = directive == ZSTD_e_end ? pending != 0 : input.pos < input.size;
    }
    done += piece.size();
    if (how.progress && size > 0) how.progress(static_cast<double>(done) / size);
    return {};
  };
  for (const ByteView part : parts) {
    for (size_t at = 0; at < part.size(); at += kPieceSize) {
      DOCEX_TRY(feed(part.subspan(at, std::min(kPieceSize, part.size() - at)), ZSTD_e_continue));
    }
  }
  return feed({}, ZSTD_e_end);
}

bool CompressesTo(ByteView data, uint64_t limit, const Compression& how) {
  // One thread gives up sooner, and its frame is about the same size.
  const uint64_t lenient = limit + std::min<uint64_t>(limit, data.size()) / 8;
  const Compression alone{.level = how.level, .parallel = false};
  if (data.size() >= kParallelSize && !FitsIn(data, alone, lenient)) return false;
  return FitsIn(data, how, limit);
}

Status Decompress(ByteView frame, uint64_t size, ByteView prefix, const Sink& out) {
  const Decompressor context = NewDecompressor();
  ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax, kMaxWindowLog);
  ZSTD_DCtx_refPrefix(context.get(), prefix.data(), prefix.size());
  Bytes buffer(std::min<uint64_t>(kPieceSize - 1, size) + 1);
  ZSTD_inBuffer input{frame.data(), frame.size(), 0};
  for (size_t pending = 1; pending != 0;) {
    ZSTD_outBuffer output{buffer.data(), buffer.size(), 0};
    const size_t before = input.pos;
    pending = ZSTD_decompressStream(context.get(), &output, &input);
    const bool stuck = pending != 0 && output.pos == 0 && input.pos == before;
    if (ZSTD_isError(pending) != 0 || stuck || output.pos > size) return Damaged();
    size -= output.pos;
    DOCEX_TRY(out({buffer.data(), output.pos}));
  }
  if (size != 0 || input.pos != input.size) return Damaged();
  return {};
}

Result<Bytes> CompressAfter(ByteView prefix, ByteView data, int level, Reach reach) {
  Compressor context = NewCompressor();
  const auto set = [&](ZSTD_cParameter name, int value) {
    ZSTD_CCtx_setParameter(context.get(), name, value);
  };
  const int window = std::max(10, CeilLog2(prefix.size() + data.size()));
  set(ZSTD_c_compressionLevel, level);
  set(ZSTD_c_contentSizeFlag, 0);
  set(ZSTD_c_windowLog, window);
  // A level's own tables forget what lies far back, and the old version of a passage does.
  if (reach == Reach::kShortMatches) {
    set(ZSTD_c_enableLongDistanceMatching, 1);
    set(ZSTD_c_ldmMinMatch, 20);
    set(ZSTD_c_ldmHashLog, std::min(window - 3, 21));
    set(ZSTD_c_ldmHashRateLog, std::max(3, window - 21));
  } else if (window > (level < 12 ? 17 : 20)) {
    set(ZSTD_c_enableLongDistanceMatching, 1);
    // With its defaults, it often settles for the wrong one of many similar records.
    set(ZSTD_c_ldmMinMatch, 128);
    set(ZSTD_c_ldmBucketSizeLog, 5);
  }
  if (level >= 12) set(ZSTD_c_hashLog, std::clamp(window - 3, std::min(window, 18), 22));
  if (level == 12) set(ZSTD_c_searchLog, 5);
  ZSTD_CCtx_refPrefix(context.get(), prefix.data(), prefix.size());
  // Most of this room is never touched.
  const size_t room = ZSTD_compressBound(data.size());
  const auto frame = std::make_unique_for_overwrite<uint8_t[]>(room);
  const size_t size = ZSTD_compress2(context.get(), frame.get(), room, data.data(), data.size());
  if (ZSTD_isError(size) != 0) return CannotCompress(size);
  context.reset();
  return Bytes(frame.get(), frame.get() + size);
}

bool DecompressAfter(ByteView prefix, ByteView frame, std::span<uint8_t> out) {
  const Decompressor context = NewDecompressor();
  ZSTD_DCtx_refPrefix(context.get(), prefix.data(), prefix.size());
  // The library also takes its formats of before 2016, which not every build of it has.
  return frame.size() > 4 && ByteReader(frame).Fixed(4) == ZSTD_MAGICNUMBER &&
         ZSTD_findFrameCompressedSize(frame.data(), frame.size()) == frame.size() &&
         ZSTD_decompressDCtx(context.get(), out.data(), out.size(), frame.data(), frame.size()) ==
             out.size();
}

}  // namespace docex
