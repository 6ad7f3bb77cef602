#include "plugin/diff/show.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "docex/digest.h"
#include "plugin/cli/units.h"
#include "plugin/diff/office/documents.h"
#include "plugin/diff/picture.h"

namespace docex::diff {
namespace {

// git's own rules for what it compares as text.
constexpr size_t kSniffedBytes = 8000;
constexpr size_t kMaxTextSize = size_t{1023} << 20;

constexpr size_t kMostTextOfMember = size_t{16} << 20;
constexpr int kMostNesting = 5;

// Some tools list each folder, and some only the empty ones.
std::unordered_set<std::string_view> FoldersInUse(const Archive& archive) {
  std::unordered_set<std::string_view> folders;
  for (const Member& member : archive.members) {
    std::string_view path = member.name;
    // Each step hashes the path, so a very deep one is not followed to the top.
    for (int steps = 0; steps < 64 && path.find('/') != std::string_view::npos; ++steps) {
      path = path.substr(0, path.rfind('/'));
      if (!folders.insert(path).second) break;
    }
  }
  return folders;
}

std::string_view WhyNotUnpacked(Unpacked::Outcome outcome) {
  if (outcome == Unpacked::Outcome::kPastLimit) return "cut, as it is too much to unpack";
  if (outcome == Unpacked::Outcome::kNoRoom) return "cut, as $TMPDIR has no room for it";
  return "damaged, encrypted or packed in an unknown way";
}

class Shower {
 public:
  explicit Shower(uint64_t file_size) : unpacker_(file_size) {}

  std::string Show(ByteView file) {
    page_.AddHeading("binary file of " + SizeAndDigest(file));
    ShowPicture(file, unpacker_, page_);
    if (const std::optional<Archive> archive = ListMembers(file)) ShowMembers(*archive, "", 1);
    return page_.Take();
  }

 private:
  // `start` is empty, or names the archive and ends with a slash.
  void ShowMembers(const Archive& archive, const std::string& start, int depth) {
    const std::optional<Document> document = Document::Open(archive, unpacker_);
    const std::unordered_set<std::string_view> in_use = FoldersInUse(archive);
    std::vector<const Member*> members;
    for (const Member& member : archive.members) {
      if (member.kind != Member::Kind::kFolder || !in_use.contains(member.name))
        members.push_back(&member);
    }
    if (document) document->Arrange(members);
    for (const Member* member : members) {
      if (!page_.takes_headings()) return;
      ShowMember(*member, start, depth, document ? &*document : nullptr);
    }
    if (archive.cut) page_.AddHeading("cut: the archive has more members than are shown");
  }

  void ShowMember(const Member& member, const std::string& start, int depth,
                  const Document* document) {
    const bool gzip = member.packing == Member::Packing::kGzip;
    const std::string name = start + (gzip ? "(unpacked)" : member.name);
    std::string heading =
        (document != nullptr ? document->TitleOf(member.name) : "") + "member " + name;
    if (member.kind == Member::Kind::kFolder) return page_.AddHeading(heading + ": empty folder");
    if (member.kind == Member::Kind::kOther) return page_.AddHeading(heading + ": pipe or device");
    const Unpacked unpacked = unpacker_.Unpack(member);
    const ByteView content = unpacked.content;
    if (member.kind == Member::Kind::kLink && unpacked.whole()) {
      return page_.AddHeading(
          fmt::format("{}: link to {}", heading, AsText(content).substr(0, 4096)));
    }
    if (member.executable && document == nullptr) heading += ", executable";
    if (!unpacked.whole()) {
      const bool known = !content.empty() || member.packed.empty();
      return page_.AddHeading(
          fmt::format("{}: {}{}", heading, WhyNotUnpacked(unpacked.outcome),
                      known ? "; packed, it has " + SizeAndDigest(content) : ""));
    }
    if (AsText(unpacked.after).find_first_not_of('\0') != std::string_view::npos) {
      page_.AddHeading(
          fmt::format("member {}(after the archive): {}", start, SizeAndDigest(unpacked.after)));
    }
    if (document == nullptr && ShowsAsText(content)) return ShowText(heading, content);

    const std::optional<Archive> inner = ListMembers(content);
    if (inner && depth < kMostNesting) {
      // A tar.gz is one archive. An archive's own digest would show its dates and order.
      if (gzip && IsTar(content)) return ShowMembers(*inner, start, depth);
      page_.AddHeading(heading + ": archive");
      return ShowMembers(*inner, name + "/", depth + 1);
    }
    page_.AddHeading(fmt::format("{}: {}{}", heading, inner ? "cut, as it lies too deep; " : "",
                                 SizeAndDigest(content)));
    if (!page_.takes_lines()) return;
    ShowPicture(content, unpacker_, page_);
    if (document != nullptr) document->ShowPart(member.name, content, page_);
  }

  void ShowText(const std::string& heading, ByteView content) {
    std::string_view text = AsText(content);
    const size_t breaks = std::ranges::count(text, '\n');
    size_t with_return = 0;
    for (size_t at = 0; (at = text.find("\r\n", at)) != std::string_view::npos; ++at) ++with_return;
    const bool crlf = breaks > 0 && with_return == breaks;
    if (text.size() <= kMostTextOfMember && page_.takes_lines()) {
      page_.AddHeading(heading + (crlf ? ", with CRLF" : ""));
      while (!text.empty() && page_.takes_lines()) {
        const size_t end = std::min(text.find('\n'), text.size());
        const bool ended = end < text.size();
        page_.AddLine(text.substr(0, end - (crlf && ended ? 1 : 0)));
        if (!ended) page_.AddLine("\\ no newline at the end of the member");
        text.remove_prefix(std::min(end + 1, text.size()));
      }
      if (page_.takes_lines()) return;
    }
    page_.AddHeading(
        fmt::format("{}: cut, as it is too much text; {}", heading, SizeAndDigest(content)));
  }

  Unpacker unpacker_;
  Page page_;
};

}  // namespace

bool IsText(ByteView file) {
  return file.size() <= kMaxTextSize &&
         AsText(file).substr(0, kSniffedBytes).find('\0') == std::string_view::npos;
}

bool ShowsAsText(ByteView file) { return IsText(file) && !ListMembers(file); }

std::string SizeAndDigest(ByteView bytes) {
  return fmt::format("{}, SHA-256 {}", FormatCount(bytes.size(), "byte"), ToHex(Sha256(bytes)));
}

std::string ShowBinary(ByteView file) { return Shower(file.size()).Show(file); }

}  // namespace docex::diff
