"""Looking inside compressed files, with the patch tool and over the link."""

import gzip
import json
import zlib

import pytest

from tests.support import archives, encoders
from tests.support.archives import prose, sparse_gzip
from tests.support.lfs import TRANSFERS, object_path, start_lfs
from tests.support.programs import docex_1_0
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.transfers import AUTHOR, READER, SERVER, Situations, commit, expect_blob

TEXT = prose(600 * KIB)
EDITED = b"A new first line\n" + edit(TEXT, 2)
OLD, NEW = encoders.zlib(TEXT, 6), encoders.zlib(EDITED, 6)
OTHER = prose(20 * KIB, seed=1)
# Far more than an edit inside costs, with git's own talk, and far less than the file.
SMALL = 12 * KIB

CONTAINERS = {
    "gzip -1": lambda text: encoders.gnu_gzip(text, 1),
    "gzip -9": lambda text: encoders.gnu_gzip(text, 9),
    "members and a trailer": lambda text: b"".join(
        [encoders.zlib(OTHER, 6), encoders.zlib(text, 6), b"trailing bytes"]
    ),
    "zip behind a script": lambda text: b"#!/bin/sh\n" + archives.zip_of({"a": text, "b": OTHER}),
    "streamed zip64": lambda text: archives.zip_of({"a": OTHER, "b": text}, streamed=True),
    "jar in tar.gz": lambda text: encoders.zlib(
        archives.tar({"README": OTHER, "lib/a.jar": archives.zip_of({"a": text})}), 6
    ),
    "zlib amid noise": lambda text: random_bytes(MIB) + zlib.compress(text) + random_bytes(99),
}


def update(box, old, new, *sizing):
    """What `inspect` says of the summary, once it is checked to rebuild the file."""
    box.write("old", old)
    box.write("new", new)
    box.run("docex", "summarize", "new", *(sizing or ["--against", "old"]), "-o", "summary")
    box.run("docex", "apply", "old", "summary", "-o", "out")
    assert box.read("out") == new
    return json.loads(box.run("docex", "inspect", "--json", "summary").stdout)


@pytest.mark.parametrize("kind", CONTAINERS)
def test_an_edit_inside_costs_little(box, kind):
    info = update(box, CONTAINERS[kind](TEXT), CONTAINERS[kind](EDITED))
    assert info["scheme"] == "tailored-inside" and info["summary_size"] < KIB
    assert info["content_size"] > len(TEXT)


def test_a_picture(box):
    painted = TEXT[:5000] + bytes(40) + TEXT[5040:]
    assert update(box, archives.png(TEXT), archives.png(painted))["summary_size"] < KIB
    assert b"unpacked " in box.run("docex", "inspect", "summary").stdout


@pytest.mark.parametrize("option", [["--raw"], ["--scheme", "fast"]])
def test_it_can_be_turned_off(box, option):
    assert update(box, OLD, NEW, "--against", "old", *option)["scheme"] in ("fast", "whole")


def test_a_blind_summary_looks_inside_only_when_asked(box):
    info = update(box, OLD, NEW, "--edits", "3", "--bytes", "20", "--inside")
    assert info["scheme"] == "inside" and info["tolerance"] == {"edits": 3, "bytes": 20}
    assert update(box, OLD, NEW, "--budget", "5k", "--inside")["summary_size"] <= 5 * KIB
    box.write("old", encoders.zlib(OTHER, 6))
    said = box.run("docex", "apply", "old", "summary", "-o", "out", expect=3).stderr
    assert b"that unpacks to within" in said and b"--inside" in said
    assert update(box, NEW, NEW, "--edits", "3")["scheme"] == "fast"
    assert update(box, TEXT, edit(TEXT, 1), "--edits", "3", "--inside")["scheme"] == "fast"


@pytest.mark.parametrize(
    "options, complaint",
    [
        ("--inside --raw", b"opposites"),
        ("--inside --scheme ims --edits 1", b"only with the default scheme"),
        ("--inside --budget 200", b"too small for even one edit inside"),
    ],
)
def test_options_that_cannot_be_met(box, options, complaint):
    box.write("new", NEW)
    done = box.run("docex", "summarize", "new", *options.split(), "-o", "out", expect=2)
    assert complaint in done.stderr


@pytest.mark.parametrize("new", [NEW[:-5000], NEW[:9000] + bytes(20) + NEW[9020:], NEW[:10]])
def test_a_broken_stream_is_plain_bytes(box, new):
    update(box, NEW, new)
    update(box, new, NEW)


