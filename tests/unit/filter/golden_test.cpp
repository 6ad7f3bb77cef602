// The golden repositories; see tests/golden/filter/make.py.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "docex/inside.h"
#include "docex/summary.h"
#include "plugin/filter/format/stored_blob.h"
#include "plugin/git/object_reader.h"
#include "plugin/io/directory.h"
#include "plugin/io/spool.h"
#include "plugin/os/path.h"
#include "tests/support/kernels.h"

namespace docex {
namespace {

Result<Bytes> ReadBlob(ObjectReader& objects, const std::string& name) {
  Bytes blob;
  DOCEX_ASSIGN(const std::optional<ObjectInfo> found, objects.Read(name, AppendTo(blob)));
  if (!found) return Error{Fault::kIo, name + " is missing"};
  return blob;
}

// Follows docs/formats/filter.md, and also checks that today's writer would make the same blob.
Result<Bytes> Rebuild(ObjectReader& objects, const std::string& name) {
  DOCEX_ASSIGN(Bytes blob, ReadBlob(objects, name));
  if (!IsStoredBlob(blob)) return blob;
  DOCEX_ASSIGN(StoredBlob stored, DecodeStoredBlob(blob));
  EXPECT_TRUE(EncodeStoredBlob(stored.header, stored.summary) == blob) << name;
  for (const ObjectId& id : stored.header.parts) {
    DOCEX_ASSIGN(const Bytes part, ReadBlob(objects, id));
    EXPECT_TRUE(AsText(part).starts_with(kPartLine)) << id.hex();
    stored.summary.insert(stored.summary.end(), part.begin() + kPartLine.size(), part.end());
  }
  const ObjectList& chain = stored.header.chain;
  DOCEX_ASSIGN(const Bytes base, chain.empty() ? Bytes() : Rebuild(objects, chain[0]));
  DOCEX_ASSIGN(Bytes file, Apply(base, stored.summary));
  // The sketch is of the unpacked content, unless the writer was told not to look inside.
  bool sketch_fits = !LooksInside(stored.summary) && MakeSketch(file) == stored.header.sketch;
  WithContent(file, [&](ByteView content) {
    sketch_fits = sketch_fits || MakeSketch(content) == stored.header.sketch;
  });
  EXPECT_TRUE(sketch_fits) << name;
  return file;
}

Status CheckBundle(std::filesystem::path bundle, const std::string& folder) {
  const Git git({.environment = {{"GIT_CONFIG_GLOBAL", os::kNoFile}, {"GIT_DIR", std::nullopt}},
                 .directory = folder});
  DOCEX_TRY(git.Run({"clone", "--mirror", bundle.string(), "."}));
  ObjectReader objects(git);
  std::ifstream list(bundle.replace_extension(".txt"));
  size_t versions = 0;
  for (std::string digest, name, path; list >> digest >> name >> std::ws; ++versions) {
    std::getline(list, path);
    DOCEX_ASSIGN(const Bytes file, Rebuild(objects, name.append(":").append(path)));
    EXPECT_EQ(ToHex(Sha256(file)), digest) << name;
  }
  EXPECT_GT(versions, 0U);
  return {};
}

TEST(GoldenRepositories, OpenWithEveryKernel) {
  size_t bundles = 0;
  for (const auto& entry : std::filesystem::directory_iterator(DOCEX_FILTER_GOLDENS)) {
    const std::filesystem::path& file = entry.path();
    if (file.extension() != ".bundle") continue;
    ++bundles;
    SCOPED_TRACE(file);
    test::WithEveryKernel([&] {
      const std::string folder = *MakePrivateDirectory(os::TemporaryRoot());
      const Status checked = CheckBundle(file, folder);
      RemoveAll(folder);
      EXPECT_TRUE(checked.ok()) << checked.error().message;
    });
  }
  EXPECT_GT(bundles, 0U);
}

}  // namespace
}  // namespace docex
