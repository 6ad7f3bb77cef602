// The parts that `git docex seal` puts into a commit's own tree, as `.docex/<id>`, so that git
// keeps them wherever the commit goes. In the work tree each is only a line of text, or the parts
// would double it.
#pragma once

#include "plugin/filter/store/version_store.h"

namespace docex {

inline constexpr std::string_view kSealedFolder = ".docex";
// That folder's own .gitattributes.
inline constexpr std::string_view kSealedAttributes =
    "# `git docex seal` keeps the parts of large files here.\n"
    "* filter=docex -diff -merge -text -ident !eol !working-tree-encoding\n"
    ".gitattributes !filter diff merge\n";

// Whether `path` is such an entry, also in a project that has been merged into a subfolder.
bool IsSealedPart(std::string_view path);

// The work file for the blob at such a path.
Input HideSealedPart(std::string_view path, Input blob);
// The blob for the work file at such a path.
Result<Input> RevealSealedPart(VersionStore& store, std::string_view path, Input file);

}  // namespace docex
