"""What the remote helper, `docex sync` and the Git LFS agent cost on the wire."""

import re

import pytest

from tests.support.lfs import TRANSFERS, object_path, start_lfs
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sshd import HOST
from tests.support.transfers import (
    AUTHOR,
    READER,
    SERVER,
    SITUATIONS,
    Situations,
    commit,
    expect_blob,
)

OLD = random_bytes(512 * KIB)
FEW_BYTES = 6_000


@pytest.fixture(autouse=True)
def through_the_wire(box, wire):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}


def take_steps(box, wire, situations, steps, limit=FEW_BYTES):
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")
    for step in steps:
        box.git(step.repository, *step.command)
        assert wire.take_bytes() < limit, step
        expect_blob(box, step.receiver, step.name, situations.new)
        box.git(step.receiver, "fsck", "--strict")


@pytest.mark.parametrize("situation", SITUATIONS.values(), ids=lambda method: method.__name__)
def test_where_git_sends_it_whole(box, wire, situation):
    situations = Situations(box, OLD)
    take_steps(box, wire, situations, situation(situations))


def test_a_large_blob_that_does_not_compress_stays_packed(box, wire):
    situations = Situations(box, random_bytes(5 * MIB))
    take_steps(box, wire, situations, situations.ordinary())
    blob = box.git(AUTHOR, "rev-parse", "HEAD:data.bin")
    for directory in (SERVER, f"{READER}/.git"):
        assert not (box.root / directory / "objects" / blob[:2] / blob[2:]).exists()


def test_many_versions_cost_their_edits(box, wire):
    situations = Situations(box, OLD)
    box.git(".", "config", "--global", "core.bigFileThreshold", "1k")
    steps = situations.amended()
    for seed in range(1, 6):
        situations.new = edit(situations.new, 10, seed)
        commit(box, AUTHOR, {"data.bin": situations.new})
    take_steps(box, wire, situations, steps, limit=3 * FEW_BYTES)
    box.git(".", "clone", f"docex::{HOST}:{box.root / SERVER}", "clone")
    assert wire.take_bytes() < len(OLD) + 3 * FEW_BYTES
    assert box.read("clone/data.bin") == situations.new


def test_many_files_share_their_round_trips(box, wire):
    situations = Situations(box, OLD)
    files = {f"{name}.bin": random_bytes(100 * KIB, seed=name) for name in range(1, 31)}
    commit(box, READER, files)
    box.git(READER, "push")
    commit(box, AUTHOR, {f"moved/{name}": edit(content, 3) for name, content in files.items()})
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")
    told = box.run("git", "push", "--force", "--verbose", cwd=AUTHOR).stderr.decode()
    assert int(re.search(r" in (\d+) round trips", told)[1]) <= 16
    assert wire.take_bytes() < 30 * 1_500


def test_small_files_cost_what_git_sends(box, wire):
    box.git(".", "init", AUTHOR)
    for number in range(20):
        commit(box, AUTHOR, {f"{number % 7}.c": random_bytes(2 * KIB, seed=number).hex().encode()})
    costs = []
    for prefix, name in (("", "plain"), ("docex::", "docex")):
        box.git(".", "init", "--bare", name)
        box.git(AUTHOR, "push", f"{prefix}{HOST}:{box.root / name}", "main")
        box.git(".", "clone", f"{prefix}{HOST}:{box.root / name}", f"{name}-clone")
        costs.append(wire.take_bytes())
    assert costs[1] < costs[0] + 200


def test_sync(box, wire):
    box.write("old", OLD)
    box.write("new", edit(OLD, 10))
    ends = ("new", f"{HOST}:{box.root}/old")
    box.run("docex", "sync", "--request-cost", 0, "-e", wire.command(), *ends)
    assert wire.take_bytes() < 2_000
    assert box.read("old") == box.read("new")


def test_git_lfs(box, wire):
    start_lfs(box, f"{HOST}:{box.root / SERVER}", OLD)
    name, content = "data.bin", OLD
    for seed, case in enumerate(("held", "pruned", "renamed")):
        old, content = content, edit(content, 10, seed)
        if case == "renamed":
            (box.root / AUTHOR / name).unlink()
            name = "other/name.bin"
        commit(box, AUTHOR, {name: content})
        for work, repository, sender in TRANSFERS:
            if case == "pruned":
                (box.root / object_path(sender, old)).unlink()
            wire.take()
            box.git(repository, work)
            assert wire.take_bytes() < FEW_BYTES, (case, work)
        assert box.read(f"{READER}/{name}") == content
