// A group is a big-endian number in base 85, from '!' up, or 'z' for four zero bytes. The last may
// have fewer bytes, and then has as many characters less.
#include "core/inside/containers/ascii85.h"

#include <array>

#include "docex/wire.h"

namespace docex::inside {
namespace {

constexpr std::string_view kLineEnds = "\r\n";

bool IsDigit85(uint8_t character) { return character >= '!' && character <= 'u'; }

// The characters that belong to the text, without the line ends after the last.
ByteView TextAt(ByteView bytes) {
  size_t size = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    if (bytes[i] == '\r' || bytes[i] == '\n') continue;
    if (!IsDigit85(bytes[i]) && bytes[i] != 'z') break;
    size = i + 1;
  }
  return bytes.first(size);
}

// Anything that is out of place gives some bytes, which then fail to give the text back.
Status DecodeText(ByteView text, LargeBuffer& out) {
  uint32_t group = 0;
  int digits = 0;
  const auto put = [&](size_t size) {
    const uint32_t bytes = __builtin_bswap32(std::exchange(group, 0));
    digits = 0;
    return out.Append({reinterpret_cast<const uint8_t*>(&bytes), size});
  };
  for (const uint8_t character : text) {
    if (IsDigit85(character)) group = group * 85 + (character - '!');
    if (character == 'z' || (IsDigit85(character) && ++digits == 5)) DOCEX_TRY(put(4));
  }
  if (digits == 0) return {};
  for (int i = digits; i < 5; ++i) group = group * 85 + 84;
  return put(digits - 1);
}

}  // namespace

std::optional<Candidate> NextAscii85(ByteView bytes, size_t from) {
  constexpr size_t kReach = 1024;
  const std::string_view text = AsText(bytes);
  if (text.substr(0, kReach).find("%PDF-") == std::string_view::npos) return std::nullopt;
  for (; (from = text.find("/ASCII85Decode", from)) != std::string_view::npos; ++from) {
    const std::string_view rest = text.substr(from, kReach);
    const size_t keyword = rest.find("stream");
    if (keyword == std::string_view::npos) continue;
    for (const std::string_view opening : {"stream\n", "stream\r\n"}) {
      if (!rest.substr(keyword).starts_with(opening)) continue;
      return Candidate{Candidate::Kind::kAscii85, from, from + keyword + opening.size()};
    }
  }
  return std::nullopt;
}

Result<size_t> JoinAscii85(ByteView bytes, LargeBuffer& joined) {
  const ByteView text = TextAt(bytes);
  const uint64_t start = joined.size();
  DOCEX_TRY(DecodeText(text, joined));
  ByteView rest = text;
  const Sink compare = [&rest](ByteView piece) -> Status {
    if (!AsText(rest).starts_with(AsText(piece))) return Error{Fault::kCorrupt, "it differs"};
    rest = rest.subspan(piece.size());
    return {};
  };
  const Bytes lines = Ascii85Lines(text);
  Ascii85Writer writer(lines, compare);
  const bool same = writer.Write(joined.view().subspan(start)).ok() && writer.Finish().ok();
  return same && rest.empty() ? text.size() : 0;
}

Bytes Ascii85Lines(ByteView text) {
  const size_t width = AsText(text).find_first_of(kLineEnds);
  Bytes lines;
  PutVarint(lines, width == std::string_view::npos ? 0 : width);
  if (width == std::string_view::npos) return lines;
  PutBytes(lines, text.subspan(width, AsText(text).substr(width).starts_with(kLineEnds) ? 2 : 1));
  return lines;
}

Ascii85Writer::Ascii85Writer(ByteView lines, const Sink& out) : out_(out) {
  ByteReader in(lines);
  width_ = in.Varint();
  line_end_ = in.Take(std::min(in.remaining(), kLineEnds.size()));
}

void Ascii85Writer::Put(char character) {
  if (width_ > 0 && column_ == width_) {
    PutBytes(text_, line_end_);
    column_ = 0;
  }
  text_.push_back(character);
  ++column_;
}

void Ascii85Writer::PutGroup() {
  uint32_t number = std::exchange(group_, 0);
  const int size = std::exchange(grouped_, 0);
  if (size == 4 && number == 0) return Put('z');
  std::array<char, 5> digits{};
  for (int i = 4; i >= 0; --i, number /= 85) digits[i] = static_cast<char>('!' + number % 85);
  for (int i = 0; i <= size; ++i) Put(digits[i]);
}

Status Ascii85Writer::Write(ByteView piece) {
  constexpr size_t kMostHeld = 64 << 10;
  for (const uint8_t byte : piece) {
    group_ |= uint32_t{byte} << (24 - 8 * grouped_);
    if (++grouped_ == 4) PutGroup();
    if (text_.size() < kMostHeld) continue;
    DOCEX_TRY(out_(text_));
    text_.clear();
  }
  return {};
}

Status Ascii85Writer::Finish() {
  if (grouped_ > 0) PutGroup();
  return out_(text_);
}

}  // namespace docex::inside
