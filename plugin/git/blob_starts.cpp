// The layouts are those of gitformat-pack(5).
#include "plugin/git/blob_starts.h"

#include <zlib.h>

#include <array>
#include <cstring>

#include "plugin/git/pack_format.h"
#include "plugin/io/directory.h"
#include "plugin/os/file.h"

namespace docex {
namespace {

constexpr std::string_view kIndexStart{"\377tOc\0\0\0\2", 8};
constexpr size_t kIndexIds = kIndexStart.size() + 256 * 4;
constexpr int kPackedBlob = static_cast<int>(ObjectType::kBlob);
// "blob", a space, the size in decimal and a NUL.
constexpr size_t kMaxLooseHeader = 32;
constexpr size_t kFirstRead = 1024;

uint64_t BigEndian(ByteView bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

}  // namespace

std::string LoosePath(const std::string& objects_dir, const ObjectId& id) {
  return objects_dir + "/" + id.hex().substr(0, 2) + "/" + id.hex().substr(2);
}

// A pack's index. It holds no descriptor, since there may be more packs than those.
class BlobStarts::Pack {
 public:
  explicit Pack(const std::string& stem) : path_(stem + ".pack") {
    const Descriptor file = os::Open(stem + ".idx", os::Access::kRead);
    const uint64_t size = os::InfoOf(file.get()).size;
    if (size >= kIndexIds) mapping_ = os::Mapping(file.get(), size, /*eager=*/false);
    index_ = mapping_.view();
  }

  const std::string& path() const { return path_; }

