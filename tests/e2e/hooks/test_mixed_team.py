"""A team in which one colleague still runs docex 1.0."""

import pytest

from tests.support.programs import machine_with
from tests.support.repos import BASES, Repo, fresh, squash_merge
from tests.support.samples import KIB, edit, versions

pytestmark = pytest.mark.slow

V = versions(4, 12 * KIB)
LARGE = versions(3, 64 * KIB, seed=1)


def clone_with_docex_1_0(box, remote):
    machine = machine_with(box, "1.0")
    machine.git(".", "clone", remote.url, "old")
    return Repo(machine, "old")


def test_it_reads_and_adds_to_what_we_write(box, work, remote):
    work.git("config", "docex.maxBlobSize", "16k")
    work.git("config", "docex.compatible", "1.0")
    # An empty remote, so these parts go under the tag.
    work.commit(LARGE[0], "first.bin")
    work.commit(V[0])
    work.git("push")
    work.git("switch", "--create", "topic")
    work.write(LARGE[0][::-1], "sealed.bin")
    work.commit(V[1])
    work.commit(V[2])
    work.git("docex", "seal")
    work.git("push")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    remote.git("gc", "--prune=now")

    old = clone_with_docex_1_0(box, remote)
    files = {"first.bin": LARGE[0], "sealed.bin": LARGE[0][::-1], "a.bin": V[2]}
    assert {name: old.read(name) for name in files} == files and old.is_clean()
    files = {name: edit(content, 2) for name, content in files.items()}
    for name, content in files.items():
        old.commit(content, name)
    old.git("push")
    old.git("docex", "push", "--rebuild")
    assert remote.has(BASES)
    assert {name: fresh(remote).read(name) for name in files} == files
    work.git("docex", "fsck", "--remote", "origin")


def test_a_clone_that_it_made_goes_on_with_this_release(box, work, remote):
    work.git("push")
    old = clone_with_docex_1_0(box, remote)
    old.commit(V[0])
    old.commit(V[1], amend=True)
    old.git("push")
    bases = remote.git("rev-parse", BASES)
    upgraded = Repo(box, "old")
    assert upgraded.is_clean()
    upgraded.commit(V[2])
    upgraded.git("push")
    assert remote.git("rev-parse", BASES) == bases and fresh(remote).read() == V[2]
