#include "core/base/compression.h"

#include <zstd.h>

#include <algorithm>
#include <memory>
#include <thread>

#include "core/base/bits.h"

namespace docex {
namespace {

constexpr size_t kPieceSize = size_t{1} << 20;
// Bounds what a forged frame can make the reader allocate.
constexpr int kMaxWindowLog = 25;
// From this size on, a frame is made in jobs. Their bytes do not depend on the number of threads.
constexpr size_t kParallelSize = size_t{16} << 20;
constexpr unsigned kMaxWorkers = 3;

Error Damaged() { return {Fault::kCorrupt, "its compressed data is damaged"}; }

void Configure(ZSTD_CCtx* context, ByteView data, int level, ByteView prefix) {
  ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, level);
  ZSTD_CCtx_setParameter(context, ZSTD_c_contentSizeFlag, 0);
  ZSTD_CCtx_setPledgedSrcSize(context, data.size());
  if (data.size() >= kParallelSize) {
    const unsigned workers = std::clamp(std::thread::hardware_concurrency(), 1U, kMaxWorkers);
    ZSTD_CCtx_setParameter(context, ZSTD_c_nbWorkers, static_cast<int>(workers));
    ZSTD_CCtx_setParameter(context, ZSTD_c_overlapLog, 7);
  }
  if (!prefix.empty()) {
    const int window = std::clamp(CeilLog2(prefix.size() + data.size()), 10, kMaxWindowLog);
    ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, window);
    ZSTD_CCtx_refPrefix(context, prefix.data(), prefix.size());
  }
}

}  // namespace

Status Compress(ByteView data, int level, ByteView prefix, const Sink& out,
                const Progress& progress) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  Configure(context.get(), data, level, prefix);
  Bytes buffer(std::min(kPieceSize, ZSTD_compressBound(data.size())));
  ZSTD_inBuffer input{data.data(), data.size(), 0};
  for (size_t pending = 1; pending != 0;) {
    ZSTD_outBuffer output{buffer.data(), buffer.size(), 0};
    pending = ZSTD_compressStream2(context.get(), &output, &input, ZSTD_e_end);
    if (ZSTD_isError(pending) != 0) {
      return Error{Fault::kIo, std::string("cannot compress: ") + ZSTD_getErrorName(pending)};
    }
    DOCEX_TRY(out({buffer.data(), output.pos}));
    if (progress && !data.empty()) progress(static_cast<double>(input.pos) / data.size());
  }
  return {};
}

Status Decompress(ByteView frame, uint64_t size, ByteView prefix, const Sink& out) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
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

}  // namespace docex
