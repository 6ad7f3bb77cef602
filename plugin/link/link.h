// The framing between two docex programs: whole messages, and beside them one stream of bytes for
// git. docs/formats/protocol.md describes the bytes.
#pragma once

#include <mutex>

#include "docex/summary.h"
#include "plugin/io/stream.h"

namespace docex::link {

inline constexpr size_t kMaxFrameSize = size_t{1} << 16;

struct Frame {
  // The values are sent.
  enum class Kind : uint8_t {
    kLast = 0,     // The end of a message.
    kPart = 1,     // A piece of a message that goes on.
    kStream = 2,   // Bytes of the stream; none at its end.
    kFailure = 3,  // The peer gives up, and says why.
  };

  Kind kind = Kind::kLast;
  Bytes payload;
};

// Writes something to a sink.
using Producer = std::function<Status(const Sink&)>;

// One thread may read while any number write frames. Nothing that is read is trusted.
class Link {
 public:
  // The name of `in` is what errors call the peer.
  Link(StreamReader in, StreamWriter out);
  Link(const os::Pipe& end, const std::string& peer)
      : Link(StreamReader(end.reader.get(), peer), StreamWriter(end.writer.get(), peer)) {}
  Link(const Link&) = delete;

  // Both ends begin with this. False if the peer hung up; the errors are ReadGreeting's.
  Result<bool> Greet();
  // The version of the protocol that the greeting settled.
  int version() const { return version_; }
  // For a link that a relay feeds, in place of Greet.
  void set_version(int version) { version_ = version; }
  // Whether both ends can look inside zip, gzip and such files. docex 1.0 cannot.
  bool looks_inside() const { return version_ >= 2; }
  // The newest summaries that both ends read.
  Release release() const {
    return version_ >= 3 ? Release::k1_2 : looks_inside() ? Release::k1_1 : Release::k1_0;
  }
  // After Greet has met something else. The result is GreetingFollows's.
  bool SkipToGreeting();

  // Messages wait in a buffer until Flush.
  Status Send(ByteView message);
  // The message is what `produce` writes. If that fails, the message is left unfinished.
  Status SendFrom(const Producer& produce);
  Status Flush();
  // Send, then Flush.
  Status SendNow(ByteView message);
  // Copies the next message to `out`, and refuses one of over `limit` bytes.
  Status Receive(uint64_t limit, const Sink& out);
  Result<Bytes> Receive(uint64_t limit);

  // These two flush.
  Status WriteStream(ByteView bytes);
  Status EndStream();
  // The peer's stream. When a message comes while this waits, the handler must receive it.
  StreamReader& stream() { return stream_; }
  void OnMessage(std::function<Status()> handler) { on_message_ = std::move(handler); }

  // Makes `error` the result of the peer's next read, if it still listens.
  void SendFailure(const Error& error);
  // Why the peer stopped listening, if a write has failed and it said why. Otherwise `error`.
  Error Explain(const Error& error);

  // For a relay. Nothing at the end of the input.
  Result<std::optional<Frame>> ReadFrame();
  Status WriteFrame(Frame::Kind kind, ByteView payload);
  // Whether the peer has closed its end instead of sending more. Waits to find out.
  Result<bool> AtEnd();

  // The error for a peer that sent `what`.
  Error Violation(std::string_view what) const;
  // For the thread that reads. A message counts once it is received.
  uint64_t bytes_received() const {
    return in_.bytes_read() - (put_back_ ? put_back_->payload.size() : 0);
  }
  uint64_t bytes_sent();
  uint64_t bytes_carried() { return bytes_received() + bytes_sent(); }

 private:
  Result<Frame> NextFrame();
  Result<size_t> ReadStream(std::span<uint8_t> buffer);
  Status Enqueue(const Frame& frame);
  Status Written(const Status& status);
  Error Closed() const;
  Error Failure(ByteView payload) const;

  StreamReader in_;
  StreamReader stream_;
  int version_ = 1;
  std::function<Status()> on_message_;
  std::optional<Frame> put_back_;
  Bytes queued_;  // Stream bytes that have come and are not yet read.
  bool stream_ended_ = false;

  std::mutex writing_;
  StreamWriter out_;
  bool write_failed_ = false;
};

}  // namespace docex::link
