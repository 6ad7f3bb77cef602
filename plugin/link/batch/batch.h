// Carries a batch of files over a link, in shared round trips. A file travels as one summary if the
// sender holds the receiver's old version too, and otherwise by a live exchange.
//
// The two sides take turns, the sender first, and each turn has one message for every file that is
// not yet done.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "docex/exchange.h"
#include "docex/inside.h"
#include "plugin/io/input.h"
#include "plugin/link/link.h"

namespace docex::link {

using Content = std::shared_ptr<const Input>;
using Loader = std::function<Result<Content>()>;

inline Result<Content> Share(Result<Input> input) {
  if (!input.ok()) return input.error();
  return std::make_shared<const Input>(*std::move(input));
}

// A sender opens a live exchange with an empty message, or with this if its file is a container.
inline constexpr std::array<uint8_t, 1> kPackedOpening = {1};

// The first byte of each of the receiver's messages. The values are sent.
enum class Reply : uint8_t {
  kDone = 0,
  kRequest = 1,  // A request of the live exchange follows.
  kWhole = 2,    // The file could not be rebuilt: send it whole.
  kInside = 3,   // A request of the live exchange that looks inside follows.
};

// An opening, the live exchange, and one more for a file that could not be rebuilt.
inline int MaxTurns(const Link& link) {
  return 1 + (link.looks_inside() ? kMaxInsideRounds : kMaxExchangeRounds) + 1;
}

// No message from the sender of a file of this size is longer.
constexpr uint64_t MessageLimit(uint64_t file_size) { return 2 * file_size + (1U << 20); }

// Nor one from its receiver. A request has under three bits for each block of four bytes or more.
// Inside a file there are more blocks, but the sender gives up before their hashes outgrow the
// file.
constexpr uint64_t ReplyLimit(uint64_t file_size, bool inside) {
  return std::min<uint64_t>(inside ? file_size : file_size / 8, 16U << 20) + 64;
}

// For a progress bar. The number of turns is not known ahead, so each fills a part of what is left.
inline double ShareDone(int turns, size_t files_served, size_t files) {
  return 1 - 1 / (1 + turns + static_cast<double>(files_served) / static_cast<double>(files));
}

struct Outgoing {
  Loader load;
  // The receiver's old version, which may be empty. Not set if the sender does not hold it.
  Loader load_old;
  bool opened = false;           // Whether a message outside the batch has stood for its opening.
  uint64_t round_trip_cost = 0;  // As ExchangeSender takes it.
};

// Returns how many round trips it took, once the receiver has kept every file.
Result<int> SendFiles(Link& link, const std::vector<Outgoing>& files,
                      const Progress& progress = {});

struct Incoming {
  uint64_t size = 0;  // A file of any other size is refused.
  // The old version is this earlier file of the batch, or else what `load_old` gives.
  std::optional<size_t> follows;
  Loader load_old;
  // Stores what `rebuild` writes. If that fails, it must keep nothing and return the error; it may
  // then be called again. It returns the content, if another file can follow this one.
  std::function<Result<Content>(const Producer& rebuild, ByteView old)> keep;
  // Set if a message outside the batch has stood for its opening: whether that was the packed one.
  std::optional<bool> opened_packed;
};

// Returns how many round trips it took.
Result<int> ReceiveFiles(Link& link, const std::vector<Incoming>& files,
                         const Progress& progress = {});

}  // namespace docex::link
