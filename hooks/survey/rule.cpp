#include "hooks/survey/rule.h"

#include <bitset>
#include <span>
#include <unordered_map>

namespace docex {
namespace {

// A push may have thousands of tags, so one pass over the commits serves this many tips.
constexpr size_t kTipsAtOnce = 512;
using TipSet = std::bitset<kTipsAtOnce>;

// For each commit and each blob, the tips that have it in their history.
std::unordered_map<ObjectId, TipSet> FindOwners(const std::vector<CommitChanges>& commits,
                                                std::span<const ObjectId> tips) {
  std::unordered_map<ObjectId, TipSet> owners;
  for (size_t i = 0; i < tips.size(); ++i) owners[tips[i]].set(i);
  for (size_t left = commits.size(); left > 0; --left) {
    const CommitChanges& commit = commits[left - 1];
    const TipSet own = owners[commit.id];
    if (own.none()) continue;
    for (const ObjectId& parent : commit.parents) owners[parent] |= own;
    for (const Entry& file : commit.added) owners[file.id] |= own;
  }
  return owners;
}

}  // namespace

ObjectIds ApplyRule(const PushFacts& facts) {
  ObjectIds listed;
  const ObjectList all_tips(facts.tips.begin(), facts.tips.end());
  for (std::span rest(all_tips); !rest.empty();) {
    const auto tips = rest.first(std::min(rest.size(), kTipsAtOnce));
    rest = rest.subspan(tips.size());
    auto owners = FindOwners(facts.commits, tips);
    const auto judge = [&](const TipSet needers, const ObjectIds& needs) {
      if (needers.none()) return;
      for (const ObjectId& need : needs) {
        const bool in_own_histories = (needers & ~owners[need]).none();
        if (!in_own_histories || !facts.lasting.contains(need)) listed.insert(need);
      }
    };
    judge(~TipSet() >> (kTipsAtOnce - tips.size()), facts.inherited);
    for (const auto& [version, needs] : facts.needs) judge(owners[version], needs);
  }
  return listed;
}

}  // namespace docex
