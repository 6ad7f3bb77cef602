"""Each kind of transfer meets a full disk, a read-only folder, a changing file and signals."""

import os
import shlex
import signal
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import pytest

from tests.support.lfs import object_path, start_lfs
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import OBEYING_MODES
from tests.support.sshd import HOST
from tests.support.transfers import AUTHOR, READER, SERVER, Situations, commit
from tests.support.wire import DOWN, UP

OLD = random_bytes(256 * KIB)
# Enough edits that most of what a transfer sends is their summary.
NEW = edit(OLD, 60)


@dataclass
class Transfer:
    command: list[str]
    cwd: str
    direction: str
    receiver: str  # The folder that it writes to.
    received: Callable[[], bytes]


def sync(box, source, target, direction):
    box.write("home/new", NEW)
    box.write("home/to/old", OLD)
    line = 'exec docex sync --request-cost 0 -e "$GIT_SSH_COMMAND" "$@"'
    command = ["sh", "-c", line, "sh", source, target]
    return Transfer(command, "home", direction, "home/to", lambda: box.read("home/to/old"))


def helper(box, direction, old=OLD):
    situations = Situations(box, old)
    if old == OLD:
        situations.new = NEW
    push, fetch = situations.ordinary()
    step = push if direction == UP else fetch
    if step == fetch:
        box.git(AUTHOR, "push")
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")

    def received():
        box.git(step.receiver, "fsck", "--strict")
        return box.run("git", "cat-file", "blob", step.name, cwd=step.receiver).stdout

    return Transfer(["git", *step.command], step.repository, direction, step.receiver, received)


def lfs(box, direction):
    start_lfs(box, f"{HOST}:{box.root / SERVER}", OLD)
    commit(box, AUTHOR, {"data.bin": NEW})
    box.git(".", "config", "--global", "lfs.transfer.maxretries", "1")
    receiver = SERVER if direction == UP else f"{READER}/.git"

    def received():
        stored = box.root / object_path(receiver, NEW)
        return box.read(stored if stored.exists() else object_path(receiver, OLD))

    if direction == UP:
        return Transfer(["git", "lfs", "push", "origin", "main"], AUTHOR, UP, SERVER, received)
    box.git(AUTHOR, "push")
    box.git(READER, "fetch")
    command = ["git", "lfs", "fetch", "origin", "origin/main"]
    return Transfer(command, READER, DOWN, f"{receiver}/lfs/tmp", received)


TRANSFERS = {
    "sync here": lambda box: sync(box, "new", "to/old", None),
    "sync up": lambda box: sync(box, "new", f"{HOST}:to/old", UP),
    "sync down": lambda box: sync(box, f"{HOST}:new", "to/old", DOWN),
    "push": lambda box: helper(box, UP),
    "fetch": lambda box: helper(box, DOWN),
    "lfs push": lambda box: lfs(box, UP),
    "lfs fetch": lambda box: lfs(box, DOWN),
}


@pytest.fixture(autouse=True)
def line(box, wire):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}


def leftovers(box):
    patterns = ["tmp/*", "**/.docex-*", "**/tmp_*", "**/incoming-*", "**/lfs/tmp/*", "**/*.lock"]
    found = [path for pattern in patterns for path in box.root.glob(pattern)]
    # Git LFS leaves these folders for ssh's sockets, with any agent or none.
    return [path for path in found if not path.name.startswith("sock-")]


def expect_nothing_lost(box, transfer):
    assert transfer.received() == OLD and not leftovers(box)
    box.run(*transfer.command, cwd=transfer.cwd)
    assert transfer.received() == NEW


@pytest.mark.parametrize("name", TRANSFERS)
def test_a_read_only_folder(box, name):
    transfer = TRANSFERS[name](box)
    with box.read_only(transfer.receiver):
        done = box.run(*OBEYING_MODES, *transfer.command, cwd=transfer.cwd, expect=None)
    # git has words of its own for this.
    reasons = (b"permission", b"unable to create temporary object directory")
    assert done.returncode != 0 and any(reason in done.stderr.lower() for reason in reasons)
    expect_nothing_lost(box, transfer)


@pytest.mark.parametrize("name", TRANSFERS)
def test_a_disk_that_fills(box, name):
    transfer = TRANSFERS[name](box)
    cramped = ["bash", "-c", 'ulimit -f 100; exec "$@"', "bash"]
    done = box.run(*cramped, *transfer.command, cwd=transfer.cwd, expect=None)
    assert done.returncode != 0 and b"cannot write" in done.stderr
    expect_nothing_lost(box, transfer)


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_a_small_temporary_folder_leaves_large_blobs_to_git(box, direction):
    old = random_bytes(2 * MIB)
    transfer = helper(box, direction, old)
    mount = 'mount -t tmpfs -o size=1m none "$TMPDIR"'
    if box.run("unshare", "-rm", "sh", "-c", mount, expect=None).returncode != 0:
        pytest.skip("cannot mount a small disk here")
    script = f"{mount} && {shlex.join(transfer.command)}"
    assert b"docex: " not in box.run("unshare", "-rm", "sh", "-c", script, cwd=transfer.cwd).stderr
    assert transfer.received() == edit(old, 10)


def start(box, wire, transfer, offset):
    return subprocess.Popen(
        transfer.command,
        cwd=box.root / transfer.cwd,
        env=box.env | {"GIT_SSH_COMMAND": wire.command("pause", transfer.direction, offset)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
    )


def runs(group):
    """Whether a process group has a member that is not a zombie."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, its_group, *_ = path.read_bytes().rpartition(b")")[2].split()
            if int(its_group) == group and state != b"Z":
                return True
    return False


def wait_until_gone(group):
    deadline = time.monotonic() + 60
    while runs(group):
        assert time.monotonic() < deadline, "the far end outlives its client"
        time.sleep(0.01)


@pytest.mark.parametrize("name", [name for name in TRANSFERS if name != "sync here"])
def test_signals_at_either_end(box, wire, name):
    transfer = TRANSFERS[name](box)
    written = READER if name == "lfs fetch" else transfer.receiver
    box.run("cp", "-a", written, "saved")
    wire.take()
    box.run(*transfer.command, cwd=transfer.cwd)
    total = sum(size for way, size in wire.take() if way == transfer.direction)
    box.run("sh", "-c", 'rm -r "$0" && mv saved "$0"', written)
    # After its offer, the server of a download sends all the rest at once, and is not missed.
    offsets = {"near": total * 2 // 3, "far": 30 if name == "lfs fetch" else total // 2}
    for end, offset in offsets.items():
        for death in (signal.SIGINT, signal.SIGKILL):
            near = start(box, wire, transfer, offset)
            with wire.paused(near) as far:
                os.killpg(near.pid if end == "near" else far, death)
            said = near.communicate()[1]
            wait_until_gone(far)
            assert near.returncode != 0 and (end == "near" or b"lost the connection" in said)
            assert transfer.received() == OLD and not leftovers(box)
    expect_nothing_lost(box, transfer)


@pytest.mark.parametrize("name", ["sync up", "sync down"])
@pytest.mark.parametrize("change", ["shrinks", "changes"])
def test_a_source_that_changes_while_it_is_read(box, wire, name, change):
    transfer = TRANSFERS[name](box)
    near = start(box, wire, transfer, offset=30)
    with wire.paused(near), open(box.home / "new", "r+b") as file:
        file.truncate(KIB) if change == "shrinks" else file.write(b"changed")
    assert b"while it was read; try again" in near.communicate()[1] and near.returncode == 1
    box.write("home/new", NEW)
    expect_nothing_lost(box, transfer)
