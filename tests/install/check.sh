#!/usr/bin/env bash
# usage: tests/install/check.sh PACKAGE.deb
# Installs the package, then a build of a fresh clone of HEAD, and uses each outside the checkout.
# Both go under a temporary folder, so that this machine stays as it is.
set -euo pipefail
package=$(realpath "$1")
project=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "install check failed at line $LINENO: $BASH_COMMAND" >&2' ERR
set -o errtrace
cd "$work"

install_package() {
  # apt judges the dependencies, which the empty root below does not hold.
  apt-get install --simulate --no-install-recommends "$package" >/dev/null
  mkdir -p root/var/lib/dpkg
  PATH=$PATH:/usr/sbin:/sbin dpkg --root="$work/root" --log=/dev/null --path-include='*' \
    --force-not-root --force-depends --install "$package" &>dpkg.log || { cat dpkg.log && false; }
}

install_from_source() {
  git -c advice.detachedHead=false clone --quiet "file://$project" clone
  cmake -S clone -B clone/build -G Ninja -DDOCEX_WERROR=ON >/dev/null
  CCACHE_BASEDIR=$work/clone cmake --build clone/build -j "$(nproc)" | { grep -v '^\[' || true; }
  cmake --install clone/build --prefix "$work/local prefix" >/dev/null
  rm -rf clone
}

# Prints what bash offers after a line that ends in the middle of a word.
completions() {
  bash -c 'source /usr/share/bash-completion/bash_completion
    read -ra COMP_WORDS <<<"$1"
    COMP_LINE=$1 COMP_POINT=${#1} COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
    _completion_loader "${COMP_WORDS[0]}"
    [[ $(complete -p "${COMP_WORDS[0]}") =~ -F\ ([^ ]+) ]] && "${BASH_REMATCH[1]}"
    echo "${COMPREPLY[*]}"' bash "$1"
}

use_installation() (
  prefix=$1
  echo "== using $prefix"
  cd "$(mktemp -d "$work/user.XXXXXX")"
  export HOME=$PWD PATH=$prefix/bin:/usr/bin:/bin XDG_DATA_DIRS=$prefix/share:/usr/share
  export GIT_CONFIG_NOSYSTEM=1 MANPAGER=cat
  unset MANPATH

  cp "$project/tests/demo.sh" .
  ./demo.sh | tail -n 5

  seq 200000 >old
  sed 's/^123456$/edited/' old >new
  docex summarize new --edits 10 -o summary
  docex apply old summary -o rebuilt
  cmp rebuilt new

  [[ $(man docex) == *"docex summarize"*--against* ]]
  [[ $(git help docex) == *"git docex track"* ]]
  [[ $(completions "docex summarize --ag") == --against ]]
  [[ $(completions "git docex unt") == untrack ]]
  [[ -s $prefix/share/zsh/vendor-completions/_git-docex ]]
  [[ -s $prefix/share/fish/vendor_completions.d/docex.fish ]]

  cp -r "$project/tests/install/consumer" .
  cmake -S consumer -B consumer/build -G Ninja -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
  cmake --build consumer/build | { grep -v '^\[' || true; }
  consumer/build/consumer
)

install_package
use_installation "$work/root/usr"
install_from_source
use_installation "$work/local prefix"
echo "2 passed, 0 failed"
