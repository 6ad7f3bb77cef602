// One edit changes all the rest of a deflate stream, but only one place in its plain bytes. So we
// summarize a container's *content*: the plain bytes of its streams, then the *rest* of its bytes,
// then a table of how the two interleave. A stream that is a container itself is expanded in turn.
//
// The receiver expands its old file by the same rules, which are therefore part of the format.
#pragma once

#include <memory>

#include "core/inside/deflate/reader.h"
#include "docex/summary.h"

namespace docex::inside {

// A jar in a war in a tar.gz is three deep. Deeper streams, and later ones, stay as they are.
inline constexpr int kMaxDepth = 4;
inline constexpr size_t kMaxStreams = size_t{1} << 17;

// The most plain bytes that the streams of a file may have together. Past it, nothing is expanded.
constexpr uint64_t MaxPlainSize(uint64_t file_size) {
  return std::min(uint64_t{16} << 30, (uint64_t{32} << 20) + 256 * file_size);
}
constexpr uint64_t MaxContentSize(uint64_t file_size) {
  return file_size + MaxPlainSize(file_size);
}

// A zlib stream may stand in its container in another form. Such a one is never nested.
enum class Wrapping : uint8_t { kNone, kPng, kAscii85 };

// A stream as it stands in its container.
struct Original {
  ByteView packed;  // With its wrapping.
  ByteView joined;  // If it is wrapped, the zlib stream.
  ByteView plain;   // Only if it is nested; otherwise that is its content.
  std::vector<deflate::Place> cuts;
};

struct Stream {
  uint64_t gap = 0;  // The bytes of its container's rest since the stream before.
  Wrapping wrapping = Wrapping::kNone;
  bool nested = false;  // Whether it holds streams itself.
  ByteView content;
  ByteView rest;   // If it is nested.
  size_t end = 0;  // The index of the first later stream that is not inside it.

  // The two ways to write it again. An expanded file has the first. A received one has the first
  // for a stream that it copies, and the second for the others.
  std::shared_ptr<const Original> original;
  ByteView record;

  // These need the original.
  ByteView plain() const { return nested ? original->plain : content; }
  ByteView deflated() const;
};

struct Expansion {
  ByteView content;
  ByteView rest;
  std::vector<Stream> streams;  // In order, each before those inside it.
  // What the views lead into, beside the file that was expanded.
  std::shared_ptr<const LargeBuffer> content_buffer;
  std::vector<std::shared_ptr<const LargeBuffer>> buffers;
};

// Whether Expand might find a stream. Far quicker than that, and it needs no disk.
bool MayHoldStreams(ByteView file);
// The same for a stream near the start, in a time that does not grow with the file.
bool StartsAsContainer(ByteView file);

// A file without streams, or past a limit, is its own content. Fails only for lack of room in
// `folder`, which is as for LargeBuffer. The rules of kTailoredInside add ASCII85 to kInside's.
Result<Expansion> Expand(ByteView file, const std::string& folder, Scheme rules = Scheme::kInside);

// Reads the tables of a content that has streams. They have no way yet to be written again.
Result<Expansion> ParseContent(std::shared_ptr<const LargeBuffer> content);

// For each stream of `file`, its *twin*: the index of the first stream of `old` with the same
// content, if there is one. An unchanged member is copied from its twin, and need not be predicted.
std::vector<std::optional<size_t>> FindTwins(const Expansion& file, const Expansion& old);

}  // namespace docex::inside
