// The steps go from cheap to dear, so that a file that gains nothing is dropped early: expand it,
// summarize its content, predict the streams that changed, and rebuild the file as a check.
#include "core/inside/encoder.h"

#include <fmt/core.h>

#include <bitset>

#include "core/base/compression.h"
#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/fast/engine.h"
#include "core/fast/match/probe.h"
#include "core/fast/tables/sizing.h"
#include "core/inside/payload.h"
#include "core/inside/restore.h"
#include "core/tailored/encoder.h"
#include "docex/random.h"

namespace docex::inside {
namespace {

// An edit to a member also changes what describes it: its header, its directory entry, the next
// entry's offset and our table. The ends of the directory and of the table change once.
constexpr Tolerance kForEachMember{.edits = 5, .bytes = 48};
constexpr Tolerance kForTheFile{.edits = 2, .bytes = 16};

// Predicting the old streams too takes as long again, so it must promise this much.
constexpr uint64_t kLeastSavingByOldRecords = 256;
constexpr uint64_t kLeastOldRecord = 64;

constexpr size_t kSnippets = 1024;

// A section that holds its payload.
struct MadeSection {
  Scheme scheme;
  uint64_t size;
  SharedBytes payload;

  Section view() const { return {scheme, size, payload.view()}; }
};

// What `write` writes, which is at most `size` bytes and a little more.
Result<SharedBytes> Collect(uint64_t size, const std::string& folder,
                            const std::function<Status(const Sink&)>& write) {
  const auto buffer = std::make_shared<LargeBuffer>(size + size / 64 + (1 << 20), folder);
  DOCEX_TRY(write(buffer->sink()));
  buffer->Close();
  return SharedBytes(buffer);
}

Result<MadeSection> WholeSection(ByteView bytes, int level, const std::string& folder) {
  const auto compress = [&](const Sink& out) { return Compress(bytes, {.level = level}, out); };
  DOCEX_ASSIGN(SharedBytes payload, Collect(bytes.size(), folder, compress));
  return MadeSection{Scheme::kWhole, bytes.size(), std::move(payload)};
}

// Where to take snippets of these streams, which have `packed` bytes in all. A snippet of only a
// few different bytes is left out, since unrelated files have it too.
std::vector<fast::Range> TellingPlaces(ByteView content, std::span<const Stream* const> streams,
                                       uint64_t packed) {
  constexpr size_t kLeastVariety = 8;
  std::vector<fast::Range> places;
  const double step = static_cast<double>(packed) / kSnippets;
  Random random(0);
  double next = 0;  // In the packed bytes of the stream at hand.
  for (const Stream* stream : streams) {
    const double size = stream->original->packed.size();
    // Not at even steps, which could meet the same column of every row of a picture.
    for (; next < size; next += step * random.Below(2000) / 1000) {
      const ByteView rest = stream->content.subspan(stream->content.size() * (next / size));
      if (rest.size() < fast::kSnippetSize) continue;
      std::bitset<256> seen;
      for (const uint8_t byte : rest.first(fast::kSnippetSize)) seen[byte] = true;
      const uint64_t place = rest.data() - content.data();
      if (seen.count() >= kLeastVariety) places.push_back({place, place + 1});
    }
    next -= size;
  }
  return places;
}

class Encoder {
 public:
  using MaybePayload = std::optional<SharedBytes>;

  Encoder(ByteView file, const SummaryOptions& options, Scheme scheme)
      : file_(file),
        options_(options),
        folder_(options.temporary_folder),
        scheme_(scheme),
        work_left_(tailored::WorkAllowed(options)) {}

