#include "plugin/git_docex/migrate/conversions.h"

#include <algorithm>

#include "plugin/cli/program.h"
#include "plugin/filter/encoder.h"
#include "plugin/git/object_writer.h"
#include "plugin/git_docex/migrate/base_finder.h"
#include "plugin/git_docex/tracked_files.h"

namespace docex::migrate {
namespace {

class Converter {
 public:
  Converter(Tools& tools, Checkouts& checkouts, Inventory& inventory, const Goal& goal)
      : tools_(tools),
        store_(tools.store),
        checkouts_(checkouts),
        inventory_(inventory),
        goal_(goal),
        encoder_(store_, &tally_.needs),
        bases_(store_, inventory) {}

  Result<Tally> Run(Remarks& remarks, const Progress& progress) {
    const std::vector<Inventory::Placed> all = inventory_.InOrder();
    std::vector<Inventory::Placed> work;
    double total = 0, done = 0;
    for (const Inventory::Placed& each : all) {
      if (!each.history->chosen || Stays(*each.path, *each.version)) continue;
      work.push_back(each);
      total += static_cast<double>(each.version->size());
    }
    for (const auto& [path, history, version] : work) {
      progress(done / std::max(total, 1.0));
      done += static_cast<double>(version->size());
      if (const Status converted = Convert(*path, *version); !converted.ok()) {
        return converted.error().About("'" + *path + "'");
      }
      if (TookLocalLineEnds(*version)) remarks[Remark::kLineEnds].insert(*path);
    }
    for (const auto& [path, history, version] : all) NoteNeeds(*path, *version);
    return std::move(tally_);
  }

 private:
  // How the version is to be held. Git reads its own files straight from their blobs.
  Version::Form NewForm(const std::string& path) const {
    if (goal_.filter == kNoFilter || IsGitsOwnFile(path)) return Version::Form::kPlain;
    return goal_.imports() ? Version::Form::kStored : Version::Form::kPointer;
  }

  bool Stays(const std::string& path, const Version& version) const {
    if (version.facts->size == 0) return true;
    if (!goal_.imports() && NewForm(path) == Version::Form::kPlain) {
      return version.form != Version::Form::kStored;
    }
    if (version.form == Version::Form::kStored) return goal_.imports() && !goal_.again;
    return version.form == Version::Form::kPointer && !goal_.imports();
  }

  // Whether it grew at checkout, though no attribute asked for that.
  bool TookLocalLineEnds(const Version& version) {
    const Attributes& old = *version.attributes;
    return version.form == Version::Form::kPlain && tools_.oracle.MayConvert(old) &&
           old.eol != "crlf" && old.ident != "set" && !old.Reencodes() && goal_.imports() &&
           Measure(store_, version.converted).size != version.facts->size;
  }

  Status Convert(const std::string& path, Version& version) {
    const Version::Form form = NewForm(path);
    // One old blob gives one new blob, so that merges and renames look to git as they did.
    const bool varies = version.form == Version::Form::kPlain;
    ObjectId& known = by_source_[{version.blob, version.form, form,
                                  varies ? version.attributes->Conversions() : ""}];
    if (known.empty()) {
      DOCEX_ASSIGN(const Checkouts::File file, checkouts_.Read(version));
      ObjectId& same = by_content_[{version.blob, form, file.digest}];
      if (same.empty()) {
        DOCEX_ASSIGN(same, Write(version, file, form));
        if (same != version.blob) {
          ++tally_.versions;
          tally_.file_bytes += file.content.view().size();
          tally_.new_bytes += Measure(store_, same).stored_size;
        }
      }
      known = same;
    }
    version.converted = known;
    return {};
  }

  Result<ObjectId> Write(const Version& version, const Checkouts::File& file, Version::Form form) {
    const ByteView content = file.content.view();
    if (form == Version::Form::kPlain || content.empty()) return WritePlain(content);
    if (form == Version::Form::kStored) return Store(version, file);
    DOCEX_ASSIGN(const std::string pointer, tools_.lfs.Add(content));
    return WritePlain(AsBytes(pointer));
  }

  Result<ObjectId> Store(const Version& version, const Checkouts::File& file) {
    const auto choose = [&](const StoredHeader& wanted) -> Result<std::vector<Match>> {
      return std::vector{bases_.Choose(version, wanted)};
    };
    DOCEX_ASSIGN(const Input blob, encoder_.EncodeOver(choose, file.content.view(), file.digest));
    DOCEX_ASSIGN(ObjectId id,
                 ObjectWriter::Quick(store_.repository()).Write(ObjectType::kBlob, blob.view()));
    DOCEX_ASSIGN(const StoredBlob stored, store_.LoadStored(id));
    const ObjectList& chain = stored.header.chain;
    DOCEX_ASSIGN(const Input base, chain.empty() ? Input() : store_.ContentOf(chain.front()));
    DOCEX_ASSIGN(const Input rebuilt, store_.Decode(stored, base.view()));
    if (!std::ranges::equal(rebuilt.view(), file.content.view())) {
      return Error{Fault::kIo, "what was written differs from the original; check the disk"};
    }
    bases_.Add(version.blob, id, stored.header.sketch);
    return id;
  }

  Result<ObjectId> WritePlain(ByteView blob) {
    return ObjectWriter::Synced(store_.repository()).Write(ObjectType::kBlob, blob);
  }

  // The base of a version that stays may be one of the blobs that leave the history.
  void NoteNeeds(const std::string& path, const Version& version) {
    const StoredHeader* header = version.facts->header;
    const bool was_read =
        version.form != Version::Form::kPlain && version.converted != version.blob;
    if (header == nullptr || was_read) return;
    Result<Needs> needs = store_.NeedsOf(*header);
    if (needs.ok()) tally_.needs.merge(needs->present);
    if (version.form == Version::Form::kStored && (!needs.ok() || !needs->missing.empty())) {
      Tell(fmt::format("warning: '{}' has a version that cannot be rebuilt; see `git docex fsck`",
                       path));
    }
  }

  Tools& tools_;
  VersionStore& store_;
  Checkouts& checkouts_;
  Inventory& inventory_;
  const Goal& goal_;
  Tally tally_;
  Encoder encoder_;
  BaseFinder bases_;
  std::map<std::tuple<ObjectId, Version::Form, Version::Form, std::string>, ObjectId> by_source_;
  std::map<std::tuple<ObjectId, Version::Form, Digest>, ObjectId> by_content_;
};

}  // namespace

Result<Tally> ConvertVersions(Tools& tools, Checkouts& checkouts, Inventory& inventory,
                              const Goal& goal, Remarks& remarks, const Progress& progress) {
  return Converter(tools, checkouts, inventory, goal).Run(remarks, progress);
}

}  // namespace docex::migrate
