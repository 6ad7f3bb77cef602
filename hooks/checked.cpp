#include "hooks/checked.h"

#include "docex/digest.h"
#include "plugin/git/text.h"

namespace docex {
namespace {

std::string NoteName(const Remote& remote) {
  return "checked-" + ToHex(Sha256(AsBytes(remote.url()))).substr(0, 16);
}

// When a shallow clone is deepened, the same tips stand for more history.
std::string BoundaryLine(const Repository& repository) {
  return ToHex(Sha256(AsBytes(ReadText(repository.common_dir() + "/shallow")))) + "\n";
}

}  // namespace

// The note is the boundary's line, the needs, a blank line and the tips.
Checked ReadChecked(Repository& repository, const Remote& remote) {
  const std::string note = ReadNote(repository, NoteName(remote));
  const std::string boundary = BoundaryLine(repository);
  if (!note.starts_with(boundary)) return {};
  Checked checked;
  bool in_needs = true;
  for (const std::string_view line : Split(std::string_view(note).substr(boundary.size()), '\n')) {
    const ObjectId id(line);
    if (id.empty()) {
      in_needs = false;
    } else if (in_needs) {
      if (!remote.bases().contains(id)) return {};
      checked.needs.insert(id);
    } else if (const Result<bool> has = repository.objects().Has(id); has.ok() && *has) {
      checked.tips.insert(id);
    }
  }
  return checked;
}

void WriteChecked(const Repository& repository, const Remote& remote, const Checked& checked) {
  WriteNote(repository, NoteName(remote),
            BoundaryLine(repository) + Lines(checked.needs) + "\n" + Lines(checked.tips));
}

}  // namespace docex
