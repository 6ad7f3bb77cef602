"""The filter on many files: what it does to be quick changes no result."""

import os
import zlib

import pytest

from tests.support import repos
from tests.support.repos import FILE
from tests.support.samples import KIB, edit, random_bytes

# Enough for a pack, and for a checkout on threads.
MANY = {f"{n % 3}/{n}.bin": random_bytes(130 * KIB, n) for n in range(110)}


def write_all(repo, files):
    for name, content in files.items():
        repo.write(content, name)


def holds(repo, files):
    return all(repo.read(name) == content for name, content in files.items())


def objects(repo):
    return set(repo.git("cat-file", "--batch-all-objects", "--batch-check").splitlines())


def packed(repo):
    counts = dict(line.split(": ") for line in repo.git("count-objects", "-v").splitlines())
    return int(counts["in-pack"])


def count_gits(repo, *command):
    trace = repo.box.root / "trace"
    repo.box.run("git", *command, cwd=repo.path, env={"GIT_TRACE": str(trace)})
    count = trace.read_text().count("built-in: git")
    trace.unlink()
    return count


@pytest.mark.main
@pytest.mark.parametrize("object_format", ["sha1", "sha256"])
def test_many_files_are_packed_and_come_back_without_a_second_copy(box, object_format):
    option = f"--object-format={object_format}"
    remote = repos.bare(box, "remote.git", option)
    work = repos.project(box, remote, "work", option)
    write_all(work, MANY)
    work.commit_all()
    assert packed(work) == len(MANY)
    assert "dangling" not in work.git("fsck", "--strict")
    work.git("push")
    clone = remote.clone("clone")
    assert holds(clone, MANY) and clone.is_clean()
    assert not list(clone.path.glob(".git/docex/cache/*"))


def test_a_push_packs_blobs_that_were_left_loose(work):
    write_all(work, MANY)
    work.git("update-index", "--add", *MANY)
    work.git("commit", "-m", "Add")
    work.git("push", "--dry-run")
    assert packed(work) == 0
    work.git("push")
    assert packed(work) == len(MANY)
    work.git("fsck", "--strict")


def test_edits_of_many_files_start_no_process_each_and_keep_their_bases(work, remote):
    files = {name: random_bytes(300 * KIB, n) for n, name in enumerate(MANY)}
    write_all(work, files)
    assert count_gits(work, "add", ".") < 30
    work.git("commit", "-m", "Add")
    assert count_gits(work, "push") < 60
    edited = {name: edit(content, 1) for name, content in files.items()}
    write_all(work, edited)
    assert count_gits(work, "add", ".") < 30
    kept = work.git("ls-tree", "-r", "refs/docex-keep")
    assert all(blob in kept for blob in work.git("rev-parse", *(f"@:{n}" for n in files)).split())
    work.git("commit", "-m", "Edit")
    work.git("push")
    clone = remote.clone("clone", "--depth=1")
    assert holds(clone, edited) and clone.is_clean()
    clone.collect_garbage()
    clone.git("remote", "remove", "origin")
    clone.git("docex", "fsck")


def test_a_damaged_blob_among_many_is_checked_out_as_it_is(work):
    write_all(work, MANY)
    work.commit_all()
    name = max(MANY)
    damaged = work.blob(name=name)[:-1] + b"??"
    blob = work.run("hash-object", "-w", "--stdin", stdin=damaged).stdout.decode().strip()
    work.git("update-index", "--cacheinfo", f"100644,{blob},{name}")
    for each in MANY:
        (work.path / each).unlink()
    assert f"'{name}': the stored blob is damaged" in work.says("checkout", ".")
    assert holds(work, MANY | {name: damaged})


@pytest.mark.parametrize("notes", ["right", "absent", "cut", "swapped"])
def test_notes_of_sketches_are_only_hints(work, notes):
    one, other = random_bytes(50 * KIB, 1), random_bytes(50 * KIB, 2)
    write_all(work, {"one.bin": one, "other.bin": other})
    work.commit_all()
    path = work.path / ".git/docex/sketches"
    text = path.read_bytes()
    assert len(text) == 88
    swapped = text[:8] + text[52:] + text[44:52] + text[8:44]
    path.unlink()
    if notes != "absent":
        path.write_bytes({"right": text, "cut": text[:-5], "swapped": swapped}[notes])
    copies = {"copy.bin": one, "near.bin": edit(other, 1)}
    write_all(work, copies)
    work.commit_all()
    assert all(work.content(name=name) == content for name, content in copies.items())
    if notes != "swapped":
        assert work.blob(name="copy.bin") == work.blob(name="one.bin")
        assert work.info("near.bin")["depth"] == 1


@pytest.mark.main
def test_only_a_command_that_stores_leaves_a_blob(work):
    content = random_bytes(50 * KIB)
    work.commit(content)
    before = objects(work)
    work.write(content[::-1])
    for command in (["status"], ["diff"], ["add", "-n", "."], ["hash-object", FILE]):
        work.git(*command)
        assert objects(work) == before
    work.git("add", FILE)
    blob = work.git("rev-parse", f":{FILE}")
    loose = (work.path / ".git/objects" / blob[:2] / blob[2:]).read_bytes()
    assert zlib.decompress(loose).endswith(work.blob(""))
    assert work.content("") == content[::-1]


def test_status_makes_no_summary_and_add_still_does(work):
    content = random_bytes(50 * KIB)
    work.commit(content)
    os.utime(work.path / FILE, (1, 1))
    assert work.is_clean()
    before = objects(work)
    changed = content[:100] + b"edit" + content[104:]
    work.write(changed)
    assert work.git("status", "--porcelain") == f" M {FILE}"
    assert objects(work) == before and not list(work.path.glob(".git/docex/cache/*"))
    work.git("commit", "-am", "Edit")
    assert work.info()["depth"] == 1 and work.content() == changed


def test_a_blob_that_was_meant_for_status_is_never_pushed(box, work, remote):
    old, new = random_bytes(50 * KIB), random_bytes(50 * KIB, 1)
    work.commit(old)
    work.git("push")
    # The filter's parent is a shell whose command line reads `git status`.
    box.write("bin/status", b"git-docex filter-process; true\n")
    liar = box.write("bin/liar", b'#!/bin/bash\nPATH=${0%/*}:$PATH exec -a git bash status\n')
    liar.chmod(0o755)
    work.write(new)
    work.git("-c", f"filter.docex.process={liar}", "add", FILE)
    work.git(*repos.NO_DOCEX, "commit", "-m", "Edit")
    assert "damaged" in work.says("push", expect=1)
    assert remote.content("main") == old and work.read() == new
    work.git("add", "--renormalize", FILE)
    work.git("commit", "--amend", "--no-edit")
    work.git("push")
    assert remote.content("main") == new


def test_parts_that_are_packed_are_not_written_again(work):
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(random_bytes(100 * KIB))
    work.git("gc", "--quiet")
    work.git("docex", "detach", FILE)
    assert all(file.stat().st_size < 4 * KIB for file in work.path.glob(".git/objects/??/*"))
