#include "hooks/checked.h"

#include <algorithm>

#include "docex/digest.h"

namespace docex {
namespace {

std::string NoteName(const Remote& remote) {
  return "checked-" + ToHex(Sha256(AsBytes(remote.url()))).substr(0, 16);
}

// When a shallow clone is deepened, the same tips stand for more history.
std::string BoundaryLine(const Repository& repository) {
  return ToHex(Sha256(AsBytes(Lines(ShallowEdge(repository))))) + "\n";
}

}  // namespace

// The note is the boundary's line, the needs, a blank line and the tips.
Result<Checked> ReadChecked(Remote& remote) {
  Repository& repository = remote.repository();
  const std::string note = ReadNote(repository, NoteName(remote));
  const std::string boundary = BoundaryLine(repository);
  if (!note.starts_with(boundary)) return Checked();
  Checked checked;
  bool in_needs = true;
  for (const std::string_view line : Split(std::string_view(note).substr(boundary.size()), '\n')) {
    const ObjectId id(line);
    if (id.empty()) {
      in_needs = false;
    } else if (in_needs) {
      checked.needs.insert(id);
    } else if (const Result<bool> has = repository.objects().Has(id); has.ok() && *has) {
      checked.tips.insert(id);
    }
  }
  DOCEX_ASSIGN(const ObjectIds held,
               remote.SeesAllBases() ? remote.Holding(checked.needs) : remote.Listed());
  return std::ranges::includes(held, checked.needs) ? checked : Checked();
}

void WriteChecked(const Remote& remote, const Checked& checked) {
  const Repository& repository = remote.repository();
  WriteNote(repository, NoteName(remote),
            BoundaryLine(repository) + Lines(checked.needs) + "\n" + Lines(checked.tips));
}

}  // namespace docex
