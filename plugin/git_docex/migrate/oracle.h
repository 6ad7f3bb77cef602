// Git's own answers about attributes, for any set of .gitattributes files. It asks in a repository
// of its own, so the answers are those of a fresh clone, and the user's is not written to.
#pragma once

#include "plugin/filter/store/scratch.h"
#include "plugin/git_docex/migrate/tree_reader.h"
#include "plugin/os/path.h"

namespace docex::migrate {

// The values of the attribute `filter` that a migration deals in.
inline constexpr std::string_view kDocexFilter = "docex";
inline constexpr std::string_view kLfsFilter = "lfs";
inline constexpr std::string_view kNoFilter;

// Each is "set", "unset", a value, or empty if it is unspecified.
struct Attributes {
  std::string filter, diff, merge, text, crlf, eol, ident, encoding;

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the comparison that the compiler writes.
  auto operator<=>(const Attributes&) const = default;
  // Empty for none.
  std::string_view Filter() const {
    return filter == "set" || filter == "unset" ? kNoFilter : filter;
  }
  bool HasOtherFilter() const;
  bool Reencodes() const;
  // Those that change a file's bytes apart from the filter, as a line would give them.
  std::string Conversions() const;
  // The words of a line that turns `now` into these.
  std::string WordsOver(const Attributes& now) const;
};

// The pointers are valid while the Oracle lives, and equal for equal attributes.
struct Answer {
  const Attributes* here = nullptr;  // At a checkout, on a system like this one.
  // Where they differ: under the other setting of core.ignoreCase, and for `git add`, which unlike
  // a checkout passes over a byte order mark.
  std::vector<const Attributes*> elsewhere;
  // If asked for: with this clone's info/attributes and the user's core.attributesFile.
  const Attributes* in_this_clone = nullptr;

  bool Anywhere(std::string_view filter) const;
  bool Everywhere(std::string_view filter) const;
};

class Oracle {
 public:
  static Result<Oracle> Create(const Repository& repository);

  // One answer for each path. The paths need not exist, and it is quickest if they are sorted.
  Result<std::vector<Answer>> Ask(const AttributeTexts& files,
                                  const std::vector<std::string_view>& paths,
                                  bool in_this_clone = false);

  // False if git surely leaves the bytes alone, with this clone's settings for line ends.
  bool MayConvert(const Attributes& attributes) const;
  // What a checkout hands to the filter, or writes if there is none.
  Result<Input> CheckOut(const ObjectId& blob, const Attributes& attributes) const;
  // The blob that `git add` would make of `file`, without a filter.
  Result<ObjectId> CheckIn(ByteView file, const Attributes& attributes) const;

 private:
  using Paths = std::vector<std::string_view>;

  Oracle(const Repository& repository, Scratch scratch, Git git);

  Status AskPart(const AttributeTexts& files, const Paths& paths, bool in_this_clone,
                 std::vector<Answer>& answers);
  Status FillIndex(const AttributeTexts& files) const;
  Result<std::vector<const Attributes*>> Check(const Git& git, const Paths& paths);
  Git With(bool ignore_case, const std::string& attributes_file = os::kNoFile) const;
  Result<Git> Converting(const Attributes& attributes) const;

  const Repository* repository_;
  Scratch scratch_;
  Git git_;
  bool ignore_case_;
  std::set<Attributes> distinct_;
};

}  // namespace docex::migrate
