#include "plugin/git_docex/migrate/estimate.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/filter/encoder.h"
#include "plugin/git_docex/migrate/plain_git.h"
#include "plugin/git_docex/setup/attributes_file.h"
#include "plugin/git_docex/tracked_files.h"
#include "plugin/io/directory.h"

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

using Kind = Version::Form;

struct Sample {
  const std::string* path;
  Version version;
  bool is_current = false;         // Whether HEAD has it.
  std::optional<size_t> previous;  // The version before it at its path.
  // How many versions it stands for. 0 if it is not measured.
  double weight = 0;

  // As an import would store it. The size is a guess for a version that is not measured.
  std::optional<size_t> base;
  uint64_t size = 0;
  Sketch sketch;
};

// Seconds for each byte of a file.
class Rate {
 public:
  template <typename Work>
  Status Time(uint64_t bytes, const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    DOCEX_TRY(work());
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    bytes_ += static_cast<double>(bytes);
    return {};
  }
  double For(uint64_t bytes) const {
    return seconds_ * static_cast<double>(bytes) / std::max(bytes_, 1.0);
  }

 private:
  double seconds_ = 0;
  double bytes_ = 0;
};

// A pattern for --include, in which a comma would end it.
std::string TypeOf(std::string_view path) {
  const std::string_view name = LastNameOf(path);
  const size_t dot = name.rfind('.');
  const bool has_extension = dot != std::string_view::npos && dot > 0;
  std::string pattern = PatternForFile(name.substr(has_extension ? dot : 0)).substr(1);
  std::ranges::replace(pattern, ',', '?');
  return has_extension ? "*" + pattern : pattern;
}

// As the request would have it. Nothing for a version that it leaves out.
std::optional<Version> AsRequested(Version version, const PathHistory& history,
                                   const EstimateRequest& request) {
  const BlobFacts& facts = *version.facts;
  if (facts.header != nullptr) version.form = Kind::kStored;
  if (facts.pointer && !facts.stored) {
    if (request.pointers == Pointers::kIgnore) return std::nullopt;
    const bool follow = request.pointers == Pointers::kFollow && history.ever_lfs;
    version.form = follow ? Kind::kPointer : Kind::kPlain;
  }
  const bool lacks_its_filter =
      version.form == Kind::kPlain && !facts.pointer && version.attributes->Filter() != kNoFilter;
  if (version.attributes->HasOtherFilter() || (request.fixup && !lacks_its_filter) ||
      version.size() <= request.choice.above.value_or(0)) {
    return std::nullopt;
  }
  return version;
}

Result<std::map<std::string, std::vector<Sample>>> ListByType(Tools& tools, Inventory& inventory,
                                                              const EstimateRequest& request) {
  DOCEX_ASSIGN(const std::set<std::string> matched, request.choice.Match(tools.oracle, inventory));
  DOCEX_TRY(ExamineVersions(tools, inventory, [&](const std::string& path, const PathHistory&) {
    return matched.contains(path);
  }));
  ObjectIds current;
  if (const Result<std::vector<Entry>> files = ListTree(tools.store.git(), "HEAD"); files.ok()) {
    for (const Entry& file : *files) current.insert(file.id);
  }
  std::map<std::string, std::vector<Sample>> types;
  std::map<ObjectId, std::pair<const void*, size_t>> seen;  // The type's list, and the place in it.
  for (const auto& [path, history, found] : inventory.InOrder()) {
    if (seen.contains(found->blob) || !matched.contains(*path) || IsGitsOwnFile(*path)) continue;
    std::optional<Version> version = AsRequested(*found, *history, request);
    if (!version) continue;
    std::vector<Sample>& samples = types[TypeOf(*path)];
    Sample sample{path, *std::move(version), current.contains(found->blob)};
    for (const Version::Previous& previous : found->previous) {
      const auto known = seen.find(previous.blob);
      if (sample.previous || known == seen.end() || known->second.first != &samples) continue;
      sample.previous = known->second.second;
    }
    seen[found->blob] = {&samples, samples.size()};
    samples.push_back(std::move(sample));
  }
  return types;
}

