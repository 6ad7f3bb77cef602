// The `fast` scheme, which is the default, as the table of schemes sees it. Start here.
//
// The file is cut into blocks that halve from level to level. The receiver looks for each block in
// its old file by the block's hash (match/, hash/). For the blocks that it lacks, it needs the
// hashes of their halves, and at the bottom their bytes. The sender does not know which those are,
// so it sends a parity table for each level, from which any few missing entries can be solved
// (code/). tables/ puts these into a summary, live/ into a conversation, and ladder/ into a file on
// a web server. docs/how-it-works.md has a worked example, and docs/glossary.md the words.
#pragma once

#include "core/fast/tables/fitting.h"
#include "core/format/envelope.h"

namespace docex::fast {

// For a summary that is sized in no other way.
uint64_t DefaultBudget(uint64_t file_size);

// The payload for `options`, or nothing if the whole file, compressed, serves them better.
// `go_ahead` and `aim` are as for Fit.
Result<std::optional<Bytes>> MakePayload(ByteView file, const SummaryOptions& options,
                                         const GoAhead& go_ahead = {}, Aim aim = Aim::kFewestBytes);

Status DescribePayload(const Envelope& envelope, SummaryInfo& info);

Status DecodePayload(ByteView old, const Envelope& envelope, const Sink& out,
                     const Progress& progress);

}  // namespace docex::fast
