// Huffman's algorithm with zlib's way of breaking ties and of shortening long codes, and then
// zlib's run-length coding of the result.
#include "core/inside/deflate/header.h"

namespace docex::deflate {
namespace {

constexpr int kMaxHeaderCodeBits = 7;

struct Node {
  uint32_t weight = 0;
  uint32_t height = 0;
  uint32_t parent = 0;
  int bits = 0;
};

// A binary heap of nodes. Which of two equal nodes comes out first depends on just how it sifts,
// so the standard library's will not do.
class Heap {
 public:
  Heap(const std::vector<Node>& nodes, std::vector<uint32_t> items)
      : nodes_(nodes), items_(std::move(items)) {
    for (size_t i = items_.size() / 2; i-- > 0;) SiftDown(i);
  }

  size_t size() const { return items_.size(); }
  uint32_t top() const { return items_[0]; }
  void ReplaceTop(uint32_t item) {
    items_[0] = item;
    SiftDown(0);
  }
  void Pop() {
    const uint32_t last = items_.back();
    items_.pop_back();
    ReplaceTop(last);
  }

 private:
  bool NoHeavier(uint32_t a, uint32_t b) const {
    return std::pair(nodes_[a].weight, nodes_[a].height) <=
           std::pair(nodes_[b].weight, nodes_[b].height);
  }

  void SiftDown(size_t at) {
    for (size_t child; (child = 2 * at + 1) < items_.size(); at = child) {
      if (child + 1 < items_.size() && NoHeavier(items_[child + 1], items_[child])) ++child;
      if (NoHeavier(items_[at], items_[child])) return;
      std::swap(items_[at], items_[child]);
    }
  }

  const std::vector<Node>& nodes_;
  std::vector<uint32_t> items_;
};

// The symbols that get a code: those that occur, made up to two.
std::vector<uint32_t> Leaves(std::vector<Node>& nodes) {
  std::vector<uint32_t> leaves;
  for (uint32_t symbol = 0; symbol < nodes.size(); ++symbol) {
    if (nodes[symbol].weight != 0) leaves.push_back(symbol);
  }
  while (leaves.size() < 2) {
    const uint32_t next = leaves.empty() ? 0 : leaves.back() + 1;
    leaves.push_back(next <= 2 ? next : 0);
    nodes[leaves.back()].weight = 1;
  }
  return leaves;
}

// The code length of each symbol, up to the last that has a code.
Bytes HuffmanLengths(std::span<const uint32_t> weights, int max_bits) {
  std::vector<Node> nodes;
  nodes.reserve(2 * weights.size());
  for (const uint32_t weight : weights) nodes.push_back({weight});
  std::vector<uint32_t> joined;  // Every node but the root, lightest first.
  for (Heap heap(nodes, Leaves(nodes)); heap.size() > 1;) {
    const uint32_t first = heap.top();
    heap.Pop();
    const uint32_t second = heap.top();
    joined.insert(joined.end(), {first, second});
    nodes[first].parent = nodes[second].parent = nodes.size();
    nodes.push_back({nodes[first].weight + nodes[second].weight,
                     std::max(nodes[first].height, nodes[second].height) + 1});
    heap.ReplaceTop(nodes.size() - 1);
  }

  std::array<int, kMaxCodeBits + 1> counts{};
  int too_deep = 0;
  for (size_t i = joined.size(); i-- > 0;) {
    Node& node = nodes[joined[i]];
    too_deep += nodes[node.parent].bits == max_bits ? 1 : 0;
    node.bits = std::min(max_bits, nodes[node.parent].bits + 1);
    if (joined[i] < weights.size()) ++counts[node.bits];
  }
  // Each round moves the deepest leaf that has room down a level, beside one that was too deep.
  for (int left = too_deep; left > 0; left -= 2) {
    int bits = max_bits - 1;
    while (counts[bits] == 0) --bits;
    --counts[bits];
    counts[bits + 1] += 2;
    --counts[max_bits];
  }

  Bytes lengths(weights.size());
  int longest = max_bits;
  for (const uint32_t symbol : joined) {
    if (symbol >= weights.size()) continue;
    while (counts[longest] == 0) --longest;
    --counts[longest];
    lengths[symbol] = too_deep > 0 ? longest : nodes[symbol].bits;
  }
  while (lengths.back() == 0) lengths.pop_back();
  return lengths;
}

// A symbol of the header's own code, with its extra bits.
struct HeaderToken {
  uint8_t symbol;
  uint8_t extra = 0;
  uint8_t extra_bits = 0;
};

void AppendRuns(ByteView lengths, std::vector<HeaderToken>& out) {
  for (size_t at = 0; at < lengths.size();) {
    const uint8_t bits = lengths[at];
    // A repeat needs the length to have been written once.
    const size_t lead = bits != 0 && (at == 0 || lengths[at - 1] != bits) ? 1 : 0;
    const size_t longest = bits == 0 ? 138 : 6 + lead;
    size_t run = 1;
    while (run < longest && at + run < lengths.size() && lengths[at + run] == bits) ++run;
    at += run;
    if (run < 3 + lead) {
      out.insert(out.end(), run, {bits});
    } else if (bits != 0) {
      out.insert(out.end(), lead, {bits});
      out.push_back({16, static_cast<uint8_t>(run - lead - 3), 2});
    } else if (run <= 10) {
      out.push_back({17, static_cast<uint8_t>(run - 3), 3});
    } else {
      out.push_back({18, static_cast<uint8_t>(run - 11), 7});
    }
  }
}

}  // namespace

BitWriter PredictHeader(std::span<const Token> tokens) {
  std::array<uint32_t, kLiteralSymbols> literal_weights{};
  std::array<uint32_t, kDistanceSymbols> distance_weights{};
  literal_weights[kEndOfBlock] = 1;
  for (const Token token : tokens) {
    if (token.is_match()) {
      ++literal_weights[kFirstLengthSymbol + LengthIndex(token.length)];
      ++distance_weights[DistanceIndex(token.value)];
    } else {
      ++literal_weights[token.value];
    }
  }
  const Bytes literals = HuffmanLengths(literal_weights, kMaxCodeBits);
  const Bytes distances = HuffmanLengths(distance_weights, kMaxCodeBits);

  std::vector<HeaderToken> runs;
  AppendRuns(literals, runs);
  AppendRuns(distances, runs);
  std::array<uint32_t, kHeaderOrder.size()> weights{};
  for (const HeaderToken& run : runs) ++weights[run.symbol];
  Bytes lengths = HuffmanLengths(weights, kMaxHeaderCodeBits);
  lengths.resize(kHeaderOrder.size());
  size_t listed = kHeaderOrder.size();
  while (listed > 4 && lengths[kHeaderOrder[listed - 1]] == 0) --listed;

  BitWriter header;
  header.Put(literals.size() - kFirstLengthSymbol, 5);
  header.Put(distances.size() - 1, 5);
  header.Put(listed - 4, 4);
  for (size_t i = 0; i < listed; ++i) header.Put(lengths[kHeaderOrder[i]], 3);
  std::array<uint32_t, kHeaderOrder.size()> codes{};
  ForEachCode(lengths, [&](size_t symbol, uint32_t code, int /*bits*/) { codes[symbol] = code; });
  for (const HeaderToken& run : runs) {
    header.Put(codes[run.symbol], lengths[run.symbol]);
    header.Put(run.extra, run.extra_bits);
  }
  return header;
}

}  // namespace docex::deflate