  Result<MaybePayload> Fit(uint64_t plain_size) {
    DOCEX_TRY(ExpandAll());
    uint64_t packed = 0;
    for (const Stream& stream : new_.streams) packed += stream.original->packed.size();
    if (packed <= plain_size / 16) return {std::nullopt};

    const std::vector<bool> copied = FindCopies();
    const std::vector<size_t> changed = StreamsToPredict(new_, copied);
    if (IsHopeless(changed, plain_size)) return {std::nullopt};

    // Both sizes are estimates, so a near miss goes on.
    const uint64_t too_large = plain_size + plain_size / 8;
    const auto hopeful = [&](const fast::Outlook& outlook) { return outlook.size < too_large; };
    DOCEX_ASSIGN(const std::optional<MadeSection> fitted,
                 FitSection(new_.content, ContentOptions(), hopeful, fast::Aim::kQuickToApply));
    if (!fitted) return {std::nullopt};
    const MadeSection& content = *fitted;

    const std::vector<Prediction> predictions = ChooseModels(new_, changed);
    // Corrections are new about as far as the content is, and compress to about a half.
    const double novelty = std::min(1.0, static_cast<double>(content.payload.size()) / plain_size);
    uint64_t corrections = 0;
    for (const Prediction& prediction : predictions) corrections += prediction.expected_size / 2;
    if (content.payload.size() + novelty * corrections > plain_size * 1.02) return {std::nullopt};

    DOCEX_ASSIGN(MadeSection recipe, MakeRecipe(predictions));
    std::vector<Prediction> old_records;
    const uint64_t share = in_a_hurry() ? 4 : 16;
    if (recipe.payload.size() >
        std::max(kLeastSavingByOldRecords, content.payload.size() / share)) {
      DOCEX_TRY(FitRecipe(copied, MainModels(predictions), old_records, recipe));
    }
    DOCEX_ASSIGN(MaybePayload payload,
                 Join({std::nullopt, content.view(), old_records, recipe.view()}));
    if (payload->size() >= too_large) return {std::nullopt};
    DOCEX_TRY(Check(olds_.front()));
    return payload;
  }

  Result<MaybePayload> MakeTolerant() {
    DOCEX_TRY(ExpandAll());
    if (new_.streams.empty()) return MaybePayload();
    // Nobody knows which streams a receiver has, so each gets a record, and the recipe goes whole.
    const std::vector<bool> copied(new_.streams.size());
    const Result<MadeSection> recipe =
        MakeRecipe(ChooseModels(new_, StreamsToPredict(new_, copied)));
    const Status checked = recipe.ok() ? Check({}) : recipe.error();
    if (!checked.ok() && checked.error().fault == Fault::kIo) return checked.error();
    if (!checked.ok()) return MaybePayload();

    Tolerance asked{options_.edits.value_or(0),
                    options_.bytes.value_or(options_.edits.value_or(0))};
    if (!options_.edits) {
      DOCEX_ASSIGN(asked, MostWithinBudget(recipe->payload.size()));
    }
    SummaryOptions sizing = ContentOptions();
    sizing.edits = Padded(asked).edits;
    sizing.bytes = Padded(asked).bytes;
    DOCEX_ASSIGN(std::optional<Bytes> tables, fast::MakePayload(new_.content, sizing));
    if (tables) {
      return Join({asked, {Scheme::kFast, new_.content.size(), *tables}, {}, recipe->view()});
    }
    DOCEX_ASSIGN(const MadeSection content, WholeSection(new_.content, 3, folder_));
    return Join({std::nullopt, content.view(), {}, recipe->view()});
  }

 private:
  // Whoever allows the model little work would not wait long for the predictor either.
  bool in_a_hurry() const {
    return scheme_ == Scheme::kTailoredInside && tailored::WorkAllowed(options_) < 1 << 27;
  }

  Status ExpandAll() {
    auto olds = Start(WorkersFor(8 * file_.size()) > 1, [this]() -> Status {
      for (const ByteView old : options_.against) {
        DOCEX_ASSIGN(olds_.emplace_back(), Expand(old, folder_, scheme_));
      }
      return {};
    });
    Result<Expansion> expanded = Expand(file_, folder_, scheme_);
    DOCEX_TRY(olds.get());
    DOCEX_ASSIGN(new_, std::move(expanded));
    return {};
  }

