// Writing a recipe is the slow part of summarizing; following one here only sorts out who gets
// what, and leaves the work to restore.cpp.
#include "core/inside/recipe.h"

#include "core/format/errors.h"
#include "core/inside/containers/ascii85.h"
#include "core/inside/containers/png.h"
#include "core/inside/deflate/model_choice.h"
#include "core/inside/segments.h"

namespace docex::inside {
namespace {

// The first byte of a stream's entry.
constexpr uint8_t kCopy = 0;
constexpr uint8_t kRecord = 1;

void PutFrame(Bytes& out, Wrapping wrapping, const Original& original) {
  const Bytes cutting =
      wrapping == Wrapping::kPng ? ChunkRuns(original.packed) : Ascii85Lines(original.packed);
  PutBytes(out, original.joined.first(kZlibHeaderSize));
  PutBytes(out, original.joined.last(kZlibTrailerSize));
  PutVarint(out, cutting.size());
  PutBytes(out, cutting);
}

Frame ReadFrame(ByteReader& in) {
  return {.header = in.Take(kZlibHeaderSize),
          .trailer = in.Take(kZlibTrailerSize),
          .cutting = in.Take(in.Varint())};
}

// Appends the records of streams that have their originals, and calls `before` ahead of each.
Status Predict(const Expansion& file, std::span<const Prediction> predictions,
               const std::function<Status(size_t stream)>& before, LargeBuffer& out,
               const Progress& progress) {
  std::vector<SegmentedStream> streams;
  for (const Prediction& prediction : predictions) {
    const Stream& stream = file.streams[prediction.stream];
    streams.push_back({prediction.model, stream.plain(), {0}});
    for (const deflate::Place& cut : stream.original->cuts)
      streams.back().starts.push_back(cut.plain);
  }
  const auto work = [&](size_t i, size_t segment, deflate::Predictor& predictor) -> Result<Bytes> {
    const Stream& stream = file.streams[predictions[i].stream];
    const Original& original = *stream.original;
    Bytes bytes;
    if (segment == 0) PutModel(bytes, predictions[i].model);
    if (segment == 0 && stream.wrapping != Wrapping::kNone)
      PutFrame(bytes, stream.wrapping, original);
    std::optional<deflate::Place> end;
    if (segment < original.cuts.size()) end = original.cuts[segment];
    const deflate::Place begin = segment == 0 ? deflate::Place() : original.cuts[segment - 1];
    PutSegment(bytes, stream.deflated(), begin, end, stream.plain().size(), predictor);
    return bytes;
  };
  const auto take = [&](size_t i, size_t segment, ByteView bytes) -> Status {
    if (segment == 0) DOCEX_TRY(before(predictions[i].stream));
    return out.Append(bytes);
  };
  return ForEachSegment(streams, work, take, progress);
}

}  // namespace

std::optional<Record> ReadRecord(ByteReader& in, Wrapping wrapping) {
  const std::optional<deflate::Model> model = deflate::ReadModel(in);
  if (!model) return std::nullopt;
  Record record{*model};
  if (wrapping != Wrapping::kNone) record.frame = ReadFrame(in);
  // Far more than the largest stream has. It bounds the memory for a false record.
  constexpr size_t kMaxSegments = 1 << 18;
  while (record.segments.size() < kMaxSegments) {
    const std::optional<deflate::Segment> segment = deflate::ReadSegment(in);
    if (!segment) break;
    if (record.segments.emplace_back(*segment).last) return record;
  }
  return std::nullopt;
}

std::vector<size_t> StreamsToPredict(const Expansion& file, const std::vector<bool>& copied) {
  std::vector<size_t> streams;
  for (size_t i = 0; i < file.streams.size(); i = copied[i] ? file.streams[i].end : i + 1) {
    if (!copied[i]) streams.push_back(i);
  }
  return streams;
}

std::vector<size_t> StreamsLeftOver(const Expansion& old,
                                    const std::vector<std::optional<size_t>>& twins,
                                    const std::vector<bool>& copied) {
  std::vector<bool> taken(old.streams.size());
  for (size_t i = 0; i < twins.size(); ++i) {
    if (copied[i]) taken[twins[i].value()] = true;
  }
  // A second stream with the content of one that is taken has not changed either.
  const std::vector<std::optional<size_t>> firsts = FindTwins(old, old);
  for (size_t i = 0; i < taken.size(); ++i) taken[i] = taken[firsts[i].value()];
  return StreamsToPredict(old, taken);
}

std::vector<Prediction> ChooseModels(const Expansion& file, std::span<const size_t> streams,
                                     const std::vector<deflate::Model>& among) {
  std::vector<Prediction> predictions;
  uint64_t total = 0;
  for (const size_t stream : streams) {
    predictions.push_back({stream});
    total += file.streams[stream].deflated().size();
  }
  std::ranges::stable_sort(predictions, std::greater(), [&](const Prediction& prediction) {
    return file.streams[prediction.stream].deflated().size();
  });
  auto chooser = among.empty() ? deflate::ModelChooser(total) : deflate::ModelChooser(among);
  for (Prediction& prediction : predictions) {
    const Stream& stream = file.streams[prediction.stream];
    const deflate::ChosenModel chosen = chooser.Choose(stream.deflated(), stream.plain());
    prediction.model = chosen.model;
    prediction.expected_size = static_cast<uint64_t>(chosen.wrong_share * stream.deflated().size());
  }
  std::ranges::sort(predictions, {}, &Prediction::stream);
  return predictions;
}

std::vector<deflate::Model> MainModels(std::vector<Prediction> predictions) {
  std::ranges::stable_sort(predictions, std::greater(), &Prediction::expected_size);
  std::vector<deflate::Model> models;
  for (const Prediction& prediction : predictions) {
    if (models.size() == deflate::kMostModels) break;
    if (std::ranges::count(models, prediction.model) == 0) models.push_back(prediction.model);
  }
  return models;
}

Status WriteRecipe(const Expansion& file, std::span<const Prediction> predictions, LargeBuffer& out,
                   const Progress& progress) {
  size_t next = 0;
  const auto copy_up_to = [&](size_t stream) -> Status {
    for (; next < stream; next = file.streams[next].end) DOCEX_TRY(out.Append({&kCopy, 1}));
    return {};
  };
  const auto begin_record = [&](size_t stream) -> Status {
    DOCEX_TRY(copy_up_to(stream));
    ++next;
    return out.Append({&kRecord, 1});
  };
  DOCEX_TRY(Predict(file, predictions, begin_record, out, progress));
  return copy_up_to(file.streams.size());
}

bool CanWriteRecords(const Expansion& file, std::span<const Prediction> predictions) {
  return std::ranges::all_of(predictions, [&](const Prediction& prediction) {
    const Stream& stream = file.streams[prediction.stream];
    ByteReader record(stream.record);
    return stream.original || deflate::ReadModel(record) == prediction.model;
  });
}

uint64_t MaxOldRecordsSize(const Expansion& file) {
  // A token takes a bit of the stream at least, and its correction six bytes at most.
  constexpr uint64_t kMostPerByte = 64;
  uint64_t total = 0;
  for (const Stream& stream : file.streams) {
    total += stream.original ? kMostPerByte * stream.original->packed.size() : stream.record.size();
  }
  return total;
}

Status WriteRecords(const Expansion& file, std::span<const Prediction> predictions,
                    LargeBuffer& out) {
  std::vector<Prediction> to_predict;
  std::ranges::copy_if(predictions, std::back_inserter(to_predict), [&](const Prediction& one) {
    return file.streams[one.stream].original != nullptr;
  });
  // The others have their records already.
  auto next = predictions.begin();
  const auto catch_up = [&](size_t stream) -> Status {
    for (; next != predictions.end() && next->stream < stream; ++next) {
      DOCEX_TRY(out.Append(file.streams[next->stream].record));
    }
    return {};
  };
  DOCEX_TRY(Predict(file, to_predict, catch_up, out, {}));
  return catch_up(file.streams.size());
}

Status FollowRecipe(std::shared_ptr<const LargeBuffer> recipe, const Expansion& old,
                    Expansion& file) {
  const std::vector<std::optional<size_t>> twins = FindTwins(file, old);
  const ByteView bytes = recipe->view();
  ByteReader in(bytes);
  for (size_t i = 0; i < file.streams.size();) {
    const uint8_t kind = in.Byte();
    if (kind == kCopy && in.ok()) {
      if (!twins[i]) return TooManyChanges();
      // The same content has the same streams inside it.
      for (size_t twin = *twins[i], end = file.streams[i].end; i < end; ++i, ++twin) {
        file.streams[i].original = old.streams[twin].original;
        file.streams[i].record = old.streams[twin].record;
      }
      continue;
    }
    const ByteView ahead = bytes.last(in.remaining());
    if (kind != kRecord || !ReadRecord(in, file.streams[i].wrapping)) {
      return DamagedSummary("its recipe does not fit its streams");
    }
    file.streams[i++].record = ahead.first(ahead.size() - in.remaining());
  }
  if (!in.finished()) return DamagedSummary("its recipe does not fit its streams");
  file.buffers = old.buffers;
  file.buffers.push_back(std::move(recipe));
  return {};
}

}  // namespace docex::inside
