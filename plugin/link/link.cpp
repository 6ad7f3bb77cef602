#include "plugin/link/link.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "docex/wire.h"
#include "plugin/io/text.h"
#include "plugin/link/greeting.h"

namespace docex::link {
namespace {

constexpr int kKindBits = 2;
constexpr size_t kMaxHeaderSize = 3;
// While messages pass, git sends only a few lines and its keep-alives.
constexpr size_t kMaxQueuedSize = size_t{16} << 20;

// A fault's place here is its number on the link.
constexpr std::array kFaults{Fault::kIo, Fault::kUsage, Fault::kTooManyChanges, Fault::kCorrupt,
                             Fault::kUnknownVersion};

}  // namespace

Link::Link(StreamReader in, StreamWriter out)
    : in_(std::move(in)),
      stream_([this](std::span<uint8_t> buffer) { return ReadStream(buffer); }, in_.name()),
      out_(std::move(out)) {}

Result<bool> Link::Greet() {
  // A peer that is gone may have spoken first, so what it sent decides.
  if (out_.Write(Greeting()).ok()) static_cast<void>(Flush());
  DOCEX_ASSIGN(const std::optional<int> version, ReadGreeting(in_));
  version_ = version.value_or(version_);
  return version.has_value();
}

bool Link::SkipToGreeting() { return GreetingFollows(in_); }

Status Link::Send(ByteView message) {
  return SendFrom([&](const Sink& out) { return out(message); });
}

Status Link::SendFrom(const Producer& produce) {
  Bytes frame;
  const Sink fill = [&](ByteView piece) -> Status {
    while (frame.size() + piece.size() > kMaxFrameSize) {
      const size_t room = kMaxFrameSize - frame.size();
      PutBytes(frame, piece.first(room));
      piece = piece.subspan(room);
      DOCEX_TRY(WriteFrame(Frame::Kind::kPart, frame));
      frame.clear();
    }
    PutBytes(frame, piece);
    return {};
  };
  DOCEX_TRY(produce(fill));
  return WriteFrame(Frame::Kind::kLast, frame);
}

Status Link::Flush() {
  const std::lock_guard lock(writing_);
  return Written(out_.Flush());
}

Status Link::SendNow(ByteView message) {
  DOCEX_TRY(Send(message));
  return Flush();
}

Status Link::Receive(uint64_t limit, const Sink& out) {
  for (uint64_t size = 0;;) {
    if (stream_ended_) return Closed();
    DOCEX_ASSIGN(const Frame frame, NextFrame());
    if (frame.kind == Frame::Kind::kStream) {
      DOCEX_TRY(Enqueue(frame));
      continue;
    }
    size += frame.payload.size();
    if (size > limit) return Violation(fmt::format("a message past its limit of {} bytes", limit));
    DOCEX_TRY(out(frame.payload));
    if (frame.kind == Frame::Kind::kLast) return {};
  }
}

Result<Bytes> Link::Receive(uint64_t limit) {
  Bytes message;
  DOCEX_TRY(Receive(limit, AppendTo(message)));
  return message;
}

Status Link::WriteStream(ByteView bytes) {
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), kMaxFrameSize);
    DOCEX_TRY(WriteFrame(Frame::Kind::kStream, bytes.first(size)));
    bytes = bytes.subspan(size);
  }
  return Flush();
}

Status Link::EndStream() {
  DOCEX_TRY(WriteFrame(Frame::Kind::kStream, {}));
  return Flush();
}

Result<size_t> Link::ReadStream(std::span<uint8_t> buffer) {
  while (queued_.empty() && !stream_ended_) {
    DOCEX_ASSIGN(Frame frame, NextFrame());
    if (frame.kind == Frame::Kind::kStream) {
      DOCEX_TRY(Enqueue(frame));
      continue;
    }
    if (!on_message_) return Violation("a message out of turn");
    put_back_ = std::move(frame);
    DOCEX_TRY(on_message_());
  }
  const size_t size = std::min(buffer.size(), queued_.size());
  std::copy_n(queued_.begin(), size, buffer.begin());
  queued_.erase(queued_.begin(), queued_.begin() + size);
  return size;
}

