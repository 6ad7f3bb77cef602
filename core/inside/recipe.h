// The *recipe* turns a content back into its file. For each stream it says "copy your twin", or
// gives a *record*: a model, and the corrections to that model's guesses.
#pragma once

#include "core/inside/deflate/corrections.h"
#include "core/inside/expansion.h"

namespace docex::inside {

// A recipe may be larger than its file, when the encoder is a stranger. One past this is no use.
constexpr uint64_t MaxRecipeSize(uint64_t file_size) { return 4 * file_size + (1 << 16); }

// All that a wrapping holds beside its deflate stream.
struct Frame {
  ByteView header;  // zlib's.
  ByteView trailer;
  ByteView cutting;  // Into chunks, or into lines.
};

struct Record {
  deflate::Model model;
  Frame frame;  // If the stream is wrapped.
  std::vector<deflate::Segment> segments;
};

// Nothing if it is damaged.
std::optional<Record> ReadRecord(ByteReader& in, Wrapping wrapping);

// A stream, by its index, and the model to predict it with.
struct Prediction {
  size_t stream;
  deflate::Model model;
  uint64_t expected_size = 0;  // Of its record, going by a sample.
};

// The streams that need a record: those that are neither copied nor inside a copied one.
std::vector<size_t> StreamsToPredict(const Expansion& file, const std::vector<bool>& copied);
// The streams of `old` that no copy takes: the earlier versions of those that changed.
std::vector<size_t> StreamsLeftOver(const Expansion& old,
                                    const std::vector<std::optional<size_t>>& twins,
                                    const std::vector<bool>& copied);

// Searches for each stream's model, or picks it from `among` if that has any. Old streams must get
// the models of the new ones, or their records would have nothing in common.
std::vector<Prediction> ChooseModels(const Expansion& file, std::span<const size_t> streams,
                                     const std::vector<deflate::Model>& among = {});
// A few of the models that these use, those of the largest records first.
std::vector<deflate::Model> MainModels(std::vector<Prediction> predictions);

// Appends the recipe that has records for these streams, which must rise, and copies the others.
Status WriteRecipe(const Expansion& file, std::span<const Prediction> predictions, LargeBuffer& out,
                   const Progress& progress = {});

// Whether WriteRecords can serve: a received stream has a record for only one model.
bool CanWriteRecords(const Expansion& file, std::span<const Prediction> predictions);
// Room enough for the records of all its streams.
uint64_t MaxOldRecordsSize(const Expansion& file);
// Appends just the records.
Status WriteRecords(const Expansion& file, std::span<const Prediction> predictions,
                    LargeBuffer& out);

// Gives each stream of `file` its way to be written again. `file` then shares the buffers of `old`.
Status FollowRecipe(std::shared_ptr<const LargeBuffer> recipe, const Expansion& old,
                    Expansion& file);

}  // namespace docex::inside
