# Builds and tests docex on real Windows and macOS, and attaches the archives to a release.
# This workflow has never been run. Only actionlint has checked it.
name: systems

on:
  push:
    branches: [main]
  pull_request:
  release:
    types: [published]

permissions:
  contents: read

jobs:
  archives:
    runs-on: ubuntu-24.04
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends bzip2 ca-certificates curl git
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: ./dev dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: build/dist/

  try-archive:
    needs: archives
    strategy:
      fail-fast: false
      matrix:
        include:
          - {runner: windows-2022, unpack: unzip dist/*-windows-x86_64.zip -d programs}
          - {runner: macos-14, unpack: tar -xzf dist/*-macos-aarch64.tar.gz -C programs}
          - {runner: ubuntu-24.04-arm, unpack: tar -xzf dist/*-linux-aarch64.tar.gz -C programs}
          - {runner: ubuntu-22.04, unpack: tar -xzf dist/*-linux-x86_64.tar.gz -C programs}
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - run: mkdir programs && ${{ matrix.unpack }}
      - run: PATH=$PWD/programs:$PATH tests/cross/try_archive.sh

  homebrew:
    runs-on: macos-14
    steps:
      - uses: actions/checkout@v4
      - run: brew install cli11 fmt googletest libgit2 libpng ninja nlohmann-json openssl@3 pkgconf zstd
      - run: cmake -S . -B build -G Ninja -DDOCEX_TESTS=ON
      - run: cmake --build build
      - run: ctest --test-dir build --output-on-failure
      - run: PATH=$PWD/build/bin:$PATH tests/cross/try_archive.sh

  msys2:
    runs-on: windows-2022
    defaults:
      run:
        shell: msys2 {0}
    steps:
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          # For Git for Windows.
          path-type: inherit
          install: diffutils
          pacboy: >-
            cli11:p cmake:p curl-winssl:p fmt:p gcc:p gtest:p libgit2:p ninja:p nlohmann-json:p
            expat:p libpng:p openssl:p pkgconf:p zlib:p zstd:p
      - run: cmake -S . -B build -G Ninja -DDOCEX_TESTS=ON
      - run: cmake --build build
      - run: ctest --test-dir build --output-on-failure
      - run: PATH=$PWD/build/bin:$PATH tests/cross/try_archive.sh

  release:
    if: github.event_name == 'release'
    needs: [try-archive, homebrew, msys2]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - run: gh release upload "$TAG" dist/* --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
          TAG: ${{ github.event.release.tag_name }}
