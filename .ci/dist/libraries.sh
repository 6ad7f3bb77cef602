#!/usr/bin/env bash
# Makes the static libraries for one archive in build/cross/TARGET/prefix, from Debian's packages
# and sources, with the licence of each in licences/.
# usage: libraries.sh TARGET, from the top of the tree. For macOS, zig must be on PATH.
set -euo pipefail
# shellcheck source=.ci/dist/debian.sh
source .ci/dist/debian.sh

target=$1
work=$CROSS/$target/libraries
prefix=$CROSS/$target/prefix
recipe=$(cat .ci/dist/{debian.sh,libraries.sh,toolchain.cmake} | sha256sum)
[[ $(cat "$prefix/complete" 2>/dev/null) != "$recipe" ]] || exit 0
echo "dev: building the libraries for $target" >&2
rm -rf "${CROSS:?}/$target"
mkdir -p "$work" "$prefix"/{include,lib/pkgconfig,licences,tools}
export DOCEX_TARGET=$target DOCEX_PREFIX=$prefix

# Prints the folder with a package's source, and keeps its licence.
source_of() {
  local folder
  folder=$(debian_source "$1") || return
  cp "$folder/debian/copyright" "$prefix/licences/$1"
  echo "$folder"
}

# with_cmake PACKAGE SUBFOLDER OPTION...
with_cmake() {
  local folder
  folder=$(source_of "$1")
  quietly cmake -S "$folder/$2" -B "$work/$1" -G Ninja --toolchain "$PWD/.ci/dist/toolchain.cmake" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_C_FLAGS_RELEASE="-O2 -DNDEBUG -ffunction-sections" \
    -DBUILD_SHARED_LIBS=OFF -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib "${@:3}"
  quietly cmake --build "$work/$1" -j "$(nproc)" --target install
}

