// Only the fields that docex reads, or that an edit changes, hold true values.
#include "tests/support/containers.h"

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>

#include "docex/wire.h"

namespace docex::test {
namespace {

Bytes Compress(ByteView plain, const Deflation& how, int window_bits) {
  z_stream stream{};
  deflateInit2(&stream, how.level, Z_DEFLATED, window_bits, how.memory_level, how.strategy);
  Bytes out;
  Bytes buffer(1 << 16);
  do {
    const size_t size =
        how.flush_every == 0 ? plain.size() : std::min(how.flush_every, plain.size());
    stream.next_in = plain.data();
    stream.avail_in = size;
    plain = plain.subspan(size);
    do {
      stream.next_out = buffer.data();
      stream.avail_out = buffer.size();
      deflate(&stream, plain.empty() ? Z_FINISH : Z_SYNC_FLUSH);
      out.insert(out.end(), buffer.begin(), buffer.end() - stream.avail_out);
    } while (stream.avail_out == 0);
  } while (!plain.empty());
  deflateEnd(&stream);
  return out;
}

uint32_t Crc(ByteView bytes) { return crc32_z(0, bytes.data(), bytes.size()); }

void PutChunk(Bytes& out, std::string_view type, ByteView data) {
  const Bytes typed = Join({AsBytes(type), data});
  PutFixed(out, __builtin_bswap32(data.size()), 4);
  PutBytes(out, typed);
  PutFixed(out, __builtin_bswap32(Crc(typed)), 4);
}

}  // namespace

Bytes Deflate(ByteView plain, const Deflation& how) {
  return Compress(plain, how, -how.window_bits);
}
Bytes Zlib(ByteView plain, const Deflation& how) { return Compress(plain, how, how.window_bits); }
Bytes Gzip(ByteView plain, const Deflation& how) {
  return Compress(plain, how, 16 + how.window_bits);
}

Bytes Zip(const std::vector<Bytes>& members, const Deflation& how) {
  Bytes zip;
  Bytes directory;
  for (size_t i = 0; i < members.size(); ++i) {
    const Bytes packed = Deflate(members[i], how);
    const std::string name = fmt::format("member{}", i);
    Bytes fields = {20, 0, 0, 0, Z_DEFLATED, 0, 0, 0, 0x21, 0};
    PutFixed(fields, Crc(members[i]), 4);
    PutFixed(fields, packed.size(), 4);
    PutFixed(fields, members[i].size(), 4);
    PutFixed(fields, name.size(), 4);
    PutBytes(directory, Join({AsBytes("PK\1\2\24\3"), fields, Bytes(10)}));
    PutFixed(directory, zip.size(), 4);
    PutBytes(directory, AsBytes(name));
    PutBytes(zip, Join({AsBytes("PK\3\4"), fields, AsBytes(name), packed}));
  }
  Bytes end = Join({AsBytes("PK\5\6"), Bytes(4)});
  PutFixed(end, members.size() * 0x10001, 4);
  PutFixed(end, directory.size(), 4);
  PutFixed(end, zip.size(), 6);
  return Join({zip, directory, end});
}

Bytes Png(ByteView pixels, size_t chunk_size, const Deflation& how) {
  Bytes png = Join({AsBytes("\x89PNG\r\n\x1a\n")});
  PutChunk(png, "IHDR", Bytes(13));
  const Bytes stream = Zlib(pixels, how);
  for (size_t at = 0; at < stream.size(); at += chunk_size) {
    PutChunk(png, "IDAT", ByteView(stream).subspan(at, std::min(chunk_size, stream.size() - at)));
  }
  PutChunk(png, "IEND", {});
  return png;
}

Bytes Pdf(const std::vector<Bytes>& streams) {
  Bytes pdf = Join({AsBytes("%PDF-1.4\n")});
  std::string table = "xref\n";
  for (size_t i = 0; i < streams.size(); ++i) {
    table += fmt::format("{:010} 00000 n \n", pdf.size());
    const Bytes packed = Zlib(streams[i]);
    const std::string head = fmt::format("{} 0 obj <</Length {}>> stream\n", i + 1, packed.size());
    PutBytes(pdf, Join({AsBytes(head), packed, AsBytes("\nendstream endobj\n")}));
  }
  return Join({pdf, AsBytes(table), AsBytes("%%EOF\n")});
}

Bytes TextPdf(const std::vector<Bytes>& streams, size_t width, std::string_view line_end,
              const Deflation& how) {
  std::string pdf = "%PDF-1.4\n";
  for (const Bytes& stream : streams) {
    const Bytes packed = Zlib(stream, how);
    std::string text;
    for (size_t at = 0; at < packed.size(); at += 4) {
      const size_t size = std::min<size_t>(4, packed.size() - at);
      uint32_t number = 0;
      for (size_t i = 0; i < 4; ++i) number = number << 8 | (i < size ? packed[at + i] : 0);
      std::string digits;
      for (int i = 0; i < 5; ++i, number /= 85)
        digits.insert(0, 1, static_cast<char>('!' + number % 85));
      text += size == 4 && digits == "!!!!!" ? "z" : digits.substr(0, size + 1);
    }
    pdf += fmt::format("<< /Filter [ /ASCII85Decode /FlateDecode ] >>\nstream{}", line_end);
    for (size_t at = 0, step = width > 0 ? width : text.size(); at < text.size(); at += step) {
      pdf += fmt::format("{}{}", text.substr(at, step), width > 0 ? line_end : "");
    }
    pdf += "~>endstream\n";
  }
  return Join({AsBytes(pdf)});
}

}  // namespace docex::test