Status Link::Enqueue(const Frame& frame) {
  if (queued_.size() + frame.payload.size() > kMaxQueuedSize) {
    return Violation("over 16 MiB out of turn");
  }
  PutBytes(queued_, frame.payload);
  stream_ended_ = frame.payload.empty();
  return {};
}

void Link::SendFailure(const Error& error) {
  Bytes payload{static_cast<uint8_t>(std::ranges::find(kFaults, error.fault) - kFaults.begin())};
  PutBytes(payload, AsBytes(std::string_view(error.message).substr(0, kMaxFrameSize - 1)));
  if (WriteFrame(Frame::Kind::kFailure, payload).ok()) static_cast<void>(Flush());
}

Error Link::Explain(const Error& error) {
  if (const std::lock_guard lock(writing_); !write_failed_) return error;
  for (;;) {
    Result<std::optional<Frame>> read = ReadFrame();
    const std::optional<Frame> frame = read.ok() ? *std::move(read) : std::nullopt;
    if (!frame) return error;
    if (frame->kind == Frame::Kind::kFailure) return Failure(frame->payload);
  }
}

Result<std::optional<Frame>> Link::ReadFrame() {
  if (put_back_) return std::exchange(put_back_, std::nullopt);
  Bytes header;
  while (header.empty() || (header.back() >= 0x80 && header.size() < kMaxHeaderSize)) {
    DOCEX_ASSIGN(const ByteView ahead, in_.Peek());
    if (ahead.empty() && header.empty()) return std::optional<Frame>();
    if (ahead.empty()) return Closed();
    header.push_back(ahead[0]);
    in_.Skip(1);
  }
  ByteReader reader(header);
  const uint64_t value = reader.Varint();
  const uint64_t size = value >> kKindBits;
  if (!reader.ok() || size > kMaxFrameSize) return Violation("a damaged frame");
  Frame frame{static_cast<Frame::Kind>(value % (1U << kKindBits))};
  if (!in_.Copy(size, AppendTo(frame.payload)).ok()) return Closed();
  return std::optional(std::move(frame));
}

Result<Frame> Link::NextFrame() {
  DOCEX_ASSIGN(std::optional<Frame> frame, ReadFrame());
  if (!frame) return Closed();
  if (frame->kind == Frame::Kind::kFailure) return Failure(frame->payload);
  return *std::move(frame);
}

Status Link::WriteFrame(Frame::Kind kind, ByteView payload) {
  Bytes header;
  PutVarint(header, payload.size() << kKindBits | static_cast<uint8_t>(kind));
  const std::lock_guard lock(writing_);
  DOCEX_TRY(Written(out_.Write(header)));
  return Written(out_.Write(payload));
}

Result<bool> Link::AtEnd() {
  DOCEX_ASSIGN(put_back_, ReadFrame());
  return !put_back_.has_value();
}

uint64_t Link::bytes_sent() {
  const std::lock_guard lock(writing_);
  return out_.bytes_written();
}

Status Link::Written(const Status& status) {
  if (status.ok()) return {};
  write_failed_ = true;
  return Closed();
}

Error Link::Violation(std::string_view what) const {
  return {Fault::kCorrupt, fmt::format("{} sent {}; try again", in_.name(), what)};
}

Error Link::Closed() const {
  return {Fault::kIo, fmt::format("lost the connection to {}; try again", in_.name())};
}

Error Link::Failure(ByteView payload) const {
  ByteReader reader(payload);
  const size_t number = reader.Byte();
  const std::string message = Escaped(AsText(reader.TakeRest()));
  return Error{number < kFaults.size() ? kFaults[number] : Fault::kIo, message}.About(in_.name());
}

}  // namespace docex::link