# For a library that is a few C files and needs no configuring: by_hand NAME OPTION FILE...
by_hand() {
  mkdir "$work/$1"
  (cd "$work/$1" && printf '%s\n' "${@:3}" | xargs -n 1 -P "$(nproc)" "$cc" -O2 -w "$2" -c &&
    "$ar" rcs "$prefix/lib/lib$1.a" ./*.o*)
}

# These are the same for every system.
take_headers() {
  cp -r /usr/include/{CLI,nlohmann} "$prefix/include"
  local package
  for package in libcli11-dev nlohmann-json3-dev; do
    cp "/usr/share/doc/$package/copyright" "$prefix/licences/$package"
  done
}

build_fmt() {
  with_cmake fmtlib . -DFMT_{DOC,TEST}=OFF -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG"
}

# For Linux, Debian has most of them ready-made.
take_debians() {
  local architecture=amd64 triplet=${target#linux-}-linux-gnu package
  [[ $target == *x86_64 ]] || architecture=arm64
  local packages=(libssl-dev libzstd-dev zlib1g-dev libnghttp2-dev libexpat1-dev libpng-dev)
  debian_unpack "$architecture" "$work/debs" "${packages[@]}"
  cp -r "$work"/debs/usr/include/{"$triplet"/*,openssl,nghttp2,z*.h,expat*.h,libpng16/*} "$prefix/include"
  cp "$work/debs/usr/lib/$triplet"/*.a "$prefix/lib"
  for package in "${packages[@]}"; do
    cp "$work/debs/usr/share/doc/$package/copyright" "$prefix/licences/$package"
  done
  cp /usr/share/doc/libc6/copyright "$prefix/licences/glibc"
  cp /usr/share/doc/libgcc-s1/copyright "$prefix/licences/gcc-runtime"
}

build_compressors() {
  local zlib
  zlib=$(source_of zlib)
  # This zlib takes today's macOS for one that has no fdopen.
  by_hand z -Dfdopen=fdopen \
    "$zlib"/{adler32,compress,crc32,deflate,inffast,inflate,inftrees,trees,uncompr,zutil}.c
  cp "$zlib"/{zlib,zconf}.h "$prefix/include"
  with_cmake libzstd build/cmake -DZSTD_BUILD_{PROGRAMS,SHARED,TESTS}=OFF -DZSTD_LEGACY_SUPPORT=OFF
}

build_readers() {
  local expat png
  expat=$(source_of expat)/expat
  cp "$expat"/lib/expat{,_external}.h "$prefix/include"
  # In place of what its configure script would find out, which takes longer than building it.
  printf '#define %s\n' 'BYTEORDER 1234' 'XML_CONTEXT_BYTES 1024' 'XML_GE 1' "$@" \
    >"$work/expat_config.h"
  by_hand expat "-I$work" "$expat"/lib/xml{parse,role,tok}.c
  png=$(source_of libpng1.6)
  cp "$png"/png{,conf}.h "$prefix/include"
  # Unless math.h comes first, this libpng takes today's macOS for one that has fp.h.
  printf '%s\n' '#include <math.h>' '#define PNG_ARM_NEON_OPT 0' |
    cat "$png/scripts/pnglibconf.h.prebuilt" - >"$prefix/include/pnglibconf.h"
  by_hand png16 "-I$prefix/include" \
    "$png"/png{,error,get,mem,pread,read,rio,rtran,rutil,set,trans,wio,write,wtran,wutil}.c
}

# Windows and macOS bring their own TLS, so of OpenSSL only the SHA functions are built.
build_sha() {
  local openssl objects
  openssl=$(source_of openssl)
  mkdir "$work/openssl"
  (
    cd "$work/openssl"
    quietly "$openssl/Configure" "$1" no-shared no-module no-tests CC="$cc"
    local wanted='sha/libcrypto-lib-sha(1|256)[^:]*|libcrypto-lib-([a-z0-9_]*cpuid|armcap|ctype)'
    mapfile -t objects < <(grep -oE "^crypto/($wanted)\.o(bj)?" Makefile)
    quietly make -j "$(nproc)" build_generated
    quietly make -j "$(nproc)" "${objects[@]}"
    "$ar" rcs "$prefix/lib/libcrypto.a" "${objects[@]}"
    cp -r "$openssl/include/openssl" include/openssl "$prefix/include"
  )
}

# docex reads and writes objects with it, and leaves the network to git.
build_libgit2() {
  local parser
  parser=$(source_of http-parser)
  by_hand http_parser -DHTTP_PARSER_STRICT=0 "$parser/http_parser.c"
  cp "$parser/http_parser.h" "$prefix/include"
  with_cmake libgit2 . -DBUILD_{TESTS,CLI}=OFF -DUSE_{HTTPS,SSH,GSSAPI,NTLMCLIENT,WINHTTP,ICONV}=OFF \
    -DUSE_HTTP_PARSER=system "$@"
}

build_curl() {
  with_cmake curl . -DBUILD_{CURL_EXE,TESTING}=OFF -DHTTP_ONLY=ON -DENABLE_MANUAL=OFF \
    -DCURL_USE_{LIBSSH2,LIBPSL}=OFF -DUSE_LIBIDN2=OFF -DCURL_ZLIB=OFF -DCURL_CA_{BUNDLE,PATH}=none "$@"
}

# tool NAME COMMAND
tool() {
  printf '#!/bin/sh\nexec %s "$@"\n' "$2" >"$prefix/tools/$1"
  chmod +x "$prefix/tools/$1"
}

take_headers
case $target in
  linux-*)
    cc=${target#linux-}-linux-gnu-gcc ar=${target#linux-}-linux-gnu-ar
    take_debians
    build_libgit2 -DREGEX_BACKEND=regcomp
    # The system's OpenSSL settings are for another version, and may name modules to load.
    build_curl -DCURL_USE_OPENSSL=ON -DUSE_NGHTTP2=ON -DCURL_DISABLE_OPENSSL_AUTO_LOAD_CONFIG=ON
    ;;
  windows-*)
    cc=x86_64-w64-mingw32-gcc-posix ar=x86_64-w64-mingw32-ar
    tool ld ld.lld
    cp /usr/share/doc/mingw-w64-common/copyright "$prefix/licences/mingw-w64"
    cp /usr/share/doc/gcc-mingw-w64-base/copyright "$prefix/licences/gcc-runtime"
    build_compressors
    build_readers XML_STATIC
    build_sha mingw64
    with_cmake pcre2 . -DPCRE2_BUILD_{PCRE2GREP,TESTS}=OFF -DPCRE2_SUPPORT_UNICODE=OFF
    build_libgit2 -DREGEX_BACKEND=pcre2 -DCMAKE_C_FLAGS=-DPCRE2_STATIC
    build_curl -DCURL_USE_SCHANNEL=ON -DENABLE_UNICODE=ON
    ;;
  macos-*)
    cc=$prefix/tools/cc ar=$prefix/tools/ar
    zig=$(printf %q "$(command -v zig)")
    for name in cc c++; do tool "$name" "$zig $name -target aarch64-macos.13.0 -g0"; done
    for name in ar ranlib; do tool "$name" "$zig $name"; done
    cp "$(zig env | sed -nE 's/.*lib_dir"? *[=:] "(.*)".*/\1/p')/libcxx/LICENSE.TXT" "$prefix/licences/libc++"
    build_compressors
    build_readers HAVE_ARC4RANDOM_BUF
    build_sha darwin64-arm64
    build_libgit2 -DREGEX_BACKEND=regcomp
    # The system has libcurl.
    cp -r "$(debian_source curl)/include/curl" "$prefix/include"
    ;;
esac
build_fmt
rm -r "$work"
echo "$recipe" >"$prefix/complete"
