#!/usr/bin/env bash
# Runs a command while wine is ready in build/cross/wine: starting it takes seconds, and a program
# in a running one milliseconds.
# usage: with_wine.sh COMMAND..., from the top of the tree.
set -euo pipefail
# A heap at a random place now and then covers an address that Windows fixes, and then about one
# program in 2,500 fails to start.
if (((16#$(</proc/self/personality) & 0x40000) == 0)); then exec setarch -R "$0" "$@"; fi
export WINEPREFIX=$PWD/build/cross/wine WINEDEBUG=-all
# Or it would offer to download .NET and a browser, make menu entries, and debug a crash.
export WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe='
export WINE=/usr/lib/wine/wine64
server=/usr/lib/wine/wineserver64
unset DISPLAY TMPDIR
mkdir -p "$WINEPREFIX"
trap '"$server" --kill; "$server" --wait' EXIT
"$server" --persistent </dev/null &>/dev/null
"$WINE" winecfg -v win10 </dev/null &>/dev/null
# git's shell has wine start a desktop, which would keep the first test's pipes open. So one stays.
coproc "$WINE" build/conda/m2-bash-win-64/Library/usr/bin/sh.exe -c 'echo ready; read' 2>/dev/null
read -r -t 60 -u "${COPROC[0]}"
"$@"
