// Solves for the unmatched blocks. If the cells are not then all zero, some match was false: the
// error locator names *suspects*, and solving for those too shows which of them are really wrong.
#include "core/fast/code/recovery.h"

#include <algorithm>

#include "core/fast/code/solver.h"

namespace docex::fast {
namespace {

bool AllZero(const Words& words) {
  return std::ranges::all_of(words, [](uint32_t word) { return word == 0; });
}

// Adds the blocks of `pieces` that `locator` points at, until there are `most` suspects.
void AddSuspects(const ErrorLocator& locator, const TableShape& shape,
                 std::span<const Piece> pieces, uint64_t most, std::vector<uint64_t>& suspects) {
  for (const Piece& piece : pieces) {
    const uint64_t end = std::min(shape.symbols(), DivideUp(piece.end(), shape.grid.block_size()));
    for (uint64_t index = piece.position >> shape.grid.level; index < end; ++index) {
      if (suspects.size() < most && locator.MayBeWrong(index)) suspects.push_back(index);
    }
  }
}

class Recovery {
 public:
  Recovery(Matching& matching, const Table& settled, const Words& received)
      : matching_(matching), settled_(settled), received_(received), shape_(settled.shape()) {}

  std::optional<Recovered> Run() {
    const std::vector<uint64_t> unknowns = matching_.Unmatched(shape_.symbols());
    const std::optional<Solver> solver = Solver::Create(settled_.code(), unknowns);
    if (!solver) return std::nullopt;
    const Words syndrome = Syndrome();
    Words leftover = syndrome;
    Words symbols = solver->Solve(leftover, shape_.words());
    if (AllZero(leftover)) return Recovered{std::move(symbols)};

    // A false match is nearly always a fresh one; looking no further keeps the suspects few.
    const ErrorLocator locator = solver->Locate(leftover, shape_.words());
    std::vector<uint64_t> suspects = unknowns;
    for (const std::vector<Piece>& pieces : {matching_.Fresh(), matching_.Settled()}) {
      AddSuspects(locator, shape_, pieces, shape_.cells, suspects);
      if (const auto wrong = ConfirmErrors(suspects, unknowns.size(), syndrome))
        return SolveWithout(*wrong);
    }
    return std::nullopt;
  }

 private:
  // The received cells, less all matched symbols: what the unknown and the wrong ones add up to.
  Words Syndrome() const {
    Table known = settled_;
    for (const Block& block : matching_.blocks()) {
      if (block.matched()) {
        known.AddBlock(block.index, matching_.Source(block), matching_.fingerprint());
      }
    }
    for (const Piece& piece : reopened_) {
      known.AddBlock(piece.position >> shape_.grid.level, piece.bytes, matching_.fingerprint());
    }
    Words syndrome = known.Cells(matching_.fingerprint());
    XorWords(syndrome.data(), received_.data(), syndrome.size());
    return syndrome;
  }

  // Solves for the suspects too, which follow the first `unknowns`, and returns those whose symbols
  // need correcting. Nothing unless that explains every cell, with some cells to spare as proof.
  std::optional<std::vector<uint64_t>> ConfirmErrors(const std::vector<uint64_t>& suspects,
                                                     size_t unknowns, Words syndrome) const {
    if (suspects.size() == unknowns || suspects.size() >= shape_.cells) return std::nullopt;
    const std::optional<Solver> solver = Solver::Create(settled_.code(), suspects);
    if (!solver) return std::nullopt;
    const size_t words = shape_.words();
    const Words symbols = solver->Solve(syndrome, words);
    if (!AllZero(syndrome)) return std::nullopt;
    std::vector<uint64_t> wrong;
    for (size_t i = unknowns; i < suspects.size(); ++i) {
      if (!AllZero({&symbols[i * words], &symbols[i * words] + words}))
        wrong.push_back(suspects[i]);
    }
    return wrong;
  }

  // Solves again without the wrong matches. Their columns were just shown to be independent.
  Recovered SolveWithout(const std::vector<uint64_t>& wrong) {
    for (const uint64_t index : wrong) {
      if (!matching_.Unmatch(index)) reopened_.push_back(matching_.Reopen(index));
    }
    Words syndrome = Syndrome();
    const auto solver = Solver::Create(settled_.code(), matching_.Unmatched(shape_.symbols()));
    return {solver.value().Solve(syndrome, shape_.words()), std::move(reopened_)};
  }

  Matching& matching_;
  const Table& settled_;
  const Words& received_;
  const TableShape& shape_;
  std::vector<Piece> reopened_;
};

}  // namespace

std::optional<Recovered> Recover(Matching& matching, const Table& settled, const Words& received) {
  return Recovery(matching, settled, received).Run();
}

std::vector<Piece> CompleteLeaves(const Matching& matching, Words& leaves) {
  std::vector<Piece> pieces;
  uint32_t* leaf = leaves.data();
  for (const Block& block : matching.blocks()) {
    if (block.matched()) continue;
    const Range range = matching.grid().Block(block.index);
    const ByteView bytes(reinterpret_cast<const uint8_t*>(leaf), range.size());
    // The bytes left out are of lower degree than the modulus, so they are their own hash.
    *leaf ^= block.hash ^ matching.fingerprint().Hash(bytes);
    pieces.push_back({range.begin, bytes});
    leaf += matching.grid().block_size() / 4;
  }
  return pieces;
}

}  // namespace docex::fast
