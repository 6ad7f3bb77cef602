// The messages in which a sender names its files and a receiver picks their old versions.
#pragma once

#include <optional>
#include <string>

#include "docex/bytes.h"

namespace docex::link {

inline constexpr size_t kMaxOffers = 16384;
inline constexpr size_t kMaxOfferedPathSize = 1024;
// No message of offers is longer.
inline constexpr uint64_t kMaxOfferMessageSize = kMaxOffers * (kMaxOfferedPathSize + 128);

// A file's content, as a store knows it.
struct FileVersion {
  std::string id;  // 40 or 64 hexadecimal digits, the same number throughout a transfer.
  uint64_t size = 0;
  std::string path;  // Only a hint, and may be empty.

  bool operator==(const FileVersion&) const = default;
};

struct Offer : FileVersion {
  std::string previous;  // The id of the version before this one, if the sender knows it.

  bool operator==(const Offer&) const = default;
};

struct Choice {
  // The values are sent.
  enum class Kind : uint8_t {
    kDecline = 0,   // It has no old version: let the file travel some other way.
    kHave = 1,      // It has this very version.
    kWhole = 2,     // It has no old version, and wants the file all the same.
    kPrevious = 3,  // The old version is the one that the offer named.
    kOther = 4,     // The old version is `base`.
    kSample = 5,    // It needs samples of the file to decide.
  };

  Kind kind = Kind::kDecline;
  std::string base;  // For kOther.

  bool operator==(const Choice&) const = default;
};

struct ChosenFile {
  FileVersion version;
  std::string base;  // Empty if it travels whole; its own id if the receiver has it.
};

// The offers that their final choices do not decline.
std::vector<ChosenFile> ChosenFiles(const std::vector<Offer>& offers,
                                    const std::vector<Choice>& choices);

// There must be 1 to kMaxOffers offers. A longer path than kMaxOfferedPathSize loses its front.
Bytes EncodeOffers(const std::vector<Offer>& offers);
std::optional<std::vector<Offer>> DecodeOffers(ByteView message);

Bytes EncodeChoices(const std::vector<Choice>& choices);
// Reads exactly `count` choices, whose ids have `id_digits` digits.
std::optional<std::vector<Choice>> DecodeChoices(ByteView message, size_t count, size_t id_digits);

}  // namespace docex::link
