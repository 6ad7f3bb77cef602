// Tries each candidate in turn. One that does not inflate is no error: its bytes stay in the rest.
#include "core/inside/expansion.h"

#include <zlib.h>

#include <numeric>

#include "core/base/parallel.h"
#include "core/format/errors.h"
#include "core/inside/containers/ascii85.h"
#include "core/inside/containers/offsets.h"
#include "core/inside/containers/png.h"
#include "core/inside/containers/signatures.h"

namespace docex::inside {
namespace {

using Outcome = deflate::Inflated::Outcome;

// A shorter stream would cost more in the table than it could save.
constexpr uint64_t kLeastStreamSize = 16;
constexpr int kTableSizeBytes = 4;
// A table entry is a gap, and a content's size above two bits that say one of these.
enum StreamKind : uint8_t { kLeaf = 0, kInChunks = 1, kNested = 2, kAsText = 3 };
constexpr int kEntryBits = 2;

ByteView InsideZlib(ByteView zlib) {
  return zlib.subspan(kZlibHeaderSize, zlib.size() - kZlibHeaderSize - kZlibTrailerSize);
}

bool StartsWithAdler(ByteView bytes, ByteView plain) {
  return bytes.size() >= kZlibTrailerSize &&
         __builtin_bswap32(deflate::Load<uint32_t>(bytes.data())) ==
             adler32_z(1, plain.data(), plain.size());
}

// Inflates candidates, within limits on the work that both true and false ones may cause.
class Unpacker {
 public:
  Unpacker(uint64_t max_plain, uint64_t max_wasted, LargeBuffer& plain, LargeBuffer& joined)
      : plain_left_(max_plain), waste_left_(max_wasted), plain_(plain), joined_(joined) {}

  bool past_limit() const { return past_limit_; }

  // If the candidate is a stream, appends its plain bytes and describes it.
  Result<std::optional<Original>> Unpack(ByteView bytes, const Candidate& candidate) {
    const uint64_t plain_before = plain_.size();
    const uint64_t joined_before = joined_.size();
    const ByteView rest = bytes.subspan(candidate.begin);
    const bool png = candidate.kind == Candidate::Kind::kPng;
    const bool wrapped = png || candidate.kind == Candidate::Kind::kAscii85;
    Original original;
    if (wrapped) {
      DOCEX_ASSIGN(const size_t taken, (png ? JoinChunks : JoinAscii85)(rest, joined_));
      original.packed = rest.first(taken);
      original.joined = joined_.view().subspan(joined_before);
    }
    deflate::Inflated inflated;
    if (!wrapped || IsWholeZlib(original)) {
      const ByteView stream = wrapped ? InsideZlib(original.joined) : rest;
      DOCEX_ASSIGN(inflated, Inflate(stream, plain_left_, reader_, plain_));
    }
    const ByteView plain = plain_.view().subspan(plain_before);
    plain_left_ -= plain.size();
    past_limit_ = inflated.outcome == Outcome::kTooLarge;

    const uint64_t size = inflated.bytes_read;
    if (inflated.outcome == Outcome::kComplete && size >= kLeastStreamSize &&
        (!wrapped || size == InsideZlib(original.joined).size()) &&
        (candidate.kind != Candidate::Kind::kZlib || StartsWithAdler(rest.subspan(size), plain))) {
      if (!wrapped) original.packed = rest.first(size);
      original.cuts = std::move(inflated.cuts);
      return std::optional(std::move(original));
    }
    // False candidates can overlap, and reading each to the end would take quadratic time.
    const uint64_t wasted = wrapped ? original.joined.size() : size;
    past_limit_ = past_limit_ || wasted > waste_left_;
    waste_left_ -= std::min(wasted, waste_left_);
    plain_.Truncate(plain_before);
    joined_.Truncate(joined_before);
    return std::optional<Original>();
  }

 private:
  static bool IsWholeZlib(const Original& wrapped) {
    return !wrapped.packed.empty() && IsZlibHeader(wrapped.joined) &&
           wrapped.joined.size() > kZlibHeaderSize + kZlibTrailerSize;
  }

  uint64_t plain_left_;
  uint64_t waste_left_;
  bool past_limit_ = false;
  LargeBuffer& plain_;
  LargeBuffer& joined_;
  deflate::BlockReader reader_;
};

// The candidates of some bytes, in the order of their signatures.
class Candidates {
 public:
  Candidates(ByteView bytes, Scheme rules) : bytes_(bytes) {
    if (rules == Scheme::kTailoredInside) text_ = NextAscii85(bytes, 0);
  }

  // `from` never falls.
  std::optional<Candidate> Next(size_t from) {
    if (text_ && text_->signature < from) text_ = NextAscii85(bytes_, from);
    const std::optional<Candidate> other =
        NextCandidate(bytes_, from, text_ ? text_->signature : bytes_.size());
    return other ? other : text_;
  }

