#include "plugin/git_docex/migrate/checkouts.h"

namespace docex::migrate {

Result<Checkouts::File> Checkouts::Read(const Version& version) {
  if (version.form == Version::Form::kPlain) return ReadPlain(version.blob, *version.attributes);
  // Both check the file against its digest.
  if (version.form == Version::Form::kStored) {
    DOCEX_ASSIGN(Input content, tools_.store.ContentOf(version.blob));
    return File{std::move(content), version.facts->header->digest};
  }
  DOCEX_ASSIGN(Input content, tools_.lfs.Read(*version.facts->pointer));
  const Digest digest = Sha256(content.view());
  return File{std::move(content), digest};
}

Result<Checkouts::File> Checkouts::ReadPlain(const ObjectId& blob, const Attributes& attributes) {
  const std::string conversions = ConversionsOf(attributes);
  DOCEX_ASSIGN(Input content, conversions.empty() ? tools_.store.Load(blob)
                                                  : tools_.oracle.CheckOut(blob, attributes));
  const Digest digest = plain_[{blob, conversions}] = Sha256(content.view());
  return File{std::move(content), digest};
}

Result<std::string> Checkouts::Compare(const Version& version, const ObjectId& blob,
                                       const Attributes& attributes) {
  const Attributes& old = *version.attributes;
  DOCEX_ASSIGN(const BlobFacts* facts, tools_.blobs.Examine(blob));
  const Version::Form form = FormOf(*facts, attributes);
  const bool same_filter = old.Filter() == attributes.Filter();
  const bool opaque = old.HasOtherFilter() || attributes.HasOtherFilter() || facts->absent;
  if (blob == version.blob && form == version.form && (same_filter || !opaque) &&
      ConversionsOf(old) == ConversionsOf(attributes)) {
    return std::string();
  }
  const bool unrestored =
      form == Version::Form::kPlain && (facts->header != nullptr || facts->pointer);
  std::string wrong_filter = attributes.Filter().empty()
                                 ? "it would have no filter"
                                 : fmt::format("it would have filter={}", attributes.Filter());
  std::string converted = "git would convert it, for" + attributes.Conversions();
  if (opaque) return same_filter ? converted : wrong_filter;
  // Pointers and stored blobs survive the other conversions.
  if (form != Version::Form::kPlain && attributes.Reencodes()) return converted;
  DOCEX_ASSIGN(const std::string before, DigestOf(version.blob, *version.facts, version.form, old));
  DOCEX_ASSIGN(const std::string after, DigestOf(blob, *facts, form, attributes));
  if (before == after) return std::string();
  if (unrestored || (blob == version.blob && form != version.form)) return wrong_filter;
  if (form == Version::Form::kPlain &&
      (blob == version.blob || tools_.oracle.MayConvert(attributes))) {
    return converted;
  }
  return std::string("what was written differs from the original; check the disk");
}

// In hexadecimal.
Result<std::string> Checkouts::DigestOf(const ObjectId& blob, const BlobFacts& facts,
                                        Version::Form form, const Attributes& attributes) {
  if (form == Version::Form::kStored) return ToHex(facts.header->digest);
  // Git LFS writes nothing for a size of 0, whatever the digest.
  if (form == Version::Form::kPointer) {
    return facts.pointer->size == 0 ? ToHex(Sha256({})) : facts.pointer->digest;
  }
  const auto known = plain_.find({blob, ConversionsOf(attributes)});
  if (known != plain_.end()) return ToHex(known->second);
  DOCEX_ASSIGN(const File file, ReadPlain(blob, attributes));
  return ToHex(file.digest);
}

std::string Checkouts::ConversionsOf(const Attributes& attributes) const {
  return tools_.oracle.MayConvert(attributes) ? attributes.Conversions() : "";
}

}  // namespace docex::migrate
