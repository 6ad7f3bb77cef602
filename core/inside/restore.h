// Turns a content back into its file, bit for bit.
#pragma once

#include "core/inside/expansion.h"

namespace docex::inside {

// Each stream must have its way to be written again. The caller checks the size and the digest.
Status Restore(const Expansion& file, uint64_t file_size, const std::string& folder,
               const Sink& out, const Progress& progress = {});

// The sender's check: fails unless a receiver that has `old`, and gets `recipe` and the content of
// `expansion`, rebuilds `file` exactly.
Status CheckRecipe(const Expansion& expansion, std::shared_ptr<const LargeBuffer> recipe,
                   const Expansion& old, ByteView file, const std::string& folder,
                   const Progress& progress = {});

}  // namespace docex::inside
