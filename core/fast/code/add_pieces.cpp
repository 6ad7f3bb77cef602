// The pass over a file that fills its parity tables, for all levels at once. The sender runs it on
// the new file, and the receiver on the pieces that it has matched. A block's hash follows from
// those of its halves, so the pass builds a tree of hashes from the words up, and reads each byte
// once.
#include "core/base/parallel.h"
#include "core/fast/code/table.h"

namespace docex::fast {
namespace {

// The levels up to this one are built a chunk at a time, within the first-level cache.
constexpr int kChunkLevel = 14;
constexpr uint64_t kChunkSize = uint64_t{1} << kChunkLevel;
constexpr uint64_t kTaskSize = uint64_t{1} << 18;

const uint8_t* BytesOf(const Words& words) {
  return reinterpret_cast<const uint8_t*>(words.data());
}

// What all workers share.
class Tree {
 public:
  Tree(const Fingerprint& fingerprint, std::span<Table> tables) : tables_(tables) {
    for (const Table& table : tables) top_ = std::max(top_, table.shape().grid.level);
    for (int level = kMinLevel; level < top_ - 1 || level < std::min(top_, kChunkLevel); ++level) {
      shifts_.push_back(fingerprint.Shift(int64_t{1} << level));
    }
  }

  int top() const { return top_; }

  // Given `count` hashes of `level` at `hashes`, the first of which is for the block at `position`,
  // adds the symbols of the levels above, up to `last`. Returns the first hash of level `last`, if
  // the tables go higher. A word of the file serves as its own hash.
  uint32_t Climb(const uint8_t* hashes, size_t count, uint64_t position, int level, int last,
                 std::span<uint32_t* const> sums, std::array<Words, 2>& scratch) const {
    while (++level <= last) {
      count /= 2;
      Add(Symbols::kHashes, level, position, count, hashes, 8, sums);
      if (level - 1 - kMinLevel >= std::ssize(shifts_)) return 0;
      Words& parents = scratch[level % 2];
      parents.resize(std::max(parents.size(), count));
      ActiveKernel().combine(shifts_[level - 1 - kMinLevel], hashes, count, parents.data());
      hashes = BytesOf(parents);
    }
    return LoadWord(hashes);
  }

  void Add(Symbols kind, int level, uint64_t position, size_t count, const uint8_t* symbols,
           size_t stride, std::span<uint32_t* const> sums) const {
    for (size_t i = 0; i < tables_.size(); ++i) {
      const TableShape& shape = tables_[i].shape();
      if (shape.kind != kind || shape.grid.level != level) continue;
      tables_[i].code().Add(position >> level, count, symbols, stride, shape.words(), sums[i]);
    }
  }

 private:
  std::span<Table> tables_;
  int top_ = kMinLevel;
  std::vector<LinearMap> shifts_;  // Over a block of each level, from kMinLevel on.
};

// Worker 0 adds to the tables themselves, and the others to sums of their own.
class Worker {
 public:
  Worker(std::span<Table> tables, bool direct) {
    own_.reserve(tables.size());
    for (Table& table : tables) {
      sums_.push_back(direct ? table.sums().data() : own_.emplace_back(table.sums().size()).data());
    }
  }

  // `piece` lies within one chunk. Returns the chunk's hash if the tree is higher than a chunk.
  uint32_t AddChunk(const Tree& tree, Piece piece) {
    const int last = std::min(tree.top(), kChunkLevel);
    const uint64_t size = DivideUp(piece.bytes.size(), uint64_t{1} << last) << last;
    if (size != piece.bytes.size()) {
      padded_.assign(piece.bytes.begin(), piece.bytes.end());
      padded_.resize(size);
      piece.bytes = padded_;
    }
    for (int level = kMinLevel; level <= std::min(last, kMaxLeafLevel); ++level) {
      tree.Add(Symbols::kLeaves, level, piece.position, size >> level, piece.bytes.data(),
               size_t{1} << level, sums_);
    }
    return tree.Climb(piece.bytes.data(), size / 4, piece.position, kMinLevel, last, sums_,
                      scratch_);
  }

  void AddAboveChunks(const Tree& tree, uint64_t position, const Words& chunk_hashes) {
    tree.Climb(BytesOf(chunk_hashes), chunk_hashes.size(), position, kChunkLevel, tree.top(), sums_,
               scratch_);
  }

  void MergeInto(std::span<Table> tables) const {
    for (size_t i = 0; i < own_.size(); ++i) {
      XorWords(tables[i].sums().data(), own_[i].data(), own_[i].size());
    }
  }

 private:
  std::vector<Words> own_;
  std::vector<uint32_t*> sums_;
  std::array<Words, 2> scratch_;
  Bytes padded_;
};

// Calls `visit` with the parts of `piece` between multiples of `size`.
template <typename Visit>
void Cut(Piece piece, uint64_t size, const Visit& visit) {
  while (!piece.bytes.empty()) {
    const uint64_t taken = std::min<uint64_t>(piece.bytes.size(), size - piece.position % size);
    visit(Piece{piece.position, piece.bytes.first(taken)});
    piece = {piece.position + taken, piece.bytes.subspan(taken)};
  }
}

}  // namespace

void AddPieces(std::span<const Piece> pieces, const Fingerprint& fingerprint,
               std::span<Table> tables, const Progress& progress) {
  if (tables.empty() || pieces.empty()) return;
  const Tree tree(fingerprint, tables);
  const bool high = tree.top() > kChunkLevel;
  struct Task {
    Piece part;
    size_t piece;
  };
  std::vector<Task> tasks;
  std::vector<Words> chunk_hashes(high ? pieces.size() : 0);
  uint64_t total = 0;
  for (size_t i = 0; i < pieces.size(); ++i) {
    Cut(pieces[i], kTaskSize, [&](Piece part) { tasks.push_back({part, i}); });
    total += pieces[i].bytes.size();
    if (!high) continue;
    const uint64_t blocks = DivideUp(pieces[i].bytes.size(), uint64_t{1} << tree.top());
    chunk_hashes[i].resize(blocks << (tree.top() - kChunkLevel));
  }

  std::vector<Worker> workers;
  for (unsigned i = 0; i < WorkersFor(total); ++i) workers.emplace_back(tables, i == 0);
  ForEachTask(tasks.size(), workers.size(), [&](unsigned worker, size_t number) {
    const Task& task = tasks[number];
    Cut(task.part, kChunkSize, [&](Piece chunk) {
      const uint32_t hash = workers[worker].AddChunk(tree, chunk);
      const uint64_t offset = chunk.position - pieces[task.piece].position;
      if (high) chunk_hashes[task.piece][offset >> kChunkLevel] = hash;
    });
    if (worker == 0 && progress) progress(static_cast<double>(number) / tasks.size());
  });
  for (size_t i = 0; i < chunk_hashes.size(); ++i) {
    workers[0].AddAboveChunks(tree, pieces[i].position, chunk_hashes[i]);
  }
  for (const Worker& worker : workers) worker.MergeInto(tables);
}

}  // namespace docex::fast
