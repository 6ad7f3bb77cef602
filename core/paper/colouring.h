// Colour classes and their verification hashes (the proof of Theorem II.1 for large k).
#pragma once

#include <cstddef>

#include "core/paper/field.h"
#include "core/paper/levels.h"
#include "docex/bytes.h"

namespace docex::paper {

// Deals one level's blocks at random into k / log n classes, rounded up, so that each class holds
// few enough wrong hashes to search for. For small k there is a single class.
//
// A class's verification hash is a random linear map over GF(256) of its blocks' hashes. Its length
// is the sum of three parts: Room(), kFurtherSuspects, and a margin that refutes wrong witnesses.
class Colouring {
 public:
  // How many suspects a witness may name beyond those that fill Room().
  static constexpr size_t kFurtherSuspects = 4;

  Colouring(const Parameters& parameters, size_t level);

  [[nodiscard]] size_t Classes() const { return classes_; }

  // A class's share of the 5k missing or wrong hashes that an okay matching may have.
  [[nodiscard]] size_t Room() const { return room_; }

  // The bytes in one class's verification hash.
  [[nodiscard]] size_t HashSize() const { return hash_size_; }

  [[nodiscard]] size_t ColourOf(size_t block) const;

  // What `block` adds to its class's verification hash, if its own hash is one.
  [[nodiscard]] Bytes Column(size_t block) const;

  // The verification hashes of all classes, one after another, for the block hashes H[l, .].
  [[nodiscard]] Bytes Verification(ByteView hashes) const;

 private:
  [[nodiscard]] Word KeyOf(size_t block) const;
  void FillColumn(size_t block, Bytes& column) const;

  Word key_;
  size_t classes_;
  size_t room_;
  size_t hash_size_;
};

}  // namespace docex::paper