  std::optional<uint64_t> Find(ByteView id) const {
    if (!AsText(index_).starts_with(kIndexStart)) return std::nullopt;
    const uint64_t count = CountUpTo(255);
    const uint64_t offsets = kIndexIds + count * (id.size() + 4);
    uint64_t low = id[0] == 0 ? 0 : CountUpTo(id[0] - 1), high = CountUpTo(id[0]);
    if (high > count || offsets + count * 4 > index_.size()) return std::nullopt;
    while (low < high) {
      const uint64_t middle = (low + high) / 2;
      const int order = std::memcmp(&index_[kIndexIds + middle * id.size()], id.data(), id.size());
      if (order == 0) return Offset(offsets + middle * 4, offsets + count * 4);
      if (order < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return std::nullopt;
  }

 private:
  uint64_t CountUpTo(size_t first_byte) const {
    return BigEndian(index_.subspan(kIndexStart.size() + 4 * first_byte, 4));
  }

  // With its top bit set, an entry names a place in the table of large offsets.
  std::optional<uint64_t> Offset(uint64_t entry, uint64_t large_table) const {
    constexpr uint64_t kLarge = uint64_t{1} << 31;
    const uint64_t small = BigEndian(index_.subspan(entry, 4));
    if (small < kLarge) return small;
    const uint64_t at = large_table + (small - kLarge) * 8;
    if (at + 8 > index_.size()) return std::nullopt;
    return BigEndian(index_.subspan(at, 8));
  }

  std::string path_;
  os::Mapping mapping_;
  ByteView index_;
};

// Inflates from one file at a time, which stays open for the next blob.
class BlobStarts::Inflater {
 public:
  Inflater() : ready_(inflateInit(&stream_) == Z_OK) {}
  Inflater(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  // Returns the first bytes there. Empty if it cannot read them.
  ByteView Seek(const std::string& path, uint64_t offset) {
    if (path != path_ || !file_.is_open()) {
      file_ = os::Open(path, os::Access::kRead);
      path_ = path;
    }
    offset_ = offset;
    return Refill(kFirstRead) ? ByteView(stream_.next_in, stream_.avail_in) : ByteView();
  }

  // The first `size` bytes of the stream that starts `skip` bytes into those, or all that it has.
  std::optional<Bytes> Inflate(size_t skip, size_t size) {
    if (!ready_ || inflateReset(&stream_) != Z_OK) return std::nullopt;
    stream_.next_in += skip;
    stream_.avail_in -= skip;
    Bytes out(size);
    stream_.next_out = out.data();
    stream_.avail_out = size;
    for (int code = Z_OK; code != Z_STREAM_END && stream_.avail_out > 0;) {
      if (stream_.avail_in == 0 && !Refill(stream_.avail_out + kFirstRead)) return std::nullopt;
      code = inflate(&stream_, Z_SYNC_FLUSH);
      if (code != Z_OK && code != Z_STREAM_END) return std::nullopt;
    }
    out.resize(size - stream_.avail_out);
    return out;
  }

 private:
  bool Refill(size_t wanted) {
    const size_t got =
        os::ReadAt(file_.get(), offset_, {buffer_.data(), std::min(wanted, buffer_.size())});
    if (got == 0) return false;
    offset_ += got;
    stream_.next_in = buffer_.data();
    stream_.avail_in = got;
    return true;
  }

  z_stream stream_{};
  bool ready_;
  std::string path_;
  Descriptor file_;
  uint64_t offset_ = 0;
  std::array<uint8_t, 64 << 10> buffer_{};
};

BlobStarts::BlobStarts(std::string objects_dir) : objects_dir_(std::move(objects_dir)) {}
BlobStarts::~BlobStarts() = default;

std::optional<Bytes> BlobStarts::Read(const ObjectId& id, size_t size) {
  if (id.empty()) return std::nullopt;
  const auto [pack, offset] = FindPacked(id);
  return pack != nullptr ? ReadPacked(*pack, offset, size) : ReadLoose(id, "blob ", size);
}

std::optional<Bytes> BlobStarts::ReadLooseTree(const ObjectId& id) {
  constexpr size_t kLargest = 128 << 10;
  std::optional<Bytes> tree = IsOnlyLoose(id) ? ReadLoose(id, "tree ", kLargest) : std::nullopt;
  return tree && tree->size() < kLargest ? tree : std::nullopt;
}

bool BlobStarts::IsOnlyLoose(const ObjectId& id) {
  return FindPacked(id).first == nullptr && Exists(LoosePath(objects_dir_, id));
}

void BlobStarts::ClosePacks() {
  packs_.reset();
  inflater_.reset();
}

std::pair<const BlobStarts::Pack*, uint64_t> BlobStarts::FindPacked(const ObjectId& id) {
  if (!packs_) {
    inflater_ = std::make_unique<Inflater>();
    packs_.emplace();
    const std::string folder = objects_dir_ + "/pack/";
    for (const DirectoryEntry& entry : ListDirectory(folder)) {
      if (!entry.name.ends_with(".idx")) continue;
      packs_->push_back(
          std::make_unique<Pack>(folder + entry.name.substr(0, entry.name.size() - 4)));
    }
  }
  const Bytes key = id.bytes();
  for (const std::unique_ptr<Pack>& pack : *packs_) {
    if (const std::optional<uint64_t> offset = pack->Find(key)) return {pack.get(), *offset};
  }
  return {};
}

// An entry starts with its type and its size, in bytes of which all but the last have the top bit.
std::optional<Bytes> BlobStarts::ReadPacked(const Pack& pack, uint64_t offset, size_t size) {
  const ByteView entry = inflater_->Seek(pack.path(), offset);
  const auto last = std::ranges::find_if(entry, [](uint8_t byte) { return byte < 0x80; });
  if (last == entry.end() || (entry[0] >> 4 & 7) != kPackedBlob) return std::nullopt;
  return inflater_->Inflate(last - entry.begin() + 1, size);
}

std::optional<Bytes> BlobStarts::ReadLoose(const ObjectId& id, std::string_view type, size_t size) {
  if (inflater_->Seek(LoosePath(objects_dir_, id), 0).empty()) return std::nullopt;
  std::optional<Bytes> start = inflater_->Inflate(0, kMaxLooseHeader + size);
  if (!start || !AsText(*start).starts_with(type)) return std::nullopt;
  const size_t end = AsText(*start).find('\0');
  if (end >= kMaxLooseHeader) return std::nullopt;
  start->erase(start->begin(), start->begin() + end + 1);
  start->resize(std::min(start->size(), size));
  return start;
}

}  // namespace docex
