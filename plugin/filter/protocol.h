// git's long-running filter protocol (gitattributes, "Long Running Filter Process").
#pragma once

#include "plugin/filter/store/version_store.h"
#include "plugin/io/stream.h"

namespace docex {

struct FilterOutcome {
  bool stored = false;             // Whether a path got another blob than it had.
  bool stored_with_needs = false;  // Whether a new version has a base or parts.
};

// Sees each file that git is about to write to the work tree.
using CheckoutWatcher = std::function<void(const std::string& path, ByteView file)>;

// Serves git until it closes `in`. A file that fails is reported, and is no error here.
Result<FilterOutcome> ServeFilter(VersionStore& store, StreamReader& in, StreamWriter& out,
                                  const CheckoutWatcher& watcher);

}  // namespace docex
