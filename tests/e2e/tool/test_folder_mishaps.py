"""A folder's update that is killed, hindered or forged."""

import fcntl
import hashlib
import os
import shutil
import zlib

import pytest

from tests.support.folder_updates import NEW, OLD, PLAIN, apply, hidden, summarize, tree
from tests.support.folders import Link, write_tree
from tests.support.frames import varint
from tests.support.sandbox import OBEYING_MODES


def test_a_read_only_folder_stops_the_update_before_it_starts(box):
    summarize(box, OLD, NEW)
    with box.read_only("mine/lib/1"):
        assert "cannot write 'mine/lib/1'" in apply(box, expect=1, before=OBEYING_MODES)
    assert tree(box) == OLD


def killed_at(box, calls, count, output="mine"):
    """Whether it came to that many of one of these system calls."""
    tracer = [
        "strace",
        "-qq",
        "-o",
        "/dev/null",
        f"-etrace={calls}",
        f"-einject={calls}:signal=KILL:when={count}",
    ]
    return box.run(
        *tracer, "docex", "apply", "mine", "update.dx", "-o", output, expect=None
    ).returncode


@pytest.mark.parametrize("calls", ["/^rename", "/^(unlink|rmdir)", "/^(mkdir|symlink|fsync)"])
def test_a_rerun_finishes_after_a_kill_at_any_step(box, calls):
    old, new = ({name: each[name] for name in each if name not in PLAIN} for each in (OLD, NEW))
    summarize(box, old, new)
    count = 0
    while True:
        count += 1
        shutil.rmtree(box.root / "mine")
        write_tree(box.root / "mine", old | {"settings": b"mine"})
        if not killed_at(box, calls, count):
            break
        apply(box)
        assert tree(box) == new | {"settings": b"mine"}
    assert count > 7


def test_what_is_written_after_a_kill_is_not_lost(box):
    summarize(box, OLD, NEW)
    assert killed_at(box, "/^unlink", 1)
    box.write("mine/big", b"mine")
    for command in (["summarize", "mine"], ["apply", "mine", "update.dx"]):
        assert b"partly updated" in box.run("docex", *command, "-o", "other", expect=1).stderr
    assert "'mine/big' has changed since the update began" in apply(box, expect=1)
    (box.root / "mine/big").rename(box.root / "saved")
    apply(box)
    assert tree(box) == NEW and box.read("saved") == b"mine"


@pytest.mark.parametrize("exists", [False, True])
def test_a_rerun_finishes_a_new_folder_too(box, exists):
    summarize(box, OLD, NEW)
    if exists:
        (box.root / "out").mkdir()
    assert killed_at(box, "/^rename", 4 if exists else 1, "out")
    assert (box.root / "out").exists() == exists
    apply(box, "out")
    assert tree(box, "out") == NEW and not hidden(box)


def test_two_updates_do_not_run_at_once(box):
    summarize(box, OLD, NEW)
    (box.root / "mine/.docex-update").mkdir()
    held = os.open(box.root / "mine/.docex-update", os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    assert "another docex" in apply(box, expect=1)
    os.close(held)
    apply(box)
    assert tree(box) == NEW


def entry(name, kind, content=b""):
    return name + b"\0" + varint(4 * len(content) + kind) + content


def forged(box, stream):
    """A summary that holds `stream` whole, as a folder's."""
    plain = box.run("docex", "summarize", "-", "--scheme", "whole", "-o", "-", stdin=stream).stdout
    start = plain.index(hashlib.sha256(stream).digest()) + 32
    body = plain[:4] + b"\x40" + plain[5:start] + b"\1\1" + plain[start:-4]
    return box.write("update.dx", body + zlib.crc32(body).to_bytes(4, "little"))


ESCAPE = entry(b"escaped", 0, b"x") + b"\0\0"


@pytest.mark.parametrize(
    "stream, code",
    [
        (entry(b"..", 1) + ESCAPE, 4),
        (entry(b"../escaped", 0, b"x") + b"\0", 4),
        (entry(b"a", 2, b"..") + entry(b"a", 1) + ESCAPE, 4),
        (entry(b"a", 2, b"..") + ESCAPE, 4),
        (entry(b".DOCEX-update", 1) + entry(b"plan\x1b", 0) + b"\0\0", 1),
        (entry(b"\x1b" * 300, 0) + b"\0", 1),
        (entry(b"up", 1) + ESCAPE, 0),
    ],
    ids=range(7),
)
def test_nothing_is_written_outside(box, stream, code):
    write_tree(box.root / "mine", {"up": Link("..")})
    forged(box, stream)
    assert "\x1b" not in apply(box, expect=code)
    assert tree(box) == ({"up": Link("..")} if code else {"up/escaped": b"x"})
    assert not (box.root / "escaped").exists()
