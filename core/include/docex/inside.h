// Looking inside zip, gzip, PNG and other files that hold deflate streams. Summarize and Apply do
// so by themselves. This is for a caller that compares such files, keeps chains of summaries, or
// runs a live exchange.
#pragma once

#include <memory>
#include <string>

#include "docex/summary.h"

namespace docex {

// Calls `use` with the file's content: the same bytes with their deflate streams unpacked, in which
// near versions look alike. A file that has none, or that there is no room to unpack in
// `temporary_folder` (by default $TMPDIR), is its own content.
void WithContent(ByteView file, const std::function<void(ByteView content)>& use,
                 const std::string& temporary_folder = {});

// Whether a summary has one of the two schemes that look inside, going by its first five bytes.
bool LooksInside(ByteView summary_start);

// Applies several such summaries, each to the result of the one before. The versions in between
// stay unpacked, so it takes little longer than applying the last alone.
class InsideChain {
 public:
  // `old` must outlive the chain.
  explicit InsideChain(ByteView old, std::string temporary_folder = {});
  // A copy shares the unpacked bytes, and goes on by itself.
  InsideChain(const InsideChain& other);
  InsideChain(InsideChain&&) noexcept;
  InsideChain& operator=(InsideChain&&) noexcept;
  ~InsideChain();

  // Unpacks the old file as a first summary of this scheme would, so that copies need not.
  Status Unpack(Scheme scheme);
  // The bytes that the latest version unpacks to.
  uint64_t content_size() const;

  // Fails as Apply does, and with kUsage for another scheme. A summary that does not fit may go
  // unnoticed until Finish.
  Status Add(ByteView summary);
  // Writes the last summary's file. What `out` got is the file only if this succeeds.
  Status Finish(const Sink& out);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// No exchange that looks inside takes more answers than this.
inline constexpr int kMaxInsideRounds = 40;

// The live exchange of docex/exchange.h, run on the files' contents. It is used in the same way,
// but its messages are its own. Either end turns to the plain files where looking inside cannot
// pay.
class InsideSender {
 public:
  // Whether `file` holds a deflate stream near its start. Then looking inside may pay even if the
  // receiver's file holds none.
  static bool Suits(ByteView file);

  explicit InsideSender(ByteView file);
  InsideSender(ByteView file, uint64_t round_trip_cost);
  InsideSender(InsideSender&&) noexcept;
  InsideSender& operator=(InsideSender&&) noexcept;
  ~InsideSender();

  Status Answer(ByteView request, const Sink& out);

 private:
  class State;
  std::unique_ptr<State> state_;
};

class InsideReceiver {
 public:
  // Whether `old` seems to hold a deflate stream. If not, a plain exchange does as well.
  static bool Suits(ByteView old);

  explicit InsideReceiver(ByteView old);
  InsideReceiver(InsideReceiver&&) noexcept;
  InsideReceiver& operator=(InsideReceiver&&) noexcept;
  ~InsideReceiver();

  Bytes Start();
  Result<std::optional<Bytes>> Accept(ByteView answer);
  uint64_t file_size() const;
  Status Finish(const Sink& out);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace docex
