#include "plugin/history/rewriter.h"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/history/signing.h"

namespace docex {
namespace {

// A commit or a tag: fields, an empty line, and the message.
struct ObjectText {
  struct Field {
    std::string_view name;
    std::string_view value;  // Lines after the first start with a space.
  };
  std::vector<Field> fields;
  std::string_view rest;  // From the empty line on.

  std::string_view Value(std::string_view name) const {
    const auto found = std::ranges::find(fields, name, &Field::name);
    return found != fields.end() ? found->value : "";
  }
};

ObjectText Parse(std::string_view text) {
  ObjectText object;
  while (!text.empty() && text[0] != '\n') {
    size_t end = text.find('\n');
    while (end != std::string_view::npos && text.substr(end + 1).starts_with(' ')) {
      end = text.find('\n', end + 1);
    }
    const std::string_view field = text.substr(0, end);
    const size_t space = std::min(field.find(' '), field.size());
    object.fields.push_back(
        {field.substr(0, space), field.substr(std::min(space + 1, field.size()))});
    text.remove_prefix(std::min(field.size() + 1, text.size()));
  }
  object.rest = text;
  return object;
}

OldCommit CommitOf(const ObjectId& id, const ObjectText& object) {
  OldCommit commit{id, ObjectId(object.Value("tree"))};
  for (const auto& [name, value] : object.fields) {
    if (name == "parent") commit.parents.emplace_back(value);
  }
  return commit;
}

bool IsSignature(const ObjectText::Field& field) { return field.name.starts_with("gpgsig"); }

// A tag's signature is the last block of its message.
size_t FindTagSignature(std::string_view message) {
  size_t last = std::string_view::npos;
  for (const char* kind : {"PGP SIGNATURE", "PGP MESSAGE", "SIGNED MESSAGE", "SSH SIGNATURE"}) {
    const size_t at = message.rfind(fmt::format("\n-----BEGIN {}-----", kind));
    if (at != std::string_view::npos && (last == std::string_view::npos || at > last)) last = at;
  }
  return last == std::string_view::npos ? last : last + 1;
}

// `person` is "NAME <EMAIL> SECONDS ZONE".
std::string DateOf(std::string_view person) {
  return fmt::format("@{}", person.substr(std::min(person.rfind('>') + 2, person.size())));
}

// The user, at the time of the old committer.
Result<std::string> NewCommitter(const Repository& repository, std::string_view old) {
  return repository.git()
      .With("GIT_COMMITTER_DATE", DateOf(old))
      .RunForLine({"var", "GIT_COMMITTER_IDENT"});
}

}  // namespace

Result<OldCommit> ReadCommit(ObjectEditor& editor, const ObjectId& id) {
  DOCEX_ASSIGN(const std::string text, editor.Read(id));
  return CommitOf(id, Parse(text));
}

Rewriter::Rewriter(Repository& repository, bool sign)
    : repository_(repository), sign_(sign), editor_(repository.git(), repository.object_format()) {}

Status Rewriter::Rewrite(const Range& range, const NewTree& new_tree, const Progress& progress) {
  DOCEX_ASSIGN(const ObjectList commits, ListCommits(repository_.git(), range));
  for (size_t done = 0; done < commits.size(); ++done) {
    if (progress) progress(static_cast<double>(done) / static_cast<double>(commits.size()));
    DOCEX_TRY(Copy(commits[done], new_tree));
  }
  return {};
}

ObjectId Rewriter::CopyOf(const ObjectId& id) const {
  const auto copy = copies_.find(id);
  return copy != copies_.end() ? copy->second : id;
}

Status Rewriter::Copy(const ObjectId& id, const NewTree& new_tree) {
  DOCEX_ASSIGN(const std::string text, editor_.Read(id));
  const ObjectText object = Parse(text);
  const OldCommit old = CommitOf(id, object);
  ObjectList parents;
  for (const ObjectId& parent : old.parents) parents.push_back(CopyOf(parent));
  DOCEX_ASSIGN(const ObjectId tree, new_tree(old));
  if (tree == old.tree && parents == old.parents) return {};

  std::string copy = fmt::format("tree {}\n", tree);
  for (const ObjectId& parent : parents) copy += fmt::format("parent {}\n", parent);
  bool was_signed = false;
  for (const ObjectText::Field& field : object.fields) {
    if (field.name == "tree" || field.name == "parent") continue;
    // The merge of a signed tag holds that tag, which names one of the parents.
    const bool stale_tag =
        field.name == "mergetag" &&
        copies_.contains(ObjectId(Parse(field.value).Value("object").substr(0, id.hex().size())));
    if (IsSignature(field) || stale_tag) {
      was_signed = true;
    } else if (sign_ && field.name == "committer") {
      DOCEX_ASSIGN(const std::string committer, NewCommitter(repository_, field.value));
      copy += fmt::format("committer {}\n", committer);
    } else {
      copy += fmt::format("{} {}\n", field.name, field.value);
    }
  }
  if (sign_) {
    DOCEX_ASSIGN(const ObjectId carrier,
                 SignInACommit(repository_, copy + std::string(object.rest)));
    DOCEX_ASSIGN(const std::string carried, editor_.Read(carrier));
    for (const ObjectText::Field& field : Parse(carried).fields) {
      if (IsSignature(field)) copy += fmt::format("{} {}\n", field.name, field.value);
    }
  } else if (was_signed) {
    unsigned_now_.push_back(id);
  }
  DOCEX_ASSIGN(copies_[id], editor_.Write(ObjectType::kCommit, copy.append(object.rest)));
  return {};
}

Result<ObjectId> Rewriter::Translate(const ObjectId& id) {
  if (copies_.contains(id)) return copies_.at(id);
  DOCEX_ASSIGN(const bool is_tag, repository_.objects().HasTag(id));
  if (!is_tag) return id;
  DOCEX_ASSIGN(const std::string text, editor_.Read(id));
  const ObjectText tag = Parse(text);
  const ObjectId target(tag.Value("object"));
  DOCEX_ASSIGN(const ObjectId new_target, Translate(target));
  if (new_target == target) return id;

  std::string copy = fmt::format("object {}\n", new_target);
  for (const ObjectText::Field& field : tag.fields) {
    if (field.name != "object" && !IsSignature(field)) {
      copy += fmt::format("{} {}\n", field.name, field.value);
    }
  }
  const size_t signature = FindTagSignature(tag.rest);
  if (signature != std::string_view::npos) unsigned_now_.push_back(id);
  DOCEX_ASSIGN(copies_[id],
               editor_.Write(ObjectType::kTag, copy.append(tag.rest.substr(0, signature))));
  return copies_.at(id);
}

Result<ObjectId> CommitTree(const Repository& repository, const ObjectId& tree,
                            const ObjectId& parent, std::string_view message) {
  return CommitAsUser(repository.git(), tree, {parent}, message, SignsCommits(repository));
}

}  // namespace docex
