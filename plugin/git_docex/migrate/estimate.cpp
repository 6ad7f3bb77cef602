#include "plugin/git_docex/migrate/estimate.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/filter/encoder.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex::migrate {
namespace {

// For each type: about so many first versions of a file are measured, and as many later ones.
constexpr double kSampleSize = 32;
// Of large files it takes fewer, down to a few.
constexpr double kSampleBytes = 512 << 20;
constexpr double kLeastSample = 4;
// A stored blob's header and git's own record of it; and each id in its chain.
constexpr uint64_t kBlobOverhead = 200;
constexpr uint64_t kBytesPerLink = 20;

struct Sample {
  Source source;
  ObjectId commit;
  std::optional<size_t> previous;  // The version before it at its path.
  // How many versions it stands for. 0 if it is not measured.
  double weight = 0;

  // As an import would store it. The size is a guess for a version that is not measured.
  std::optional<size_t> base;
  uint64_t size = 0;
  Sketch sketch;
};

std::string TypeOf(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? std::string(name)
                                                   : fmt::format("*{}", name.substr(dot));
}

Result<std::map<std::string, std::vector<Sample>>> ListByType(VersionStore& store,
                                                              const Range& range,
                                                              const FileChoice& choice) {
  ObjectEditor editor(store.git(), store.repository().object_format());
  ParentTrees parents(editor);
  std::map<std::string, std::vector<Sample>> types;
  std::map<ObjectId, std::pair<const void*, size_t>> seen;  // The type's list, and the place in it.
  const auto note = [&](const OldCommit& commit, const FileVersion& version) -> Status {
    if (seen.contains(version.blob)) return {};
    DOCEX_ASSIGN(std::optional<Source> source, Examine(store, version, choice));
    if (!source || source->size == 0) return {};
    std::vector<Sample>& samples = types[TypeOf(version.path)];
    Sample sample{*std::move(source), commit.id};
    DOCEX_ASSIGN(const ObjectList before, parents.Find(commit, version.path));
    for (const ObjectId& blob : before) {
      const auto known = seen.find(blob);
      if (sample.previous || known == seen.end() || known->second.first != &samples) continue;
      sample.previous = known->second.second;
    }
    seen[version.blob] = {&samples, samples.size()};
    samples.push_back(std::move(sample));
    return {};
  };
  DOCEX_TRY(VisitVersions(store.repository(), range, note));
  return types;
}

Result<TypeEstimate> CountToday(VersionStore& store, const std::string& type,
                                const std::vector<Sample>& samples) {
  TypeEstimate estimate{.pattern = type, .versions = samples.size()};
  std::set<std::string> paths;
  std::string plain;
  for (const Sample& sample : samples) {
    const Source& source = sample.source;
    paths.insert(source.version.path);
    estimate.file_bytes += source.size;
    if (source.kind == Source::Kind::kLfs) estimate.in_lfs += source.size;
    if (source.kind == Source::Kind::kPlain) plain += source.version.blob.hex() + "\n";
    if (source.kind == Source::Kind::kStored) {
      estimate.in_git += Measure(store, source.version.blob).stored_size;
    }
  }
  estimate.files = paths.size();
  if (plain.empty()) return estimate;
  DOCEX_ASSIGN(
      const std::string sizes,
      store.git().Run({"cat-file", "--buffer", "--batch-check=%(objectsize:disk)"}, plain));
  for (const std::string_view size : Split(sizes, '\n')) {
    estimate.in_git += std::strtoull(size.data(), nullptr, 10);
  }
  return estimate;
}

// Takes all of a few versions. Of many, it takes one at every so many bytes along them all, so that
// large ones are likelier to be taken, and each stands for that many bytes.
void ChooseSample(std::vector<Sample>& samples, bool first_versions) {
  std::vector<Sample*> group;
  double total = 0;
  for (Sample& sample : samples) {
    if (sample.source.kind == Source::Kind::kStored ||
        sample.previous.has_value() == first_versions) {
      continue;
    }
    group.push_back(&sample);
    total += static_cast<double>(sample.source.size);
  }
  const auto count = static_cast<double>(group.size());
  const double wanted =
      std::clamp(kSampleBytes * count / std::max(total, 1.0), kLeastSample, kSampleSize);
  const double step = total / wanted;
  double passed = step / 2;
  for (Sample* sample : group) {
    const auto size = static_cast<double>(sample->source.size);
    const double marks = std::floor((passed + size) / step) - std::floor(passed / step);
    passed += size;
    sample->weight = count <= wanted ? 1 : marks * step / size;
  }
}

// Goes through one type's versions as an import would.
class Trial {
 public:
  Trial(VersionStore& store, std::vector<Sample>& samples)
      : store_(store), encoder_(store), lfs_(store), samples_(samples) {}

