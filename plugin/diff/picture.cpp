// The pixels are digested as red, green, blue and alpha of 16 bits each, which every PNG file can
// be turned into without loss. So a palette, interlacing or another filter changes nothing.
#include "plugin/diff/picture.h"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <csetjmp>

#include "docex/digest.h"

namespace docex::diff {
namespace {

constexpr uint64_t kPixelSize = 8;
// All rows of an interlaced picture are in memory at once.
constexpr uint64_t kMostInterlacedPixels = uint64_t{16} << 20;

class PngReader {
 public:
  explicit PngReader(ByteView file)
      : rest_(file),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, OnError, OnWarning)),
        info_(png_create_info_struct(png_)) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, OnRead);
    // Text and colour profiles would only be unpacked for nothing.
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
  }
  PngReader(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  bool ReadHeader() {
    return Guarded([this] { png_read_info(png_, info_); });
  }

  uint64_t width() const { return png_get_image_width(png_, info_); }
  uint64_t height() const { return png_get_image_height(png_, info_); }
  bool interlaced() const { return png_get_interlace_type(png_, info_) != PNG_INTERLACE_NONE; }
  size_t bytes_left() const { return rest_.size(); }

  std::optional<Digest> DigestPixels() {
    const size_t row_size = width() * kPixelSize;
    Bytes rows(row_size * (interlaced() ? height() : 1));
    Digester digester;
    const bool read = Guarded([&] {
      png_set_expand_16(png_);
      png_set_gray_to_rgb(png_);
      png_set_add_alpha(png_, UINT16_MAX, PNG_FILLER_AFTER);
      const int passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
      if (png_get_rowbytes(png_, info_) != row_size) png_error(png_, "");
      for (int pass = 1; pass <= passes; ++pass) {
        for (uint64_t y = 0; y < height(); ++y) {
          uint8_t* row = &rows[y * row_size % rows.size()];
          png_read_row(png_, row, nullptr);
          if (pass == passes) digester.Update({row, row_size});
        }
      }
    });
    return read ? std::optional(digester.Finish()) : std::nullopt;
  }

 private:
  // libpng reports damage by a jump, so `work` must hold nothing that needs destroying.
  template <typename Work>
  bool Guarded(const Work& work) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    work();
    return true;
  }

  static void OnError(png_structp png, png_const_charp /*message*/) { png_longjmp(png, 1); }
  static void OnWarning(png_structp /*png*/, png_const_charp /*message*/) {}

  static void OnRead(png_structp png, png_bytep bytes, size_t size) {
    ByteView& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (size > rest.size()) png_error(png, "");
    std::ranges::copy(rest.first(size), bytes);
    rest = rest.subspan(size);
  }

  ByteView rest_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

void ShowPicture(ByteView file, Unpacker& unpacker, Page& page) {
  if (!AsText(file).starts_with("\x89PNG\r\n\x1a\n")) return;
  PngReader reader(file);
  if (!reader.ReadHeader()) return;
  // An animation is announced before the first pixels, by a chunk of eight bytes.
  const std::string_view head = AsText(file.first(file.size() - reader.bytes_left()));
  const bool animated = head.find(std::string_view("\0\0\0\10acTL", 8)) != std::string_view::npos;
  page.AddLine(fmt::format("{} of {} x {} pixels", animated ? "animation" : "picture",
                           reader.width(), reader.height()));
  const uint64_t pixels = reader.width() * reader.height();
  if ((reader.interlaced() && pixels > kMostInterlacedPixels) ||
      !unpacker.Spend(pixels * kPixelSize / 2)) {
    return page.AddLine("cut: too many pixels to digest");
  }
  const std::optional<Digest> digest = reader.DigestPixels();
  if (!digest) return page.AddLine("its pixels are damaged");
  page.AddLine(fmt::format("{}: SHA-256 {}", animated ? "first pixels" : "pixels", ToHex(*digest)));
}

}  // namespace docex::diff
