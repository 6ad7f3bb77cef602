#include "plugin/git/object_hash.h"

// As in core/base/digest.cpp. Builds for Windows and macOS have no more of OpenSSL than these.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

namespace docex {

struct ObjectHash::State {
  bool is_sha256;
  SHA_CTX sha1;
  SHA256_CTX sha256;
};

ObjectHash::ObjectHash(bool sha256) : state_(std::make_unique<State>()) {
  state_->is_sha256 = sha256;
  SHA1_Init(&state_->sha1);
  SHA256_Init(&state_->sha256);
}

ObjectHash::~ObjectHash() = default;

ObjectHash& ObjectHash::Add(ByteView bytes) {
  if (state_->is_sha256) {
    SHA256_Update(&state_->sha256, bytes.data(), bytes.size());
  } else {
    SHA1_Update(&state_->sha1, bytes.data(), bytes.size());
  }
  return *this;
}

Bytes ObjectHash::Value() const {
  State copy = *state_;
  Bytes value(copy.is_sha256 ? SHA256_DIGEST_LENGTH : SHA_DIGEST_LENGTH);
  if (copy.is_sha256) {
    SHA256_Final(value.data(), &copy.sha256);
  } else {
    SHA1_Final(value.data(), &copy.sha1);
  }
  return value;
}

}  // namespace docex
