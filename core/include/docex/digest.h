// SHA-256, by which every result is checked.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "docex/bytes.h"

namespace docex {

using Digest = std::array<uint8_t, 32>;

// Digests bytes that arrive in pieces.
class Digester {
 public:
  Digester();
  Digester(Digester&&) noexcept;
  Digester& operator=(Digester&&) noexcept;
  ~Digester();

  void Update(ByteView bytes);
  // Call once, after the last Update.
  Digest Finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

Digest Sha256(ByteView bytes);

// Lower-case hexadecimal.
std::string ToHex(ByteView bytes);
// Reads hexadecimal of either case; nothing if `hex` is anything else.
std::optional<Bytes> FromHex(std::string_view hex);
// Reads exactly 64 hexadecimal digits.
std::optional<Digest> ParseDigest(std::string_view hex);

}  // namespace docex