Result<TypeEstimate> CountToday(VersionStore& store, const std::string& type,
                                const std::vector<Sample>& samples) {
  TypeEstimate estimate{.pattern = type, .versions = samples.size()};
  std::set<const std::string*> paths;
  std::string plain;
  for (const Sample& sample : samples) {
    const Version& version = sample.version;
    paths.insert(sample.path);
    estimate.file_bytes += version.size();
    if (version.form == Kind::kPointer) estimate.in_lfs += version.size();
    if (version.form == Kind::kPointer && sample.is_current)
      estimate.current_in_lfs += version.size();
    if (version.form == Kind::kPlain) plain += version.blob.hex() + "\n";
    if (version.form == Kind::kStored) {
      estimate.in_git += Measure(store, version.blob).stored_size;
      ++estimate.stored_versions;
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
    if (sample.previous.has_value() == first_versions) continue;
    group.push_back(&sample);
    total += static_cast<double>(sample.version.size());
  }
  const auto count = static_cast<double>(group.size());
  const double wanted =
      std::clamp(kSampleBytes * count / std::max(total, 1.0), kLeastSample, kSampleSize);
  const double step = total / wanted;
  double passed = step / 2;
  for (Sample* sample : group) {
    const auto size = static_cast<double>(sample->version.size());
    const double marks = std::floor((passed + size) / step) - std::floor(passed / step);
    passed += size;
    sample->weight = count <= wanted ? 1 : marks * step / size;
  }
}

// Goes through one type's versions as an import would.
class Trial {
 public:
  Trial(Tools& tools, PlainGit& plain_git, std::vector<Sample>& samples)
      : tools_(tools), plain_git_(plain_git), encoder_(tools.store), samples_(samples) {}

  void Run(TypeEstimate& estimate, const std::function<void()>& tick) {
    double stored = 0, plain = 0, read_bytes = 0, unread_bytes = 0, already = 0;
    for (size_t at = 0; at < samples_.size(); ++at) {
      Sample& sample = samples_[at];
      const bool is_stored = sample.version.form == Kind::kStored;
      if (is_stored) already += Measure(tools_.store, sample.version.blob).stored_size;
      sample.base = WithRoomInChain(sample.previous);
      sample.size = last_size_;
      if (sample.weight == 0) continue;
      const double stands_for = sample.weight * static_cast<double>(sample.version.size());
      const Result<uint64_t> in_plain_git = MeasureVersion(at);
      if (!in_plain_git.ok()) {
        Tell(fmt::format("warning: '{}' was not measured: {}", *sample.path,
                         in_plain_git.error().message));
        unread_bytes += stands_for;
        continue;
      }
      tick();
      read_bytes += stands_for;
      plain += sample.weight * static_cast<double>(*in_plain_git);
      if (is_stored) continue;
      ++estimate.measured;
      stored += sample.weight * static_cast<double>(sample.size + kBlobOverhead +
                                                    kBytesPerLink * ChainOf(sample.base).size());
    }
    // What could be read may be first versions alone, which say nothing about the later ones.
    if (unread_bytes > read_bytes) return;
    const double scale = unread_bytes > 0 ? 1 + unread_bytes / read_bytes : 1;
    estimate.with_docex = std::llround(already + scale * stored);
    estimate.in_plain_git = std::llround(scale * plain);
    estimate.checkout_seconds = CheckoutSeconds();
  }

 private:
  // With an empty cache, as in a clone, each current file is rebuilt along its whole chain.
  double CheckoutSeconds() const {
    double seconds = 0;
    for (const Sample& sample : samples_) {
      if (!sample.is_current) continue;
      const StoredHeader* header = sample.version.facts->header;
      const size_t depth = header != nullptr ? header->chain.size() : ChainOf(sample.base).size();
      const uint64_t size = sample.version.size();
      seconds += whole_.For(size) + static_cast<double>(depth) * step_.For(size) +
                 (depth > 0 ? finish_.For(size) : 0);
    }
    return seconds;
  }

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
    for (size_t other = 0;
         other < at && samples_[other].version.commit != samples_[at].version.commit; ++other) {
      const double resemblance = Resemblance(samples_[at].sketch, samples_[other].sketch);
      if (resemblance < best_resemblance) continue;
      best = other;
      best_resemblance = resemblance;
    }
    return best;
  }

  Result<Input> Read(const Version& version) {
    return version.form == Kind::kPointer ? tools_.lfs.ReadOrBorrow(*version.facts->pointer)
                                          : tools_.store.ContentOf(version.blob);
  }

  // The last one read is usually the one wanted, and may have been downloaded.
  Result<ByteView> ReadOther(size_t at) {
    if (std::exchange(last_read_, std::nullopt) != at) {
      DOCEX_ASSIGN(last_file_, Read(samples_[at].version));
    }
    last_read_ = at;
    return last_file_.view();
  }

  // Returns what the version would add to a pack of plain git.
  Result<uint64_t> MeasureVersion(size_t at) {
    Sample& sample = samples_[at];
    DOCEX_ASSIGN(Input file, Read(sample.version));
    sample.sketch = encoder_.Describe(file.view(), {}).sketch;
    if (!sample.previous) sample.base = WithRoomInChain(LookAlike(at));
    const std::optional<size_t> nearest = sample.previous ? sample.previous : sample.base;
    DOCEX_ASSIGN(const ByteView neighbour, nearest ? ReadOther(*nearest) : ByteView());
    DOCEX_ASSIGN(const uint64_t in_plain_git, plain_git_.Measure(file.view(), neighbour));

    DOCEX_ASSIGN(const ByteView base, sample.base ? ReadOther(*sample.base) : ByteView());
    DOCEX_ASSIGN(const Encoder::Trial trial,
                 encoder_.Try(file.view(), sample.base ? std::optional(base) : std::nullopt));
    sample.size = trial.summary.view().size();
    if (trial.uses_base) last_size_ = sample.size;
    if (!trial.uses_base) sample.base.reset();
    DOCEX_TRY(TimeRebuilding(trial, base, file.view()));
    last_read_ = at;
    last_file_ = std::move(file);
    return in_plain_git;
  }

  Status TimeRebuilding(const Encoder::Trial& trial, ByteView base, ByteView file) {
    const StoredHeader header{.file_size = file.size(), .digest = Sha256(file)};
    Rebuilder rebuilder(trial.uses_base ? base : ByteView(), tools_.store.SpoolDirectory());
    Rate& rate = trial.uses_base ? step_ : whole_;
    DOCEX_TRY(rate.Time(file.size(), [&] { return rebuilder.Add(header, trial.summary.view()); }));
    if (!trial.uses_base) return {};
    return finish_.Time(file.size(), [&] { return rebuilder.Finish(); });
  }

  Tools& tools_;
  PlainGit& plain_git_;
  Encoder encoder_;
  std::vector<Sample>& samples_;
  // Of a version that is stored whole, of one summary, and of packing an archive at the chain's
  // end.
  Rate whole_;
  Rate step_;
  Rate finish_;
  uint64_t last_size_ = 1;  // Of a summary against a base.
  std::optional<size_t> last_read_;
  Input last_file_;
};

}  // namespace

