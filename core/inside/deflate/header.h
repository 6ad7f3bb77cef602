// Predicts the header of a dynamic block from its tokens. Many Huffman codes are equally good, so
// this makes the very choices that zlib and GNU gzip make. They are part of our format.
#pragma once

#include "core/inside/deflate/format.h"

namespace docex::deflate {

// The header's bits, from after the block's type.
BitWriter PredictHeader(std::span<const Token> tokens);

}  // namespace docex::deflate
