// Git itself does the pushing, as it would over ssh: it picks the refs, runs the hook, writes the
// commands and reads the report, and we pass those on unchanged. Our only business is the pack.
//
// Git starts on the pack as soon as it has written the commands, too soon for us to tell it what to
// leave out. So we guess beforehand which large blobs the push will hold, and add them to the far
// end's list of what it has. The commands then give the ids that are really pushed, and only their
// blobs are offered. If the receiver takes just those that we withheld, git's pack is right and
// goes on its way. Otherwise we drop it, and have `git pack-objects` make the right one.
#include "plugin/remote/helper/push.h"

#include <algorithm>
#include <thread>

#include "plugin/cli/program.h"
#include "plugin/cli/progress_bar.h"
#include "plugin/remote/helper/report.h"
#include "plugin/remote/omission.h"
#include "plugin/remote/opening.h"
#include "plugin/remote/pack/checksum.h"

namespace docex::remote {
namespace {

// Every push pays for the guess, however little it holds. A wrong guess costs only time.
constexpr size_t kMostGuessedCommits = 256;
// A blob that replaces none is usually declined. If it is small, git may as well pack it meanwhile.
constexpr uint64_t kMostPackedInVain = uint64_t{1} << 20;

class Pusher {
 public:
  Pusher(link::Link& link, StreamReader& from_git, const PushSetup& setup)
      : link_(link), from_git_(from_git), setup_(setup), packer_(setup.config) {}

  Status Run() {
    DOCEX_ASSIGN(const Bytes opening, link_.Receive(kMaxOpeningSize));
    const std::optional<uint64_t> max_total_size = DecodePushOpening(opening);
    if (!max_total_size) return link_.Violation("an opening that makes no sense");
    max_total_size_ = *max_total_size;
    DOCEX_ASSIGN(advertisement_, ReadAdvertisement(link_.stream()));

    guess_ = Guess();
    Advertisement shown = advertisement_;
    for (const link::Offer& offer : guess_.offers) {
      if (offer.previous.empty() && offer.size <= kMostPackedInVain) continue;
      withheld_.insert(offer.id);
      shown.refs.push_back({ObjectId(offer.id), std::string(kHaveName)});
    }
    DOCEX_TRY(Print("\n" + EncodeAdvertisement(shown)));
    DOCEX_ASSIGN(request_, ReadPushRequest(from_git_));
    if (!request_.new_ids.empty() && !LeavesNothingToOffer()) DOCEX_TRY(Deliver());
    return Converse();
  }

 private:
  PackRequest RequestFor(Words revisions, bool with_tags) const {
    link::IdSet theirs;
    for (const auto& [id, name] : advertisement_.refs) {
      if (with_tags || !name.starts_with("refs/tags/")) theirs.insert(id);
    }
    for (const std::string& id : theirs) revisions.push_back("^" + id);
    return {.revisions = std::move(revisions),
            .thin = !HasCapability(advertisement_.capabilities, "no-thin"),
            .min_blob_size = setup_.min_blob_size,
            .max_total_size = max_total_size_,
            .receiver_is_empty = advertisement_.refs.empty(),
            .knows_tips = true};
  }

  // Reading a thousand tags would cost more than all else, and they seldom change the answer.
  Plan Guess() {
    PackRequest request = RequestFor({"HEAD"}, /*with_tags=*/false);
    request.options = {"--branches"};
    request.max_commits = kMostGuessedCommits;
    return PlanOffers(request, packer_);
  }

  // Spares most pushes a second look at the history.
  bool LeavesNothingToOffer() const {
    return guess_.complete && guess_.offers.empty() &&
           std::ranges::all_of(request_.new_ids,
                               [this](const auto& id) { return guess_.listed.contains(id); });
  }

  Status Deliver() {
    PackRequest request =
        RequestFor(Words(request_.new_ids.begin(), request_.new_ids.end()), /*with_tags=*/true);
    request.searches_all_tips = request_.shallow;
    const Plan plan = PlanOffers(request, packer_);
    // Unless git's pack is large, its progress lines are done once that begins to come.
    if (setup_.options.progress) DOCEX_TRY(from_git_.Peek());
    ProgressBar bar("summarising blobs");
    DOCEX_ASSIGN(Omission omission,
                 DeliverBlobs(link_, plan, setup_.options.progress ? bar.callback() : Progress()));
    bar.Erase();
    ReportDelivery(omission.delivery, omission.bytes_with_git, setup_.options);
    omitted_ = std::move(omission.blobs);
    DOCEX_ASSIGN(const bool fits, GitsPackFits(plan));
    replace_pack_ = !fits;
    return {};
  }

  // Whether git's pack holds all that the commands need, but for the omitted blobs, and no more.
  Result<bool> GitsPackFits(const Plan& plan) {
    if (withheld_.empty() && omitted_.empty()) return true;
    const auto listed = [&](link::IdSet ids) {
      std::erase_if(ids, [&](const std::string& id) { return !plan.listed.contains(id); });
      return ids;
    };
    const link::IdSet left_out = listed(withheld_);
    if (!plan.complete || left_out != listed({omitted_.begin(), omitted_.end()})) return false;
    // With bitmaps, git may have built a delta on a withheld blob that stays here. With either, it
    // may know of more that the far end has, which would spoil the count below.
    if (packer_.MayUseBitmaps() || setup_.config.Flag("push.negotiate")) return false;
    // Git also packs the commits of refs that it has rejected, whose withheld blobs would be
    // missed. And under some settings it keeps a withheld blob in.
    DOCEX_ASSIGN(const ByteView start, from_git_.Peek());
    return PackObjectCount(start) == plan.object_count - left_out.size();
  }

  Status Converse() {
    // The far end may have much to say while the pack is still on its way.
    Status answered;
    std::thread response([&] {
      answered = link_.stream().CopyRest([](ByteView piece) {
        // If git stops reading, it says why.
        static_cast<void>(WriteAll(kStandardOutput, piece, "git"));
        return Status();
      });
    });
    const Status sent = Send();
    static_cast<void>(link_.EndStream());
    response.join();
    return answered.ok() ? sent : answered;
  }

  Status Send() {
    // A far end that stops reading has put the reason in its response, so failed writes are
    // ignored.
    const Sink forward = [this](ByteView piece) {
      static_cast<void>(link_.WriteStream(piece));
      return Status();
    };
    DOCEX_TRY(forward(AsBytes(request_.packets)));
    if (request_.new_ids.empty()) return {};
    DOCEX_ASSIGN(const bool whole, CopyPack(from_git_, advertisement_.IdSize(),
                                            replace_pack_ ? Sink(Discard) : forward));
    // If git could not make its pack, it has said why, and the push must fail.
    if (!replace_pack_ || !whole) return {};
    return WritePushPack(setup_, advertisement_, request_, omitted_, forward);
  }

  link::Link& link_;
  StreamReader& from_git_;
  const PushSetup& setup_;
  Packer packer_;

  uint64_t max_total_size_ = 0;
  Advertisement advertisement_;
  Plan guess_;
  link::IdSet withheld_;  // What git was told that the far end has.
  PushRequest request_;
  ObjectList omitted_;  // What the pack must really leave out.
  bool replace_pack_ = false;
};

}  // namespace

Status RelayPush(link::Link& link, StreamReader& from_git, const PushSetup& setup) {
  return Pusher(link, from_git, setup).Run();
}

}  // namespace docex::remote