Result<std::vector<TypeEstimate>> EstimateTypes(VersionStore& store, const EstimateRequest& request,
                                                size_t& others) {
  ObjectEditor editor(store.git(), store.repository().object_format());
  DOCEX_ASSIGN(const std::unique_ptr<Tools> tools, Tools::Create(store, editor));
  DOCEX_ASSIGN(const auto commits, ReadCommits(store.repository(), editor, request.range));
  DOCEX_ASSIGN(Inventory inventory, TakeInventory(*tools, commits));
  DOCEX_ASSIGN(auto types, ListByType(*tools, inventory, request));
  std::vector<TypeEstimate> estimates;
  for (const auto& [type, samples] : types) {
    DOCEX_ASSIGN(estimates.emplace_back(), CountToday(store, type, samples));
  }
  std::stable_sort(estimates.begin(), estimates.end(),
                   [](const auto& a, const auto& b) { return a.today() > b.today(); });
  others = estimates.size() - std::min(request.top, estimates.size());
  estimates.resize(estimates.size() - others);

  double total = 0, done = 0;
  for (const TypeEstimate& estimate : estimates) {
    std::vector<Sample>& samples = types[estimate.pattern];
    for (const bool first_versions : {true, false}) ChooseSample(samples, first_versions);
    total += std::ranges::count_if(samples, [](const Sample& each) { return each.weight > 0; });
  }
  DOCEX_ASSIGN(PlainGit plain_git, PlainGit::Create(store.repository()));
  ProgressBar bar("measuring");
  for (TypeEstimate& estimate : estimates) {
    Trial(*tools, plain_git, types[estimate.pattern]).Run(estimate, [&] {
      bar.callback()(++done / total);
    });
  }
  return estimates;
}

}  // namespace docex::migrate