  Result<MaybePayload> Join(const Payload& payload) const {
    const auto write = [&](const Sink& out) { return WritePayload(payload, out); };
    DOCEX_ASSIGN(
        SharedBytes bytes,
        Collect(payload.content.payload.size() + payload.recipe.payload.size(), folder_, write));
    return MaybePayload(std::move(bytes));
  }

  // Nothing if the old versions of these bytes do not help. The last two are for kInside.
  Result<std::optional<MadeSection>> FitSection(ByteView bytes, const SummaryOptions& options,
                                                const fast::GoAhead& go_ahead = {},
                                                fast::Aim aim = fast::Aim::kFewestBytes) {
    if (scheme_ == Scheme::kInside) {
      DOCEX_ASSIGN(std::optional<Bytes> fitted, fast::MakePayload(bytes, options, go_ahead, aim));
      if (!fitted) return {std::nullopt};
      return {MadeSection{Scheme::kFast, bytes.size(), SharedBytes(*std::move(fitted))}};
    }
    DOCEX_ASSIGN(const auto made, tailored::Tailor(bytes, options).Make(work_left_));
    if (!made) return {std::nullopt};
    work_left_ -= std::min(work_left_, made->work);
    return {MadeSection{Scheme::kTailored, bytes.size(), made->payload}};
  }

  SummaryOptions SectionOptions() const {
    return {.seed = options_.seed, .temporary_folder = folder_, .effort = options_.effort};
  }

  SummaryOptions ContentOptions() const {
    SummaryOptions options = SectionOptions();
    for (const Expansion& old : olds_) options.against.push_back(old.content);
    return options;
  }

  // The streams whose twin, in every old file, has the very same packed bytes.
  std::vector<bool> FindCopies() const {
    std::vector<bool> copied(new_.streams.size(), true);
    for (const Expansion& old : olds_) {
      const std::vector<std::optional<size_t>> twins = FindTwins(new_, old);
      for (size_t i = 0; i < twins.size(); ++i) {
        copied[i] = copied[i] && twins[i] &&
                    AsText(old.streams[*twins[i]].original->packed) ==
                        AsText(new_.streams[i].original->packed);
      }
    }
    return copied;
  }

  // Whether the plain summary is all changed streams, and those are new through and through, as a
  // picture mostly is. Looking inside could then only compress them a little better, at great cost.
  bool IsHopeless(std::span<const size_t> changed, uint64_t plain_size) const {
    std::vector<const Stream*> leaves;
    uint64_t packed = 0;
    for (const size_t index : changed) {
      if (new_.streams[index].nested) continue;
      leaves.push_back(&new_.streams[index]);
      packed += leaves.back()->original->packed.size();
    }
    if (packed < plain_size - plain_size / 8) return false;
    const std::vector<fast::Range> places = TellingPlaces(new_.content, leaves, packed);
    if (places.size() < kSnippets / 16) return false;
    const std::vector<uint32_t> probe = fast::MakeProbe(new_.content, places, places.size());
    return std::ranges::any_of(olds_, [&](const Expansion& old) {
      return fast::CountSnippets(old.content, probe) <= places.size() / 16;
    });
  }

  Result<MadeSection> MakeRecipe(std::span<const Prediction> predictions) {
    recipe_ = std::make_shared<LargeBuffer>(MaxRecipeSize(file_.size()), folder_);
    DOCEX_TRY(WriteRecipe(new_, predictions, *recipe_, Stage(options_.progress, 0.4, 0.7)));
    return WholeSection(recipe_->view(), recipe_->size() <= 1 << 20 ? 17 : 3, folder_);
  }