def test_without_room_to_unpack(box):
    old, new = sparse_gzip(110 * MIB, b"old"), sparse_gzip(110 * MIB, b"newer")
    assert update(box, old, new)["scheme"] == "tailored-inside"

    def cramped(command, expect=0):
        return box.run("bash", "-c", f"ulimit -f {4 * KIB}; docex {command}", expect=expect).stderr

    assert b"TMPDIR" in cramped("apply old summary -o other", expect=1)
    assert not (box.root / "other").exists()
    cramped("summarize new --against old -o summary")
    assert b"inside" not in box.run("docex", "inspect", "summary").stdout
    cramped("sync new old")
    assert box.read("old") == new


@pytest.mark.slow
def test_two_gibibytes_in_little_memory(box):
    box.write("old", sparse_gzip(2048 * MIB, b"old"))
    new = box.write("new", sparse_gzip(2048 * MIB, b"newer")).read_bytes()
    script = f"""ulimit -d {256 * KIB}
        docex summarize new --against old -o summary
        docex apply old summary -o out
        docex sync new old"""
    box.run("bash", "-ec", script)
    assert box.read("out") == new == box.read("old") and len(box.read("summary")) < 32 * KIB


def test_a_bomb_is_plain_bytes(box):
    inner = gzip.compress(bytes(8 * MIB), mtime=0) * 512
    info = update(box, gzip.compress(inner, mtime=0), gzip.compress(b"x" + inner, mtime=0))
    assert info["scheme"] != "inside"


@pytest.mark.parametrize("ends", [("new", "host:{}/old"), ("host:{}/new", "old")])
def test_sync(box, wire, ends):
    box.write("old", OLD)
    box.write("new", NEW)
    sync = ("docex", "sync", "--request-cost", "0", "-e", wire.command())
    box.run(*sync, *(end.format(box.root) for end in ends))
    assert box.read("old") == NEW and wire.take_bytes() < 2 * KIB


def through_the_helper(box, wire, situation):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    world = Situations(box, OLD)
    world.new = NEW
    steps = situation(world)
    world.reach_through(lambda path: f"docex::host:{path}")
    for step in steps:
        box.git(step.repository, *step.command)
        expect_blob(box, step.receiver, step.name, NEW)
        yield wire.take_bytes()


@pytest.mark.parametrize(
    "situation", [Situations.ordinary, Situations.renamed, Situations.pruned_server]
)
def test_the_remote_helper(box, wire, situation):
    assert max(through_the_helper(box, wire, situation)) < SMALL


@pytest.mark.parametrize("pruned", [False, True])
def test_the_lfs_agent(box, wire, pruned):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    start_lfs(box, f"host:{box.root / SERVER}", OLD)
    commit(box, AUTHOR, {"data.bin": NEW})
    for command, repository, sender in TRANSFERS:
        if pruned:
            (box.root / object_path(sender, OLD)).unlink()
        wire.take()
        box.git(repository, command)
        assert wire.take_bytes() < SMALL
    assert box.read(f"{READER}/data.bin") == NEW


@pytest.mark.slow
def test_docex_1_0_refuses_a_summary_that_looks_inside(box):
    earlier = docex_1_0() / "docex"
    update(box, OLD, NEW)
    done = box.run(earlier, "apply", "old", "summary", "-o", "old", expect=None)
    assert done.returncode != 0 and b"upgrade docex" in done.stderr and box.read("old") == OLD
    update(box, OLD, NEW, "--against", "old", "--raw")
    box.run(earlier, "apply", "old", "summary", "-o", "old")
    assert box.read("old") == NEW


@pytest.mark.slow
@pytest.mark.parametrize("end", ["near", "far"])
def test_either_end_may_be_docex_1_0(box, wire, end):
    today = box.run("sh", "-c", "command -v docex").stdout.decode().strip()
    far = docex_1_0() / "docex" if end == "far" else today
    if end == "near":
        box.env["PATH"] = f"{docex_1_0()}:{box.env['PATH']}"
    box.write("new", NEW)
    for ends in ("new", f"host:{box.root}/old"), (f"host:{box.root}/new", "old"):
        box.write("old", OLD)
        box.run("docex", "sync", "-e", wire.command(), "--remote-program", far, *ends)
        assert box.read("old") == NEW
    box.git(".", "config", "--global", "docex.remoteProgram", far)
    assert min(through_the_helper(box, wire, Situations.ordinary)) > len(NEW) // 2
