// Finished bytes that live as long as any copy of this does, on the heap or in a LargeBuffer.
#pragma once

#include <memory>

#include "core/base/large_buffer.h"

namespace docex {

class SharedBytes {
 public:
  SharedBytes() = default;
  explicit SharedBytes(Bytes bytes) {
    auto owner = std::make_shared<const Bytes>(std::move(bytes));
    view_ = *owner;
    owner_ = std::move(owner);
  }
  explicit SharedBytes(const std::shared_ptr<const LargeBuffer>& buffer)
      : owner_(buffer), view_(buffer->view()) {}

  ByteView view() const { return view_; }
  uint64_t size() const { return view_.size(); }

 private:
  std::shared_ptr<const void> owner_;
  ByteView view_;
};

}  // namespace docex
