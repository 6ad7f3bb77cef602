#include "plugin/io/stream.h"

#include <fmt/core.h>

#include <algorithm>

namespace docex {
namespace {

constexpr size_t kBufferSize = size_t{1} << 16;
constexpr size_t kMaxLineSize = size_t{1} << 20;

}  // namespace

StreamReader::StreamReader(int fd, std::string name)
    : source_([fd, name](std::span<uint8_t> buffer) { return ReadSome(fd, buffer, name); }),
      name_(std::move(name)) {}

Result<ByteView> StreamReader::Peek() {
  if (begin_ == end_ && source_) {
    buffer_.resize(kBufferSize);
    begin_ = end_ = 0;
    DOCEX_ASSIGN(end_, source_(buffer_));
  }
  return ByteView(buffer_).subspan(begin_, end_ - begin_);
}

void StreamReader::Skip(size_t size) {
  begin_ += size;
  bytes_read_ += size;
}

Status StreamReader::Copy(uint64_t size, const Sink& out) {
  while (size > 0) {
    DOCEX_ASSIGN(ByteView piece, Peek());
    if (piece.empty()) return EndedEarly();
    piece = piece.first(std::min<uint64_t>(size, piece.size()));
    Skip(piece.size());
    size -= piece.size();
    DOCEX_TRY(out(piece));
  }
  return {};
}

Status StreamReader::CopyRest(const Sink& out) {
  for (;;) {
    DOCEX_ASSIGN(const ByteView piece, Peek());
    if (piece.empty()) return {};
    Skip(piece.size());
    DOCEX_TRY(out(piece));
  }
}

Result<std::string> StreamReader::Read(uint64_t size) {
  std::string text;
  DOCEX_TRY(Copy(size, [&](ByteView piece) {
    text += AsText(piece);
    return Status();
  }));
  return text;
}

Result<std::optional<std::string>> StreamReader::ReadLine(char terminator) {
  std::optional<std::string> line;
  for (;;) {
    DOCEX_ASSIGN(const ByteView piece, Peek());
    if (piece.empty()) {
      if (line) return EndedEarly();
      return line;
    }
    if (!line) line.emplace();
    const size_t end = AsText(piece).find(terminator);
    *line += AsText(piece).substr(0, end);
    if (line->size() > kMaxLineSize) {
      return Error{Fault::kCorrupt, fmt::format("{} sent a line of over 1 MiB", name_)};
    }
    const bool complete = end != std::string_view::npos;
    Skip(complete ? end + 1 : piece.size());
    if (complete) return line;
  }
}

Error StreamReader::EndedEarly() const {
  return {Fault::kIo, fmt::format("{} stopped in the middle of a message", name_)};
}

Status StreamWriter::Write(ByteView bytes) {
  bytes_written_ += bytes.size();
  if (buffer_.size() + bytes.size() > kBufferSize) DOCEX_TRY(Flush());
  if (bytes.size() > kBufferSize) return WriteAll(fd_, bytes, name_);
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
  return {};
}

Status StreamWriter::Flush() {
  Status status = WriteAll(fd_, buffer_, name_);
  buffer_.clear();
  return status;
}

}  // namespace docex