  // An encoder that we predict badly was mostly mispredicted in the same way in the old file. So
  // this summarizes the recipe against the old streams' records, and keeps that if it is smaller.
  Status FitRecipe(const std::vector<bool>& copied, const std::vector<deflate::Model>& models,
                   std::vector<Prediction>& old_records, MadeSection& recipe) {
    const Expansion& first = olds_.front();
    const std::vector<size_t> left_over = StreamsLeftOver(first, FindTwins(new_, first), copied);
    Payload trial{.old_records = ChooseModels(first, left_over, models)};
    std::erase_if(trial.old_records, [&](const Prediction& record) {
      // Headers that are kept whole do not show in the sample.
      const uint64_t headers = first.streams[record.stream].deflated().size() / 256;
      return record.expected_size + headers < kLeastOldRecord;
    });
    // The model beats zstd even with no old records.
    if (trial.old_records.empty() && (scheme_ == Scheme::kInside || work_left_ == 0)) return {};
    std::vector<std::unique_ptr<LargeBuffer>> records;
    SummaryOptions options = SectionOptions();
    for (const Expansion& old : olds_) {
      records.push_back(std::make_unique<LargeBuffer>(MaxOldRecordsSize(old), folder_));
      DOCEX_TRY(WriteRecords(old, OldRecordsIn(trial, old), *records.back()));
      options.against.push_back(records.back()->view());
    }
    DOCEX_ASSIGN(std::optional<MadeSection> fitted, FitSection(recipe_->view(), options));
    if (!fitted || fitted->payload.size() + WritePayload(trial).size() >= recipe.payload.size()) {
      return {};
    }
    old_records = std::move(trial.old_records);
    recipe = *std::move(fitted);
    return {};
  }

  // That a receiver gets the content and the recipe has been checked with each.
  Status Check(const Expansion& old) const {
    return CheckRecipe(new_, recipe_, old, file_, folder_, Stage(options_.progress, 0.7, 1));
  }

  // The changes to the content that such edits to its members make.
  Tolerance Padded(const Tolerance& asked) const {
    const bool nested = std::ranges::any_of(new_.streams, &Stream::nested);
    const uint64_t members =
        std::min<uint64_t>(new_.streams.size(),
                           std::min<uint64_t>(asked.edits, kMaxStreams) * (nested ? kMaxDepth : 1));
    return {
        std::min(asked.edits, kMaxFileSize) + kForTheFile.edits + members * kForEachMember.edits,
        std::min(asked.bytes, kMaxFileSize) + kForTheFile.bytes + members * kForEachMember.bytes};
  }

  Result<Tolerance> MostWithinBudget(uint64_t recipe_size) const {
    constexpr uint64_t kMostForFields = 40;
    const uint64_t budget = options_.budget.value_or(fast::DefaultBudget(file_.size()));
    const auto size_for = [&](uint64_t edits) {
      const auto layout =
          fast::SizeForTolerance(new_.content.size(), Padded({edits, edits}), options_.seed);
      return EnvelopeSize(file_.size()) + kMostForFields + recipe_size +
             (layout ? layout->Size() : kMaxFileSize);
    };
    uint64_t edits = 0;
    for (uint64_t step = std::bit_floor(std::min<uint64_t>(budget, new_.content.size())); step > 0;
         step /= 2) {
      if (size_for(edits + step) <= budget) edits += step;
    }
    if (edits > 0) return Tolerance{edits, edits};
    return Error{Fault::kUsage,
                 fmt::format("the budget is too small for even one edit inside this file; give at "
                             "least {} bytes",
                             size_for(1))};
  }

  ByteView file_;
  const SummaryOptions& options_;
  const std::string& folder_;
  Scheme scheme_;
  uint64_t work_left_;
  Expansion new_;
  std::vector<Expansion> olds_;
  std::shared_ptr<LargeBuffer> recipe_;
};

}  // namespace

std::optional<SharedBytes> FitPayload(ByteView file, const SummaryOptions& options, Scheme scheme,
                                      uint64_t plain_size) {
  // Unpacking a gigabyte to save some kilobytes is a bad bargain.
  if (plain_size < file.size() >> 16 || !MayHoldStreams(file)) return std::nullopt;
  Result<std::optional<SharedBytes>> payload = Encoder(file, options, scheme).Fit(plain_size);
  return payload.ok() ? *std::move(payload) : std::nullopt;
}

Result<std::optional<SharedBytes>> MakeTolerantPayload(ByteView file,
                                                       const SummaryOptions& options) {
  return Encoder(file, options, Scheme::kInside).MakeTolerant();
}

}  // namespace docex::inside