  Status Run(TypeEstimate& estimate, const std::function<void()>& tick) {
    double stored = 0, read_bytes = 0, unread_bytes = 0, already = 0;
    for (size_t at = 0; at < samples_.size(); ++at) {
      Sample& sample = samples_[at];
      if (sample.source.kind == Source::Kind::kStored) {
        already += static_cast<double>(Measure(store_, sample.source.version.blob).stored_size);
        continue;
      }
      sample.base = WithRoomInChain(sample.previous);
      sample.size = last_size_;
      if (sample.weight == 0) continue;
      const double stands_for = sample.weight * static_cast<double>(sample.source.size);
      if (const Status measured = MeasureVersion(at); !measured.ok()) {
        Tell(fmt::format("warning: '{}' was not measured: {}", sample.source.version.path,
                         measured.error().message));
        unread_bytes += stands_for;
        continue;
      }
      tick();
      ++estimate.measured;
      read_bytes += stands_for;
      stored += sample.weight * static_cast<double>(sample.size + kBlobOverhead +
                                                    kBytesPerLink * ChainOf(sample.base).size());
    }
    // What could be read may be first versions alone, which say nothing about the later ones.
    if (unread_bytes > read_bytes) return {};
    if (unread_bytes > 0) stored *= 1 + unread_bytes / read_bytes;
    estimate.with_docex = std::llround(already + stored);
    return {};
  }

 private:
  std::vector<size_t> ChainOf(std::optional<size_t> at) const {
    std::vector<size_t> chain;
    for (; at; at = samples_[*at].base) chain.push_back(*at);
    return chain;
  }

  std::optional<size_t> WithRoomInChain(std::optional<size_t> nearest) const {
    const std::vector<size_t> chain = ChainOf(nearest);
    if (chain.size() <= kChainLimit) return nearest;
    std::vector<uint64_t> sizes;
    for (size_t i = 0; i + 1 < chain.size(); ++i) sizes.push_back(samples_[chain[i]].size);
    return chain[StepsBack(sizes)];
  }

  // For a new path: the measured version that it resembles, or else the last of its type.
  std::optional<size_t> LookAlike(size_t at) const {
    std::optional<size_t> best;
    double best_resemblance = 0;
    for (size_t other = 0; other < at && samples_[other].commit != samples_[at].commit; ++other) {
      const double resemblance = Resemblance(samples_[at].sketch, samples_[other].sketch);
      if (resemblance < best_resemblance) continue;
      best = other;
      best_resemblance = resemblance;
    }
    return best;
  }

  Result<Input> Read(const Source& source) {
    return source.kind == Source::Kind::kLfs ? lfs_.ReadOrBorrow(source.pointer)
                                             : store_.ContentOf(source.version.blob);
  }

  Status MeasureVersion(size_t at) {
    Sample& sample = samples_[at];
    DOCEX_ASSIGN(Input file, Read(sample.source));
    sample.sketch = encoder_.Describe(file.view(), {}).sketch;
    if (!sample.previous) sample.base = WithRoomInChain(LookAlike(at));
    std::optional<Input> base;
    if (sample.base) {
      // The last one read is usually the base, and may have been downloaded.
      DOCEX_ASSIGN(base, sample.base == last_read_ ? std::move(last_file_)
                                                   : Read(samples_[*sample.base].source));
    }
    last_read_.reset();
    DOCEX_ASSIGN(const Encoder::Trial trial,
                 encoder_.Try(file.view(), base ? std::optional(base->view()) : std::nullopt));
    sample.size = trial.summary_size;
    if (trial.uses_base) last_size_ = sample.size;
    if (!trial.uses_base) sample.base.reset();
    last_read_ = at;
    last_file_ = std::move(file);
    return {};
  }

  VersionStore& store_;
  Encoder encoder_;
  LfsObjects lfs_;
  std::vector<Sample>& samples_;
  uint64_t last_size_ = 1;  // Of a summary against a base.
  std::optional<size_t> last_read_;
  Input last_file_;
};

}  // namespace

Result<std::vector<TypeEstimate>> EstimateTypes(VersionStore& store, const Range& range,
                                                const FileChoice& choice, size_t top,
                                                size_t& others) {
  DOCEX_ASSIGN(auto types, ListByType(store, range, choice));
  std::vector<TypeEstimate> estimates;
  for (const auto& [type, samples] : types) {
    DOCEX_ASSIGN(estimates.emplace_back(), CountToday(store, type, samples));
  }
  std::stable_sort(estimates.begin(), estimates.end(),
                   [](const auto& a, const auto& b) { return a.today() > b.today(); });
  others = estimates.size() - std::min(top, estimates.size());
  estimates.resize(estimates.size() - others);

  double total = 0, done = 0;
  for (const TypeEstimate& estimate : estimates) {
    std::vector<Sample>& samples = types[estimate.pattern];
    for (const bool first_versions : {true, false}) ChooseSample(samples, first_versions);
    total += std::ranges::count_if(samples, [](const Sample& each) { return each.weight > 0; });
  }
  ProgressBar bar("measuring");
  for (TypeEstimate& estimate : estimates) {
    DOCEX_TRY(Trial(store, types[estimate.pattern]).Run(estimate, [&] {
      bar.callback()(++done / total);
    }));
  }
  return estimates;
}

}  // namespace docex::migrate
