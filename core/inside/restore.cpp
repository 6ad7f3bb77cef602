// A container is written as its rest with its streams put back in between. A nested stream's plain
// bytes are a container too, so those are restored first.
#include "core/inside/restore.h"

#include "core/format/errors.h"
#include "core/inside/containers/ascii85.h"
#include "core/inside/containers/offsets.h"
#include "core/inside/containers/png.h"
#include "core/inside/recipe.h"
#include "core/inside/segments.h"

namespace docex::inside {
namespace {

Error BadRecord() { return DamagedSummary("its corrections do not fit their stream"); }

// Joins the segments of one stream. Two neighbours may share a byte.
class StreamJoiner {
 public:
  StreamJoiner(const Record& record, Wrapping wrapping, const Sink& out)
      : record_(record), out_(out) {
    if (wrapping == Wrapping::kPng) chunks_.emplace(record.frame.cutting, out);
    if (wrapping == Wrapping::kAscii85) text_.emplace(record.frame.cutting, out);
  }

  Status Add(size_t segment, ByteView bytes) {
    if (segment == 0) DOCEX_TRY(Write(record_.frame.header));
    const bool last = record_.segments[segment].last;
    const bool shares_end = !last && record_.segments[segment + 1].first_bit != 0;
    // No block is shorter than ten bits, so the two shared bytes are never the same one.
    if (bytes.size() < 2) return BadRecord();
    const uint8_t first = bytes.front() | shared_;
    shared_ = shares_end ? bytes.back() : 0;
    DOCEX_TRY(Write({&first, 1}));
    DOCEX_TRY(Write(bytes.subspan(1, bytes.size() - (shares_end ? 2 : 1))));
    if (!last) return {};
    DOCEX_TRY(Write(record_.frame.trailer));
    return text_ ? text_->Finish() : Status();
  }

 private:
  Status Write(ByteView piece) {
    return chunks_ ? chunks_->Write(piece) : text_ ? text_->Write(piece) : out_(piece);
  }

  const Record& record_;
  const Sink& out_;
  std::optional<ChunkWriter> chunks_;
  std::optional<Ascii85Writer> text_;
  uint8_t shared_ = 0;
};

// Nothing unless the segments lie within the plain bytes.
std::optional<SegmentedStream> Divide(const Record& record, ByteView plain) {
  SegmentedStream stream{record.model, plain};
  uint64_t start = 0;
  for (const deflate::Segment& segment : record.segments) {
    if (segment.plain_size > plain.size() - start) return std::nullopt;
    stream.starts.push_back(start);
    start += segment.plain_size;
  }
  return stream;
}

class Restorer {
 public:
  Restorer(const Expansion& file, uint64_t file_size, const std::string& folder)
      : streams_(file.streams), folder_(folder), plain_left_(MaxPlainSize(file_size)) {}

  // Writes the container whose streams, and theirs, have the indices [begin, end).
  Status Write(size_t begin, size_t end, ByteView stored_rest, const Sink& out,
               const Progress& progress) {
    LargeBuffer rest_buffer(stored_rest.size(), folder_);
    DOCEX_TRY(rest_buffer.Append(stored_rest));
    DifferencesToOffsets({rest_buffer.data(), rest_buffer.size()});
    ByteReader rest(rest_buffer.view());

    LargeBuffer plains(plain_left_, folder_);
    std::vector<size_t> indices;
    std::vector<Record> records;
    std::vector<SegmentedStream> segmented;
    for (size_t i = begin; i < end; i = streams_[i].end) {
      if (streams_[i].original) continue;
      DOCEX_ASSIGN(const ByteView plain, PlainOf(i, plains));
      ByteReader in(streams_[i].record);
      std::optional<Record> record = ReadRecord(in, streams_[i].wrapping);
      std::optional<SegmentedStream> stream = record ? Divide(*record, plain) : std::nullopt;
      if (!stream) return BadRecord();
      indices.push_back(i);
      records.push_back(*std::move(record));
      segmented.push_back(*std::move(stream));
    }

    // Writes what comes before a predicted stream: gaps, and the streams that are copied.
    size_t next = begin;
    const auto write_up_to = [&](size_t stream) -> Status {
      for (; next < end && next <= stream; next = streams_[next].end) {
        DOCEX_TRY(out(rest.Take(streams_[next].gap)));
        if (streams_[next].original) DOCEX_TRY(out(streams_[next].original->packed));
      }
      return {};
    };
    const auto work = [&](size_t i, size_t segment, deflate::Predictor& predictor) {
      std::optional<Bytes> bytes =
          RestoreSegment(records[i].segments[segment], segmented[i].plain, predictor);
      return bytes ? Result<Bytes>(*std::move(bytes)) : BadRecord();
    };
    std::optional<StreamJoiner> joiner;
    const auto take = [&](size_t i, size_t segment, ByteView bytes) -> Status {
      if (segment == 0) {
        DOCEX_TRY(write_up_to(indices[i]));
        joiner.emplace(records[i], streams_[indices[i]].wrapping, out);
      }
      return joiner->Add(segment, bytes);
    };
    DOCEX_TRY(ForEachSegment(segmented, work, take, progress));
    DOCEX_TRY(write_up_to(end));
    return out(rest.TakeRest());
  }

 private:
  Result<ByteView> PlainOf(size_t index, LargeBuffer& plains) {
    const Stream& stream = streams_[index];
    if (!stream.nested) return stream.content;
    const uint64_t start = plains.size();
    const Sink append = [&](ByteView piece) -> Status {
      if (piece.size() > plain_left_) return DamagedSummary("it unpacks to more than it may");
      plain_left_ -= piece.size();
      return plains.Append(piece);
    };
    DOCEX_TRY(Write(index + 1, stream.end, stream.rest, append, {}));
    return plains.view().subspan(start);
  }

  const std::vector<Stream>& streams_;
  const std::string& folder_;
  uint64_t plain_left_;
};

}  // namespace

Status Restore(const Expansion& file, uint64_t file_size, const std::string& folder,
               const Sink& out, const Progress& progress) {
  return Restorer(file, file_size, folder).Write(0, file.streams.size(), file.rest, out, progress);
}

Status CheckRecipe(const Expansion& expansion, std::shared_ptr<const LargeBuffer> recipe,
                   const Expansion& old, ByteView file, const std::string& folder,
                   const Progress& progress) {
  DOCEX_ASSIGN(Expansion received, ParseContent(expansion.content_buffer));
  DOCEX_TRY(FollowRecipe(std::move(recipe), old, received));
  ByteView rest = file;
  const Sink compare = [&rest](ByteView piece) -> Status {
    if (!AsText(rest).starts_with(AsText(piece))) return BadRecord();
    rest = rest.subspan(piece.size());
    return {};
  };
  DOCEX_TRY(Restore(received, file.size(), folder, compare, progress));
  return rest.empty() ? Status() : BadRecord();
}

}  // namespace docex::inside
