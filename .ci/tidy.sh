#!/usr/bin/env bash
# Runs clang-tidy on the C++ files that are named, or on all.
# usage: tidy.sh [FILE...], from the top of the tree.
set -euo pipefail

# Most of the time goes to the standard headers, so all files are read a library at a time. Named
# ones are read alone, which also shows that each includes what it needs.
folder=build/lint-all options=(-DCMAKE_UNITY_BUILD_BATCH_SIZE=0)
(($# == 0)) || folder=build/lint options=(-DCMAKE_UNITY_BUILD=OFF)
cmake -S . -B "$folder" -G Ninja -DDOCEX_WERROR=ON -DDOCEX_TESTS=ON "${options[@]}" \
  --log-level=WARNING >/dev/null

windows='^plugin/os/windows/|^tests/cross/' macos='^plugin/os/macos/'
# These have parts for each system, or for Arm.
both='^core/base/machine\.cpp'
arm="$both|^core/.*/(kernels|kernel_neon|field|model|signatures)\.cpp"

# Prints one line of arguments for each run.
list_runs() {
  local common='-std=c++20 -I. -Icore/include -idirafter/usr/include' files
  files=$(printf '%s\n' "$@")
  if (($# == 0)); then
    files=$(git ls-files --cached --others --exclude-standard '*.cpp')
    # The largest first, so that no core is left idle at the end.
    sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$folder/compile_commands.json" | xargs ls -S |
      sed "s|.*|-p $folder &|"
    echo "tests/install/consumer/main.cpp -- $common"
  else
    grep -Ev "$windows|$macos" <<<"$files" | sed "s|.*|-p $folder &|" || true
  fi
  local mingw=/usr/lib/gcc/x86_64-w64-mingw32/12-posix/include/c++
  # for_system PATTERN HEADERS FLAGS
  for_system() {
    local chosen
    chosen=$(grep -E "$1" <<<"$files") || return 0
    if [[ ! -d $2 ]]; then
      echo "lint: run \`./dev lint\` on all files once, which installs the headers for: $1" >&2
      exit 1
    fi
    while read -r file; do echo "$file -- $3 $common"; done <<<"$chosen"
  }
  for_system "$arm" /usr/aarch64-linux-gnu/include --target=aarch64-linux-gnu
  for_system "$windows|$both" $mingw "--target=x86_64-w64-mingw32 -D_WIN32_WINNT=0x0A00 -DNOMINMAX \
-isystem $mingw -isystem $mingw/x86_64-w64-mingw32"
  local apple=build/conda/zig-0.15/lib/zig/libc/include/any-macos-any
  for_system "$macos|$both" $apple "--target=arm64-apple-macos13 -nostdlibinc \
-isystem /usr/lib/llvm-14/include/c++/v1 -idirafter $apple"
}

list_runs "$@" | xargs -r -L 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy 2>&1 |
  { grep -v ' generated\.$' || true; }
