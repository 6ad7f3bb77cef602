#!/usr/bin/env bash
# usage: tests/fuzz/run.sh BUILD_FOLDER SECONDS TARGET
# Runs one fuzzer. Its corpus, its log and any input that breaks it stay in BUILD_FOLDER.
set -euo pipefail
folder=$1 seconds=$2 target=$3
corpus=$folder/corpus/$target
log=$folder/$target.log
mkdir -p "$corpus"
# CI repeats one walk, so that a failure there belongs to the change. Seed 0 means a new walk.
seed=0
[[ -z ${CI:-} ]] || seed=1

# No input this small may claim much memory or hang. Instrumented code is some 50 times slower.
if DOCEX_FUZZ_CORPUS=$corpus "$folder/fuzzers/$target" "$corpus" -max_total_time="$seconds" \
  -seed=$seed -timeout=120 -malloc_limit_mb=256 -print_funcs=0 \
  -artifact_prefix="$folder/$target-" &>"$log"; then
  echo "fuzz $target: $(tail -n 1 "$log")"
else
  grep -vE '^#[0-9]+\s' "$log" | tail -n 60 >&2
  echo "fuzz $target: FAILED; to repeat it, give the saved input to $folder/fuzzers/$target" >&2
  exit 1
fi
