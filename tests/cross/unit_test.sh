#!/usr/bin/env bash
# Runs the quick tests of one program that was built for another system, within with_arm.sh or
# with_wine.sh.
set -euo pipefail
if [[ $1 == *.exe ]]; then
  command=(env "WINEPATH=Z:$PWD/build/cross/windows-git/bin" "$WINE" "$1" --gtest_filter='-Slow*')
else
  # qemu is some thirty times slower at PMULL. These repeat one path thousands of times.
  trials='*Thousand*:Deterministic.ServesEvery*:Insdel.*Survives*:Against.ServesAReceiver*'
  command=("$1" "--gtest_filter=-Slow*:$trials")
fi
timeout 900 "${command[@]}" --gtest_brief=1 </dev/null 2>&1 | cat
