#include "plugin/filter/sealed_parts.h"

#include <fmt/core.h>

#include "plugin/io/directory.h"

namespace docex {
namespace {

std::string LineFor(std::string_view path) {
  return fmt::format("docex: git holds part {} of a large file here\n", LastNameOf(path));
}

}  // namespace

bool IsSealedPart(std::string_view path) {
  const std::string_view name = LastNameOf(path);
  return (name.size() == 40 || name.size() == 64) && name.size() < path.size() &&
         LastNameOf(path.substr(0, path.size() - name.size() - 1)) == kSealedFolder &&
         FromHex(name).has_value();
}

Input HideSealedPart(std::string_view path, Input blob) {
  if (!AsText(blob.view()).starts_with(kPartLine)) return blob;
  const std::string line = LineFor(path);
  return Input(Bytes(line.begin(), line.end()));
}

Result<Input> RevealSealedPart(VersionStore& store, std::string_view path, Input file) {
  if (AsText(file.view()) != LineFor(path)) return file;
  const ObjectId id(LastNameOf(path));
  DOCEX_ASSIGN(const bool present, store.repository().objects().HasBlob(id));
  // It is absent if the work tree was copied into a new repository, where nothing needs it.
  if (!present) return file;
  return store.Load(id);
}

}  // namespace docex
