#include "plugin/git_docex/migrate/plain_git.h"

#include <cstdlib>

#include "plugin/git/object_writer.h"
#include "plugin/io/directory.h"

namespace docex::migrate {

Result<PlainGit> PlainGit::Create(const Repository& repository) {
  DOCEX_ASSIGN(Scratch scratch, Scratch::Create(repository));
  DOCEX_ASSIGN(Git git, CreateThrowawayRepository(scratch.path(), {"-c", "core.fsync=none"}));
  return PlainGit(std::move(scratch), std::move(git));
}

Result<uint64_t> PlainGit::Measure(ByteView file, ByteView neighbour) const {
  const std::string objects = scratch_.path() + "/objects";
  RemoveAll(objects);
  DOCEX_TRY(MakeDirectories(objects + "/pack"));
  ObjectList ids;
  for (const ByteView content : {file, neighbour}) {
    DOCEX_ASSIGN(ids.emplace_back(),
                 ObjectWriter::Throwaway(git_).Write(ObjectType::kBlob, content));
  }
  DOCEX_TRY(git_.Run({"pack-objects", "--quiet", "--no-reuse-object", "--delta-base-offset",
                      objects + "/pack/pack"},
                     Lines(ids)));
  DOCEX_ASSIGN(const std::string listing,
               git_.Run({"cat-file", "--batch-check=%(objectsize:disk) %(deltabase)"}, Lines(ids)));
  const std::vector<std::string_view> lines = Split(listing, '\n');
  const auto packed = [&](size_t at) { return std::strtod(lines.at(at).data(), nullptr); };
  if (ids[0] == ids[1]) return uint64_t{0};
  if (!lines.at(1).ends_with(ids[0].hex())) return static_cast<uint64_t>(packed(0));
  // Git keeps the larger one whole, so the file costs that delta, and what it has grown by.
  const double growth =
      1 - static_cast<double>(neighbour.size()) / static_cast<double>(file.size());
  return static_cast<uint64_t>(packed(1) + packed(0) * std::max(growth, 0.0));
}

}  // namespace docex::migrate
