// A user of the installed library: rebuilds a new text from the old one and a summary.
#include <docex/summary.h>

#include <cstdio>
#include <string>

int main() {
  std::string old_text;
  for (int line = 0; line < 100'000; ++line) old_text += std::to_string(line * 7919) + "\n";
  std::string new_text = old_text;
  new_text.insert(new_text.size() / 2, "!");

  const auto summary = docex::Summarize(docex::AsBytes(new_text), {.edits = 10});
  const auto rebuilt = summary.ok() ? docex::Apply(docex::AsBytes(old_text), *summary) : summary;
  if (!rebuilt.ok()) {
    std::fprintf(stderr, "%s\n", rebuilt.error().message.c_str());
    return 1;
  }
  std::printf("rebuilt %zu bytes from a summary of %zu\n", rebuilt->size(), summary->size());
  return docex::AsText(*rebuilt) == new_text ? 0 : 1;
}
