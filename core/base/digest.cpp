// The public SHA-256 and hexadecimal functions of docex/digest.h, on OpenSSL.
#include "docex/digest.h"

// The EVP interface would load OpenSSL's configuration and providers, which costs every run
// milliseconds; these functions reach the same assembly.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <algorithm>
#include <charconv>

namespace docex {

struct Digester::State {
  SHA256_CTX context;
};

Digester::Digester() : state_(std::make_unique<State>()) { SHA256_Init(&state_->context); }
Digester::Digester(Digester&&) noexcept = default;
Digester& Digester::operator=(Digester&&) noexcept = default;
Digester::~Digester() = default;

void Digester::Update(ByteView bytes) {
  SHA256_Update(&state_->context, bytes.data(), bytes.size());
}

Digest Digester::Finish() {
  Digest digest;
  SHA256_Final(digest.data(), &state_->context);
  return digest;
}

Digest Sha256(ByteView bytes) {
  Digester digester;
  digester.Update(bytes);
  return digester.Finish();
}

std::string ToHex(ByteView bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string hex(2 * bytes.size(), '\0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    hex[2 * i] = kDigits[bytes[i] >> 4];
    hex[2 * i + 1] = kDigits[bytes[i] & 15];
  }
  return hex;
}

std::optional<Bytes> FromHex(std::string_view hex) {
  if (hex.size() % 2 != 0) return std::nullopt;
  Bytes bytes(hex.size() / 2);
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char* digits = hex.data() + 2 * i;
    if (std::from_chars(digits, digits + 2, bytes[i], 16).ptr != digits + 2) return std::nullopt;
  }
  return bytes;
}

std::optional<Digest> ParseDigest(std::string_view hex) {
  const std::optional<Bytes> bytes = FromHex(hex);
  Digest digest;
  if (!bytes || bytes->size() != digest.size()) return std::nullopt;
  std::copy(bytes->begin(), bytes->end(), digest.begin());
  return digest;
}

}  // namespace docex
