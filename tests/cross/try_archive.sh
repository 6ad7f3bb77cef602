#!/usr/bin/env bash
# Uses the programs on PATH as a team would, with only what git's own bash has on every system.
set -euo pipefail
goldens=$(cd "$(dirname "$0")/../golden/filter" && pwd)
work=$(mktemp -d)
trap 'cd / && rm -rf "$work"' EXIT
cd "$work"
export HOME=$work
git config --global user.name docex
git config --global user.email docex@example.invalid
git config --global init.defaultBranch main
git docex install

version() { seq 300000 | sed "s/^${1}000\$/edited/"; }
digest() { if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c 1-64; }

version 1 >file
version 2 >new
docex summarize new --edits 20 -o summary
docex apply file summary -o file
cmp file new

git init --quiet --bare remote.git
git clone --quiet remote.git author 2>/dev/null
cd author
git docex track '*.txt'
version 1 | tee a.txt >plain
git add --all
git commit --quiet -m first
git push --quiet origin main
version 2 | tee a.txt >plain
git commit --quiet --all --amend -m second
git push --quiet --force origin main
cd ..
git clone --quiet docex::remote.git reader
cmp reader/a.txt new
git -C reader docex migrate export --everything --yes
git -C reader show HEAD:a.txt | cmp - new

for bundle in "$goldens"/*.bundle; do
  git clone --quiet --mirror "$bundle" golden.git
  while read -r wanted commit path; do
    [[ $(git -C golden.git docex cat "$commit:$path" | digest) == "$wanted" ]] ||
      { echo "$bundle: $commit:$path is wrong" >&2 && exit 1; }
  done <"${bundle%.bundle}.txt"
  rm -rf golden.git
done
echo "all is well"
