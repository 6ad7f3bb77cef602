// The hash by which git names objects and checks packs.
#pragma once

#include <memory>

#include "docex/bytes.h"

namespace docex {

class ObjectHash {
 public:
  // SHA-1, unless `sha256`.
  explicit ObjectHash(bool sha256);
  ~ObjectHash();

  ObjectHash& Add(ByteView bytes);
  // Of the bytes so far. More may follow.
  Bytes Value() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace docex
