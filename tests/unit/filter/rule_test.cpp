#include "hooks/survey/rule.h"

#include <gtest/gtest.h>

#include <random>

namespace docex {
namespace {

using Names = std::initializer_list<std::string>;

ObjectIds Ids(Names names) { return {names.begin(), names.end()}; }

CommitChanges Commit(const std::string& id, Names parents, Names blobs) {
  CommitChanges commit{ObjectId(id), {parents.begin(), parents.end()}};
  for (const std::string& blob : blobs) commit.added.push_back({.id = ObjectId(blob)});
  return commit;
}

// Commit `edit` stores v2 against v1, which its parent added.
PushFacts AnEdit() {
  return {.tips = Ids({"edit"}),
          .commits = {Commit("add", {}, {"v1"}), Commit("edit", {"add"}, {"v2"})},
          .needs = {{ObjectId("v2"), Ids({"v1"})}},
          .lasting = Ids({"v1"})};
}

TEST(Rule, ABaseInBothHistoriesNeedsNoPlace) { EXPECT_EQ(ApplyRule(AnEdit()), Ids({})); }

TEST(Rule, ABaseThatTheDefaultBranchLacksIsListed) {
  PushFacts facts = AnEdit();
  facts.lasting.clear();
  EXPECT_EQ(ApplyRule(facts), Ids({"v1"}));
}

TEST(Rule, ABaseThatTheRefLacksIsListedThoughAnotherPushedRefHasIt) {
  PushFacts facts = AnEdit();
  facts.commits.push_back(Commit("orphan", {}, {"v2"}));
  EXPECT_EQ(ApplyRule(facts), Ids({}));
  facts.tips.emplace("orphan");
  EXPECT_EQ(ApplyRule(facts), Ids({"v1"}));
}

TEST(Rule, ABaseThatComesLaterServesOnlyTheRefsThatReachIt) {
  PushFacts facts{
      .tips = Ids({"merge"}),
      .commits = {Commit("amended", {}, {"v2"}), Commit("replaced", {"amended"}, {"x"}),
                  Commit("draft", {}, {"v1"}), Commit("merge", {"replaced", "draft"}, {})},
      .needs = {{ObjectId("v2"), Ids({"v1"})}},
      .lasting = Ids({"v1"})};
  EXPECT_EQ(ApplyRule(facts), Ids({}));
  facts.tips.emplace("replaced");
  EXPECT_EQ(ApplyRule(facts), Ids({"v1"}));
}

TEST(Rule, WhatTheSharedHistoryLacksIsListedUnlessEveryTipBringsIt) {
  PushFacts facts{.tips = Ids({"brings"}),
                  .commits = {Commit("brings", {"floor"}, {"v1"})},
                  .inherited = Ids({"v1", "part"}),
                  .lasting = Ids({"v1"})};
  EXPECT_EQ(ApplyRule(facts), Ids({"part"}));
  facts.tips.emplace("floor");
  EXPECT_EQ(ApplyRule(facts), Ids({"v1", "part"}));
  facts.tips.clear();
  EXPECT_EQ(ApplyRule(facts), Ids({}));
}

// The rule as it is worded: one tip at a time.
ObjectIds ApplyToEachTip(const PushFacts& facts) {
  std::map<ObjectId, ObjectIds> history;
  for (const CommitChanges& commit : facts.commits) {
    ObjectIds& blobs = history[commit.id];
    for (const ObjectId& parent : commit.parents) blobs.merge(ObjectIds(history[parent]));
    for (const Entry& file : commit.added) blobs.insert(file.id);
  }
  ObjectIds listed;
  for (const ObjectId& tip : facts.tips) {
    ObjectIds needs = facts.inherited;
    for (const auto& [version, own] : facts.needs) {
      if (history[tip].contains(version)) needs.insert(own.begin(), own.end());
    }
    for (const ObjectId& need : needs) {
      if (!history[tip].contains(need) || !facts.lasting.contains(need)) listed.insert(need);
    }
  }
  return listed;
}

TEST(Rule, AgreesWithItsWordingOnRandomHistories) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    // Some have more tips than one pass serves.
    const size_t count = seed % 100 == 0 ? 800 : 1 + random() % 30;
    const auto any = [&](const char* kind, size_t below) {
      return ObjectId(kind + std::to_string(random() % below));
    };
    PushFacts facts;
    for (size_t i = 0; i < count; ++i) {
      CommitChanges commit{ObjectId("c" + std::to_string(i))};
      for (size_t n = i == 0 ? 0 : random() % 3; n > 0; --n) commit.parents.push_back(any("c", i));
      commit.added = {{.id = any("b", i + 1)}, {.id = any("b", count)}};
      if (random() % 4 != 0) facts.tips.insert(commit.id);
      if (random() % 2 == 0) facts.needs[any("b", count)].insert(any("b", i + 1));
      if (random() % 8 != 0) facts.lasting.emplace("b" + std::to_string(i));
      facts.commits.push_back(std::move(commit));
    }
    facts.inherited = {any("b", count)};
    ASSERT_EQ(ApplyRule(facts), ApplyToEachTip(facts)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace docex
