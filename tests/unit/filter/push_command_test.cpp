#include "hooks/push_command.h"

#include <gtest/gtest.h>

#include "plugin/git/command.h"
#include "plugin/git/running_command.h"

namespace docex {
namespace {

std::string Flags(std::string_view line) {
  const auto arguments = ArgumentsOf("push", Split(line, ' '));
  if (!arguments) return "no push";
  const PushOptions options = ParsePushOptions(*arguments);
  return std::string(options.dry_run ? "n" : "") + (options.mirror ? "m" : "") +
         (options.prune ? "p" : "");
}

// Taking a real push for a dry run would leave its bases behind.
TEST(GitsCommandLine, LeavesAComposedNameAsItIs) {
  for (const char* word : {"--include=Größe *.docx", "-é", "plain"})
    EXPECT_EQ(AsGitReads(word), word);
}

TEST(PushOptions, AreReadAsGitReadsThem) {
  for (const auto& [line, flags] : std::map<std::string_view, std::string_view>{
           {"git push", ""},
           {"/usr/bin/git -C push -c a=b push -fn origin", "n"},
           {"git-push --mir --pru --dr", "nmp"},
           {"git push origin --dry-run --no-dry-run", ""},
           {"git push -n --no-dry", ""},
           {"git push -o -n", ""},
           {"git push -fon", ""},
           {"git push -no x --mirror", "nm"},
           {"git push --push-option --dry-run", ""},
           {"git push --push-option=x --dry-run", "n"},
           {"git push --no-verify --progress --delete --repo -n", ""},
           {"git push origin -- -n", ""},
           {"git push --end-of-options origin -n", ""},
           {"git --attr-source HEAD push -n", "n"},
           {"git --attr-source push push --mirror", "m"},
           {"git --future value push -n", "n"},
           {"git --future push -n", "n"},
           {"git --future --shallow-file x --no-pager push -n", "n"},
           {"/usr/bin/git.real push -n", "n"},
           {"git --no-pager stash push -n", "no push"},
           {"git --literal-pathspecs subtree push", "no push"},
           {"git docex pre-push", "no push"},
           {"git stash push -n", "no push"},
           {"sh -c push", "no push"}}) {
    EXPECT_EQ(Flags(line), flags) << line;
  }
}

TEST(RefUpdates, AllowSpacesInTheLocalName) {
  const auto updates = ParseRefUpdates("@{1 day ago} a1 refs/heads/x 00\n(delete) 00 refs/y b2\n");
  ASSERT_TRUE(updates.ok() && updates->size() == 2);
  EXPECT_EQ((*updates)[0].local_id.hex() + (*updates)[0].remote_ref, "a1refs/heads/x");
  EXPECT_EQ((*updates)[1].local_id.hex(), "");
  EXPECT_FALSE(ParseRefUpdates("x --all y z\n").ok());
}

}  // namespace
}  // namespace docex
