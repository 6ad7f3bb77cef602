#include "plugin/link/delivery/delivery.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <map>
#include <thread>

#include "docex/digest.h"
#include "plugin/io/duplex.h"
#include "plugin/link/delivery/samples.h"
#include "tests/support/samples.h"

namespace docex::link {
namespace {

constexpr size_t kSize = 100'000;

Bytes File(uint64_t seed) { return test::MakeFile(test::Content::kRandom, kSize, seed); }

class MemoryStore : public Destination {
 public:
  Offer Add(const std::string& path, const Bytes& content, const std::string& previous = {}) {
    const FileVersion version{ToHex(Sha256(content)), content.size(), path};
    inventory_.insert(inventory_.begin(), version);
    contents[version.id] = content;
    return {version, previous};
  }

  Result<IdSet> Held(const IdSet& ids) override {
    IdSet held = ids;
    std::erase_if(held, [this](const std::string& id) { return !contents.contains(id); });
    return held;
  }
  Result<Content> Load(const std::string& id) override { return Share(Input(contents.at(id))); }
  Status Review(std::vector<Offer>& /*offers*/) override { return {}; }
  Result<std::vector<FileVersion>> Inventory() override { return inventory_; }
  Status CheckRoom(uint64_t size) override {
    return size <= room ? Status() : Error{Fault::kIo, "no room"};
  }
  bool MayDecline() const override { return true; }
  Result<Content> Keep(const FileVersion& version, const Producer& rebuild,
                       const Base& /*base*/) override {
    Bytes content;
    DOCEX_TRY(rebuild(AppendTo(content)));
    contents[version.id] = content;
    return Load(version.id);
  }

  std::map<std::string, Bytes> contents;
  uint64_t room = UINT64_MAX;

 private:
  std::vector<FileVersion> inventory_;
};

class Delivering : public testing::Test {
 protected:
  Result<Delivery> Deliver(const std::vector<Offer>& offers) {
    Duplex ends = *MakeDuplex();
    std::thread sending([&] {
      const os::Pipe end = std::move(ends.far);
      Link link(end, "receiver");
      static_cast<void>(OfferFiles(link, offers, sender));
    });
    Link link(ends.near, "sender");
    Result<Delivery> delivery = AcceptFiles(link, receiver);
    ends.near = {};
    sending.join();
    return delivery;
  }

  // The old version of each file that came, which must all be right.
  std::vector<std::string> BasesUsed(const std::vector<Offer>& offers, int most_round_trips) {
    const Delivery delivery = *Deliver(offers);
    EXPECT_LE(delivery.round_trips, most_round_trips);
    std::vector<std::string> bases;
    for (const auto& [version, base] : delivery.files) {
      EXPECT_EQ(receiver.contents[version.id], sender.contents[version.id]);
      bases.push_back(base);
    }
    return bases;
  }

  MemoryStore sender;
  MemoryStore receiver;
};

TEST_F(Delivering, OneMessageDoesItWhenTheSenderHoldsTheOldVersion) {
  const std::string old = receiver.Add("a", File(0)).id;
  sender.Add("a", File(0));
  EXPECT_EQ(BasesUsed({sender.Add("a", test::Edit(File(0), 5, 1))}, 2), std::vector{old});
}

TEST_F(Delivering, ManyRenamedFilesOfOneSizeFindTheirOwnAndShareTheRoundTrips) {
  std::vector<std::string> olds;
  std::vector<Offer> offers;
  for (int i = 0; i < 25; ++i) {
    olds.push_back(receiver.Add(fmt::format("old{}", i), File(i)).id);
    offers.push_back(sender.Add(fmt::format("new{}", i), test::Edit(File(i), 5, i)));
  }
  EXPECT_EQ(BasesUsed(offers, 16), olds);
}

TEST_F(Delivering, VersionsFollowOneThatComesByLiveExchange) {
  Bytes content = File(0);
  std::vector<std::string> bases{receiver.Add("a", content).id};
  std::vector<Offer> offers;
  for (int i = 0; i < 4; ++i) {
    content = test::Edit(content, 5, i);
    offers.push_back(sender.Add("a", content, i > 0 ? offers.back().id : ""));
    if (i > 0) bases.push_back(offers.back().previous);
  }
  EXPECT_EQ(BasesUsed(offers, 16), bases);
}

TEST_F(Delivering, AnUnrelatedFileIsDeclinedUnlessAnotherBuildsOnIt) {
  receiver.Add("a", File(0));
  const Offer first = sender.Add("b", File(1));
  const Offer second = sender.Add("b", test::Edit(File(1), 5, 0), first.id);
  EXPECT_EQ(BasesUsed({sender.Add("c", File(2)), first, second}, 3),
            (std::vector<std::string>{"", first.id}));
}

TEST_F(Delivering, AFileThatCannotBeRebuiltComesWhole) {
  const std::string old = receiver.Add("a", File(0)).id;
  sender.Add("a", File(0));
  receiver.contents[old] = File(1);
  EXPECT_EQ(BasesUsed({sender.Add("a", test::Edit(File(0), 5, 1))}, 3), std::vector{old});
}

TEST_F(Delivering, AFileLargerThanItsOfferIsRefused) {
  receiver.Add("a", File(0));
  Offer offer = sender.Add("a", File(1));
  offer.size -= 1;
  EXPECT_EQ(Deliver({offer}).error().fault, Fault::kCorrupt);
  EXPECT_FALSE(receiver.contents.contains(offer.id));
}

TEST_F(Delivering, NothingBuildsOnAFileThatWasDeclinedForLackOfRoom) {
  const std::string old = receiver.Add("a", File(0)).id;
  Bytes larger = File(0);
  larger.resize(2 * kSize);
  const Offer first = sender.Add("a", larger, old);
  const Offer second = sender.Add("a", test::Edit(File(0), 5, 0), first.id);
  receiver.room = larger.size() - 1;
  EXPECT_EQ(BasesUsed({first, second}, 16), std::vector{old});
}

TEST(Samples, AreFoundAtEveryShiftForEachFileThatHasThem) {
  Bytes sets;
  for (const int seed : {0, 1, 0}) PutSamples(sets, File(seed));
  const SampleFinder finder(sets);
  const Bytes file = File(0);
  for (size_t shift = 0; shift < kSampleSize; ++shift) {
    EXPECT_EQ(finder.CountIn(ByteView(file).subspan(shift)),
              (std::map<size_t, int>{{0, kSamplesPerFile}, {2, kSamplesPerFile}}));
  }
}

TEST(Offers, SurviveTheirEncodingAndNoCutOfIt) {
  const Offer first{{std::string(40, 'a'), 70'000, "x/\xff\n"}, std::string(40, 'c')};
  const Offer second{{std::string(40, 'b'), 1, first.path}, first.id};
  const Bytes message = EncodeOffers({first, second});
  EXPECT_EQ(DecodeOffers(message), (std::vector{first, second}));
  for (size_t size = 0; size < message.size(); ++size) {
    const auto cut = DecodeOffers(ByteView(message).first(size));
    EXPECT_TRUE(!cut || cut == std::vector{first}) << size;
  }
}

}  // namespace
}  // namespace docex::link
