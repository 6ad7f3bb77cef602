#!/usr/bin/env bash
# Runs the quick tests of one program that was built for another system, within with_arm.sh or
# with_wine.sh.
set -euo pipefail
command=("$1" --gtest_brief=1 --gtest_filter='-Slow*')
[[ $1 != *.exe ]] || command=(env "WINEPATH=Z:$PWD/build/cross/windows-git/bin" "$WINE" "${command[@]}")
timeout 900 "${command[@]}" </dev/null 2>&1 | cat
