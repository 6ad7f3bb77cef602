# shellcheck shell=bash
# The commands of ./dev that build and test the archives.

declare -A CROSS_PACKAGES=([any]='dpkg-dev make perl python3' [linux-x86_64]=g++ [macos-aarch64]=make
  [linux-aarch64]=g++-aarch64-linux-gnu [windows-x86_64]='g++-mingw-w64-x86-64-posix lld nsis zip'
  [qemu]=qemu-user [wine]='python3-pytest-rerunfailures unzip wine64')
MAIN_CASES=("${PYTEST[@]}" -m main "${APART[@]}" tests/e2e)
# See ShellTrouble in tests/support/machines.py.
WITH_WINE=(env PYTEST_ADDOPTS='--reruns=2 --only-rerun=ShellTrouble|TimeoutExpired' tests/cross/with_wine.sh)

# cross_build TARGET CMAKE_TARGET...
cross_build() {
  local target=$1 folder=build/cross/$1/docex zig
  # shellcheck disable=SC2086
  need "${BUILD_PACKAGES[@]}" ${CROSS_PACKAGES[any]} ${CROSS_PACKAGES[$target]:?no such target}
  if [[ $target == macos-* ]] && ! command -v zig >/dev/null; then
    zig=$(from_conda_forge zig=0.15)
    local PATH=$PATH:$zig
  fi
  local -x DOCEX_TARGET=$target DOCEX_PREFIX=$PWD/build/cross/$target/prefix
  local -x ZIG_GLOBAL_CACHE_DIR=$PWD/build/cross/zig
  .ci/dist/libraries.sh "$target"
  [[ -f $folder/build.ninja ]] || cmake -S . -B "$folder" -G Ninja --log-level=WARNING \
    --toolchain "$PWD/.ci/dist/toolchain.cmake" -DDOCEX_MADE_LIBRARIES="$DOCEX_PREFIX" \
    -DDOCEX_WERROR=ON -DDOCEX_TESTS=ON -DCCACHE=OFF
  cmake --build "$folder" -j "$(nproc)" --target "${@:2}"
}

dist() {
  local target targets=("$@")
  ((${#targets[@]})) || targets=(linux-x86_64 linux-aarch64 windows-x86_64 macos-aarch64)
  for target in "${targets[@]}"; do
    cross_build "$target" programs
    [[ $target != windows-* ]] || cross_build "$target" edit-path
    .ci/dist/archive.sh "$target"
  done
}

# Builds an archive, and unpacks it where the tests look for it.
unpack() {
  local folder=build/cross/$1/unpacked
  need "${TEST_PACKAGES[@]}"
  dist "$1"
  rm -rf "$folder"
  mkdir "$folder"
  case $1 in
    windows-*) unzip -q build/dist/docex-*-"$1".zip -d "$folder" ;;
    *) tar -xzf build/dist/docex-*-"$1".tar.gz -C "$folder" ;;
  esac
}

prepare_arm() {
  need "${CROSS_PACKAGES[qemu]}"
  unpack linux-aarch64
}

prepare_windows() {
  # shellcheck disable=SC2086
  need ${CROSS_PACKAGES[wine]}
  unpack windows-x86_64
  cross_build windows-x86_64 windows-helper
  [[ -f build/cross/windows-git/bin/git.exe ]] || tests/cross/windows_git.sh
  # git for Windows needs a shell.
  from_conda_forge m2-bash win-64 >/dev/null
}

test_static() {
  local folder
  unpack linux-x86_64
  folder=$(from_conda_forge git=2.34)
  export DOCEX_TARGET=linux-x86_64 PATH=$folder:$PATH
  "${PYTEST[@]}" tests/e2e/cross/test_static.py
  "${MAIN_CASES[@]}"
}

# unit_tests_of TARGET ENDING RUNNER...
unit_tests_of() {
  cross_build "$1" unit_tests
  printf '%s\n' "build/cross/$1/docex/tests"/*_test"$2" |
    "${@:3}" xargs -I TEST -P "$(nproc)" tests/cross/unit_test.sh TEST
}

test_arm() {
  prepare_arm
  unit_tests_of linux-aarch64 '' tests/cross/with_arm.sh
  DOCEX_TARGET=linux-aarch64 tests/cross/with_arm.sh "${MAIN_CASES[@]}"
}

test_windows() {
  build
  prepare_windows
  unit_tests_of windows-x86_64 .exe tests/cross/with_wine.sh
  export DOCEX_TARGET=windows-x86_64
  "${WITH_WINE[@]}" "${MAIN_CASES[@]}"
  "${WITH_WINE[@]}" "${PYTEST[@]}" tests/e2e/cross/test_windows*.py
}

build_cross() {
  prepare_windows
  cross_build windows-x86_64 unit_tests
  prepare_arm
  cross_build linux-aarch64 unit_tests
  dist linux-x86_64 macos-aarch64
}

test_team() {
  unpack linux-x86_64
  prepare_arm
  prepare_windows
  tests/cross/with_arm.sh "${WITH_WINE[@]}" "${PYTEST[@]}" tests/e2e/cross/test_team.py
}
