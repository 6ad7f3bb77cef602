// The bytes that a checkout gives, before a migration and after.
#pragma once

#include "docex/digest.h"
#include "plugin/git_docex/migrate/inventory.h"

namespace docex::migrate {

class Checkouts {
 public:
  explicit Checkouts(Tools& tools) : tools_(tools) {}

  struct File {
    Input content;
    Digest digest;
  };
  // The file that an old version stands for.
  Result<File> Read(const Version& version);

  // Why `blob` under `attributes` would not give that file. Empty if it would. It believes the
  // digest in a pointer or a stored blob, so whoever wrote one must have read it back.
  Result<std::string> Compare(const Version& version, const ObjectId& blob,
                              const Attributes& attributes);

 private:
  Result<File> ReadPlain(const ObjectId& blob, const Attributes& attributes);
  Result<std::string> DigestOf(const ObjectId& blob, const BlobFacts& facts, Version::Form form,
                               const Attributes& attributes);
  std::string ConversionsOf(const Attributes& attributes) const;

  Tools& tools_;
  std::map<std::pair<ObjectId, std::string>, Digest> plain_;  // By blob and conversions.
};

}  // namespace docex::migrate
