#!/usr/bin/env bash
# Runs a command that can start Arm programs as if they were this machine's. The kernel hands them
# to qemu only within the command's own namespace, which needs Linux 6.7 or later.
# usage: with_arm.sh COMMAND...
set -euo pipefail
if [[ ${1:-} != --inside ]]; then exec unshare --user --map-root-user --mount "$0" --inside "$@"; fi
shift
rules=/proc/sys/fs/binfmt_misc
if ! mount -t binfmt_misc none "$rules"; then
  echo "dev: cannot hand Arm programs to qemu; this needs Linux 6.7 or later" >&2
  exit 1
fi
# The start of a 64-bit executable for Arm, and which of its bits count.
magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'
printf '%s' ":arm:M::$magic:$mask:$(command -v qemu-aarch64):P" >"$rules/register"
exec "$@"
