// *Literals* are the missing bytes themselves. A sender that knows exactly which bytes the receiver
// lacks sends these instead of a bottom table, since they can be compressed. The bytes around the
// holes, which both sides have, serve as zstd's dictionary and are called the *context*.
#pragma once

#include "core/fast/literals/assembler.h"

namespace docex::fast {

// kHurried is for a line that carries bytes faster than hard compression saves them.
enum class Pace : uint8_t { kThorough, kHurried };

// Writes the section that holds sorted `holes` of `file`.
Status WriteLiterals(ByteView file, std::span<const Range> holes, const Sink& out,
                     Pace pace = Pace::kThorough);

// About how many bytes WriteLiterals would write, from a sample.
uint64_t EstimateLiterals(ByteView file, std::span<const Range> holes);

// Writes the whole file. A section made for other holes, or damaged, gives kTooManyChanges or wrong
// bytes.
Status ApplyLiterals(const KnownBytes& known, std::span<const Range> holes, uint64_t size,
                     ByteView section, const Sink& out);

}  // namespace docex::fast
