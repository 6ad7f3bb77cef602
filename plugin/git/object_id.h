// git's names for objects, and sets of them.
#pragma once

#include <map>
#include <set>
#include <string>

namespace docex {

// In lower-case hexadecimal: 40 digits, or 64 in a SHA-256 repository.
using ObjectId = std::string;
using ObjectIds = std::set<ObjectId>;
using BlobPaths = std::map<ObjectId, std::string>;

ObjectIds IdsOf(const BlobPaths& blobs);
ObjectIds Union(ObjectIds a, const ObjectIds& b);
ObjectIds Difference(ObjectIds a, const ObjectIds& b);

// One id a line, as git's commands read them.
std::string Lines(const ObjectIds& ids);

}  // namespace docex