 private:
  ByteView bytes_;
  std::optional<Candidate> text_;
};

class Expander {
 public:
  Expander(uint64_t file_size, Scheme rules, LargeBuffer& content, LargeBuffer& kept)
      : rules_(rules),
        content_(content),
        kept_(kept),
        unpacker_(MaxPlainSize(file_size), MaxPlainSize(file_size) / 16 + file_size, content,
                  kept) {}

  // Appends the content of `bytes` and returns true, or finds no stream and appends nothing.
  Result<bool> Add(ByteView bytes, int depth) {
    std::vector<Original*> found;
    Bytes table;
    size_t done = 0;  // Where the last stream ended.
    Candidates candidates(bytes, rules_);
    for (size_t from = 0; originals_.size() < kMaxStreams && !past_limit();) {
      const std::optional<Candidate> candidate = candidates.Next(from);
      if (!candidate) break;
      from = candidate->signature + 1;
      if (candidate->begin < done) continue;
      const uint64_t start = content_.size();
      DOCEX_ASSIGN(std::optional<Original> original, unpacker_.Unpack(bytes, *candidate));
      if (!original) continue;
      found.push_back(originals_.emplace_back(std::make_shared<Original>(*original)).get());
      StreamKind kind = candidate->kind == Candidate::Kind::kPng       ? kInChunks
                        : candidate->kind == Candidate::Kind::kAscii85 ? kAsText
                                                                       : kLeaf;
      // Pixels and pages hold no streams.
      if (kind == kLeaf && depth < kMaxDepth)
        DOCEX_TRY(LookDeeper(*found.back(), start, depth + 1));
      if (!found.back()->plain.empty()) kind = kNested;
      PutVarint(table, candidate->begin - done);
      PutVarint(table, (content_.size() - start) << kEntryBits | kind);
      from = done = candidate->begin + original->packed.size();
    }
    if (found.empty() || past_limit()) return false;
    DOCEX_TRY(AddRest(bytes, found));
    PutFixed(table, table.size(), kTableSizeBytes);
    DOCEX_TRY(content_.Append(table));
    last_found_ = std::move(found);
    return true;
  }

  bool past_limit() const { return unpacker_.past_limit(); }
  const std::vector<std::shared_ptr<Original>>& originals() const { return originals_; }

 private:
  // If the plain bytes from `start` on hold streams, puts their content in their place. Most hold
  // none, and are never copied.
  Status LookDeeper(Original& original, uint64_t start, int depth) {
    const ByteView plain = content_.view().subspan(start);
    DOCEX_ASSIGN(const bool nested, Add(plain, depth));
    if (!nested) return {};
    DOCEX_TRY(kept_.Append(plain));
    original.plain = kept_.view().last(plain.size());
    for (Original* inner : last_found_) {
      inner->packed =
          original.plain.subspan(inner->packed.data() - plain.data(), inner->packed.size());
    }
    const ByteView expanded = content_.view().subspan(start + plain.size());
    std::memmove(content_.data() + start, expanded.data(), expanded.size());
    content_.Truncate(start + expanded.size());
    return {};
  }

  Status AddRest(ByteView bytes, const std::vector<Original*>& found) {
    const uint64_t start = content_.size();
    for (const Original* stream : found) {
      const size_t gap = stream->packed.data() - bytes.data();
      DOCEX_TRY(content_.Append(bytes.first(gap)));
      bytes = bytes.subspan(gap + stream->packed.size());
    }
    DOCEX_TRY(content_.Append(bytes));
    OffsetsToDifferences({content_.data() + start, content_.size() - start});
    return {};
  }

