// `docex encode` and `docex decode`, which differ only in their direction.
#include <fmt/core.h>

#include "docex/insdel.h"
#include "plugin/cli/program.h"
#include "plugin/cli/units.h"
#include "plugin/io/input.h"
#include "plugin/io/output.h"
#include "plugin/tool/commands.h"

namespace docex {
namespace {

struct CodewordArguments {
  std::string input;
  std::string output;
  std::string edits;
  std::optional<std::string> alphabet;
  bool quiet = false;
};

// The sizes of what was read and written, and the edits asked for.
struct Conversion {
  uint64_t read;
  uint64_t written;
  uint64_t edits;
};

Result<Conversion> Convert(const CodewordArguments& arguments,
                           Result<Bytes> (*convert)(ByteView, const CodeOptions&)) {
  DOCEX_ASSIGN(const uint64_t edits, ParseCount(arguments.edits, "--edits"));
  DOCEX_ASSIGN(const Input input, Input::OpenArgument(arguments.input));
  DOCEX_ASSIGN(Output output, Output::CreateArgument(arguments.output));
  const Result<Bytes> result = convert(input.view(), {edits, arguments.alphabet});
  DOCEX_TRY(input.CheckUnchanged());
  if (!result.ok()) return result.error().About("'" + arguments.input + "'");
  DOCEX_TRY(output.Write(*result));
  DOCEX_TRY(output.Commit());
  return Conversion{input.view().size(), result->size(), edits};
}

Status RunEncode(const CodewordArguments& arguments) {
  DOCEX_ASSIGN(const Conversion done, Convert(arguments, EncodeCodeword));
  if (!arguments.quiet) {
    Tell(fmt::format("added {} to a file of {}; the codeword survives any {}",
                     FormatCount(done.written - done.read, "byte"), FormatSize(done.read),
                     FormatCount(done.edits, "one-byte edit")));
  }
  return {};
}

Status RunDecode(const CodewordArguments& arguments) {
  DOCEX_TRY(Convert(arguments, DecodeCodeword));
  return {};
}

std::vector<Option> Options(CodewordArguments& arguments, const char* input, const char* output) {
  return {
      {input, &arguments.input, "What to read; - for standard input", "", true},
      {"-o,--output", &arguments.output, "Where to write; - for standard output", output, true},
      {"--edits", &arguments.edits, "The insertions, deletions and substitutions to survive", "K",
       true},
      {"--alphabet", &arguments.alphabet, "The symbols, one byte each (default: all 256 bytes)",
       "LETTERS"},
      {"-q,--quiet", &arguments.quiet, "Print only errors"},
  };
}

}  // namespace

Command EncodeCommand() {
  const auto arguments = std::make_shared<CodewordArguments>();
  return {.name = "encode",
          .summary = "Add redundancy to a file, so that it survives insertions and deletions",
          .options = Options(*arguments, "FILE", "CODEWORD"),
          .details = R"(The codeword is the file followed by redundancy in the same alphabet.
It survives any K one-byte edits anywhere, the redundancy included.

Examples:
  docex encode data.bin --edits 32 -o data.cw
  docex encode genome.txt --edits 32 --alphabet ACGT -o genome.cw)",
          .run = [arguments] { return RunEncode(*arguments); }};
}

Command DecodeCommand() {
  const auto arguments = std::make_shared<CodewordArguments>();
  return {.name = "decode",
          .summary = "Recover a file from its codeword, damaged or not",
          .options = Options(*arguments, "CODEWORD", "FILE"),
          .details = R"(Give the same --edits and --alphabet as to `docex encode`.
Nothing is written unless the result matches the SHA-256 in the codeword.

Examples:
  docex decode data.cw --edits 32 -o data.bin
  docex decode genome.cw --edits 32 --alphabet ACGT -o genome.txt)",
          .run = [arguments] { return RunDecode(*arguments); }};
}

}  // namespace docex
