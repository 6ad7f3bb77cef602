#include "plugin/link/delivery/candidates.h"

#include <algorithm>
#include <unordered_set>

#include "plugin/io/directory.h"
#include "plugin/link/delivery/samples.h"

namespace docex::link {
namespace {

std::string NameInTree(const std::string& path) { return std::string(LastNameOf(path)); }

constexpr size_t kMostAtSamePath = 4;
constexpr size_t kMostPerLikeness = 32;

// One sample may be boilerplate. With most of them found, looking further is not worth the reading.
constexpr int kEnoughSamples = 2;
constexpr int kConvincingSamples = kSamplesPerFile * 3 / 4;
constexpr uint64_t kReadingPerOfferedByte = 4;
constexpr uint64_t kFreeReading = uint64_t{128} << 20;

std::string NameWithoutDigits(const std::string& path) {
  std::string name = NameInTree(path);
  std::erase_if(name, [](char c) { return c >= '0' && c <= '9'; });
  return name;
}

std::string AnyName(const std::string& /*path*/) { return {}; }

// The less a name says, the nearer the size must be.
struct Likeness {
  std::string (*key)(const std::string& path);
  double size_ratio;
};
constexpr std::array<Likeness, 3> kLikenesses{
    {{NameInTree, 16}, {NameWithoutDigits, 4}, {AnyName, 1.25}}};

void AppendNearest(const Candidates& by_size, uint64_t size, double ratio, Candidates& out) {
  const auto middle = std::ranges::lower_bound(by_size, size, {}, &FileVersion::size);
  const ptrdiff_t reach = kMostPerLikeness;
  Candidates near(middle - std::min(reach, middle - by_size.begin()),
                  middle + std::min(reach, by_size.end() - middle));
  const auto size_ratio = [size](const FileVersion* version) {
    const auto [smaller, larger] = std::minmax(size, version->size);
    return static_cast<double>(larger + 1) / static_cast<double>(smaller + 1);
  };
  std::erase_if(near, [&](const FileVersion* version) { return size_ratio(version) > ratio; });
  std::ranges::stable_sort(near, {}, size_ratio);
  near.resize(std::min(near.size(), kMostPerLikeness));
  out.insert(out.end(), near.begin(), near.end());
}

// The best candidate so far for each search.
class Scores {
 public:
  explicit Scores(const std::vector<Search>& searches)
      : searches_(searches), best_(searches.size()), samples_(searches.size()) {}

  void Add(const FileVersion* candidate, const std::map<size_t, int>& samples_found) {
    for (const auto& [search, samples] : samples_found) {
      // Among near twins, a file's own likeliest candidate wins.
      const bool likeliest = candidate == searches_[search].candidates.at(0);
      if (samples < kEnoughSamples || samples < samples_[search] + (likeliest ? 0 : 1)) continue;
      samples_[search] = samples;
      best_[search] = candidate;
    }
  }
  bool convinced(size_t search) const { return samples_[search] >= kConvincingSamples; }
  const Candidates& best() const { return best_; }

 private:
  const std::vector<Search>& searches_;
  Candidates best_;
  std::vector<int> samples_;
};

}  // namespace

CandidateIndex::CandidateIndex(std::vector<FileVersion> inventory)
    : inventory_(std::move(inventory)) {
  Candidates newest;
  for (const FileVersion& version : inventory_) {
    Candidates& versions = by_path_[version.path];
    if (versions.empty()) newest.push_back(&version);
    if (versions.size() < kMostAtSamePath) versions.push_back(&version);
  }
  std::ranges::stable_sort(newest, {}, &FileVersion::size);
  for (size_t i = 0; i < kLikenesses.size(); ++i) {
    for (const FileVersion* version : newest) {
      by_likeness_[i][kLikenesses[i].key(version->path)].push_back(version);
    }
  }
}

Candidates CandidateIndex::AtSamePath(const FileVersion& offered) const {
  const auto found = by_path_.find(offered.path);
  return found == by_path_.end() || offered.path.empty() ? Candidates() : found->second;
}

Candidates CandidateIndex::Elsewhere(const FileVersion& offered) const {
  Candidates candidates;
  for (size_t i = 0; i < kLikenesses.size(); ++i) {
    const auto group = by_likeness_[i].find(kLikenesses[i].key(offered.path));
    if (group == by_likeness_[i].end()) continue;
    AppendNearest(group->second, offered.size, kLikenesses[i].size_ratio, candidates);
  }
  return candidates;
}

Result<Candidates> BestBySamples(const std::vector<Search>& searches, ByteView sample_sets,
                                 const std::function<Result<Content>(const FileVersion&)>& load,
                                 bool look_inside) {
  uint64_t allowance = kFreeReading;
  size_t ranks = 0;
  for (const Search& search : searches) {
    allowance += kReadingPerOfferedByte * search.size;
    ranks = std::max(ranks, search.candidates.size());
  }
  const SampleFinder finder(sample_sets);
  Scores scores(searches);
  std::unordered_set<const FileVersion*> read;
  for (size_t rank = 0; rank < ranks; ++rank) {
    for (size_t i = 0; i < searches.size(); ++i) {
      if (rank >= searches[i].candidates.size() || (rank > 0 && scores.convinced(i))) continue;
      const FileVersion* candidate = searches[i].candidates[rank];
      if (candidate->size > allowance || !read.insert(candidate).second) continue;
      DOCEX_ASSIGN(const Content content, load(*candidate));
      WithSampledBytes(content->view(), look_inside, [&](ByteView bytes) {
        allowance -= std::min<uint64_t>(allowance, bytes.size());
        scores.Add(candidate, finder.CountIn(bytes));
      });
    }
  }
  return scores.best();
}

}  // namespace docex::link
