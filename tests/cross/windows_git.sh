#!/usr/bin/env bash
# Builds Debian's git for Windows, without HTTP, for the tests under wine.
# usage: windows_git.sh, from the top of the tree, after the libraries for Windows are built.
set -euo pipefail
# shellcheck source=.ci/dist/debian.sh
source .ci/dist/debian.sh

folder=$CROSS/windows-git
prefix=$CROSS/windows-x86_64/prefix
rm -rf "$folder"
mkdir -p "$folder/bin"
cp -r "$(debian_source git)" "$folder/source"
cd "$folder/source"
# Its headers are named as if case did not matter.
sed -i -E 's/#include <(\w+\.h)>/#include <\L\1>/' wrapper.c compat/win32/*.c
# Its look at the name of a pipe crashes on one of this machine's, which has none.
sed -i 's/-DDETECT_MSYS_TTY//' config.mak.uname
# Reading Windows' headers once halves the time.
# shellcheck disable=SC2016
printf '%s\n' 'git-compat-util.h.gch: ; $(CC) -c $(ALL_CFLAGS) git-compat-util.h' >>Makefile
settings=(uname_S=MINGW uname_R=3 uname_M=x86_64 uname_O=Msys MSYSTEM=MINGW64
  CC=x86_64-w64-mingw32-gcc-posix AR=x86_64-w64-mingw32-ar RC='x86_64-w64-mingw32-windres -O coff'
  CFLAGS="-O0 -w -I$prefix/include" LDFLAGS="-static -s -L$prefix/lib" gitexecdir=bin
  NO_{CURL,EXPAT,GETTEXT,ICONV,OPENSSL,PERL,TCLTK}"=1" NEEDS_LIBICONV= USE_LIBPCRE= USE_NED_ALLOCATOR=)
quietly make "${settings[@]}" git-compat-util.h.gch
quietly make "${settings[@]}" -j "$(nproc)" git.exe
for name in git git-upload-pack git-receive-pack git-upload-archive; do
  ln git.exe "$folder/bin/$name.exe"
done
cd ..
rm -r source
