#!/usr/bin/env bash
# Packs the programs in build/cross/TARGET/docex into build/dist/.
# usage: archive.sh TARGET, from the top of the tree.
set -euo pipefail

target=$1
made=$PWD/build/cross/$target
dist=$PWD/build/dist
version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$made/docex/CMakeCache.txt")
name=$dist/docex-$version-$target
ending=
[[ $target != windows-* ]] || ending=.exe

# No folder around them, so that unpacking into one on the PATH is all that it takes.
files=$made/files
rm -rf "$files" "$dist"/docex-*-"$target"[.-]*
mkdir -p "$files" "$dist"
cp "$made"/docex/bin/{docex,git-docex,git-remote-docex}"$ending" "$files"
{
  cat LICENSE
  for licence in "$made"/prefix/licences/*; do
    printf '\n======== %s ========\n\n' "${licence##*/}"
    cat "$licence"
  done
  # Debian's notices name these without holding them.
  for licence in Apache-2.0 GPL-2 GPL-3 LGPL-2.1; do
    printf '\n======== %s ========\n\n' "$licence"
    cat "/usr/share/common-licenses/$licence"
  done
} >"$files/docex-licences.txt"

if [[ $target == windows-* ]]; then
  zip -q -X -j "$name.zip" "$files"/*
  makensis -V2 -WX -NOCD "-DVERSION=$version" "-DFILES=$files" "-DOUTPUT=$name-setup.exe" \
    "-DEDIT_PATH=$made/docex/bin/edit-path.exe" .ci/dist/installer.nsi
else
  (cd "$files" && tar --owner=0 --group=0 --numeric-owner -czf "$name.tar.gz" -- *)
fi
(cd "$dist" && sha256sum docex-* >SHA256SUMS)
ls "$name"*