  Scheme rules_;
  LargeBuffer& content_;
  LargeBuffer& kept_;  // What the originals need, and the content lacks.
  Unpacker unpacker_;
  std::vector<std::shared_ptr<Original>> originals_;
  std::vector<Original*> last_found_;  // By the last call of Add that returned true.
};

// Appends the streams of `content`, and returns its rest.
std::optional<ByteView> ParseTable(ByteView content, int depth, std::vector<Stream>& streams) {
  if (depth > kMaxDepth || content.size() < kTableSizeBytes) return std::nullopt;
  const uint64_t table_size = ByteReader(content.last(kTableSizeBytes)).Fixed(kTableSizeBytes);
  content = content.first(content.size() - kTableSizeBytes);
  if (table_size == 0 || table_size > content.size()) return std::nullopt;
  ByteReader table(content.last(table_size));
  ByteReader body(content.first(content.size() - table_size));
  uint64_t gaps = 0;
  while (table.remaining() > 0) {
    Stream stream{.gap = table.Varint()};
    const uint64_t entry = table.Varint();
    const uint64_t kind = entry & LowBits(kEntryBits);
    if (kind == kInChunks) stream.wrapping = Wrapping::kPng;
    if (kind == kAsText) stream.wrapping = Wrapping::kAscii85;
    stream.nested = kind == kNested;
    stream.content = body.Take(entry >> kEntryBits);
    if (streams.size() == kMaxStreams || stream.gap > content.size()) return std::nullopt;
    gaps += stream.gap;
    const size_t index = streams.size();
    streams.push_back(stream);
    if (stream.nested) {
      const std::optional<ByteView> rest = ParseTable(stream.content, depth + 1, streams);
      if (!rest) return std::nullopt;
      streams[index].rest = *rest;
    }
    streams[index].end = streams.size();
  }
  if (!table.ok() || !body.ok() || gaps > body.remaining()) return std::nullopt;
  return body.TakeRest();
}

// Whether a stream seems to start in [from, to). A long one is not followed to its end.
bool MayStartIn(ByteView file, size_t from, size_t to) {
  constexpr uint64_t kEnough = 256 << 10;
  LargeBuffer plain(kEnough, {});
  LargeBuffer joined(0, {});
  Unpacker unpacker(kEnough, to - from + kEnough, plain, joined);
  while (const std::optional<Candidate> candidate = NextCandidate(file, from, to)) {
    from = candidate->signature + 1;
    if (candidate->kind == Candidate::Kind::kPng) {
      // The first chunk may hold only the first byte of zlib's header.
      if ((ByteReader(file.subspan(candidate->signature + 4)).Byte() & 0x8f) == 8) return true;
      continue;
    }
    const Result<std::optional<Original>> original = unpacker.Unpack(file, *candidate);
    if (!original.ok() || *original || unpacker.past_limit()) return true;
  }
  return false;
}

}  // namespace

ByteView Stream::deflated() const {
  return wrapping == Wrapping::kNone ? original->packed : InsideZlib(original->joined);
}

bool StartsAsContainer(ByteView file) {
  const size_t end = std::min<size_t>(file.size(), 64 << 10);
  return NextAscii85(file.first(end), 0) || MayStartIn(file, 0, end);
}

bool MayHoldStreams(ByteView file) {
  constexpr size_t kStep = 1 << 20;
  std::atomic<bool> found = NextAscii85(file, 0).has_value();
  ForEachTask(DivideUp(file.size(), kStep), WorkersFor(file.size()), [&](unsigned, size_t step) {
    const size_t from = step * kStep;
    if (!found && MayStartIn(file, from, std::min(file.size(), from + kStep))) found = true;
  });
  return found;
}

Result<Expansion> Expand(ByteView file, const std::string& folder, Scheme rules) {
  // While a nested stream is expanded, its plain bytes and its content are both there.
  const uint64_t capacity = 2 * MaxContentSize(file.size());
  const auto content = std::make_shared<LargeBuffer>(capacity, folder);
  const auto kept = std::make_shared<LargeBuffer>(capacity, folder);
  Expander expander(file.size(), rules, *content, *kept);
  DOCEX_ASSIGN(const bool found, expander.Add(file, 1));
  if (!found) return Expansion{.content = file};
  content->Close();
  kept->Close();
  DOCEX_ASSIGN(Expansion expansion, ParseContent(content));
  for (size_t i = 0; i < expansion.streams.size(); ++i) {
    expansion.streams[i].original = expander.originals()[i];
  }
  expansion.buffers = {kept};
  return expansion;
}

Result<Expansion> ParseContent(std::shared_ptr<const LargeBuffer> content) {
  Expansion expansion{.content = content->view()};
  expansion.content_buffer = std::move(content);
  const std::optional<ByteView> rest = ParseTable(expansion.content, 1, expansion.streams);
  if (!rest) return DamagedSummary("its table of streams makes no sense");
  expansion.rest = *rest;
  return expansion;
}

std::vector<std::optional<size_t>> FindTwins(const Expansion& file, const Expansion& old) {
  // Sizes come first, so that few contents are compared.
  const auto key = [](const Stream& stream) {
    return std::tuple(stream.content.size(), stream.wrapping, stream.nested,
                      AsText(stream.content));
  };
  const auto old_key = [&](size_t index) { return key(old.streams[index]); };
  std::vector<size_t> sorted(old.streams.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::stable_sort(sorted, {}, old_key);
  std::vector<std::optional<size_t>> twins;
  for (const Stream& stream : file.streams) {
    const auto found = std::ranges::lower_bound(sorted, key(stream), {}, old_key);
    const bool same = found != sorted.end() && old_key(*found) == key(stream);
    twins.push_back(same ? std::optional(*found) : std::nullopt);
  }
  return twins;
}

}  // namespace docex::inside
