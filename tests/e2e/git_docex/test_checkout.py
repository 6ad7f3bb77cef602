"""GIT_DOCEX_SKIP_SMUDGE, `git docex checkout`, and Git LFS pointers at tracked paths."""

import json
import os
import shutil
import zipfile

import pytest

from tests.support import repos
from tests.support.repos import FILE, NO_DOCEX
from tests.support.samples import KIB, MIB, random_bytes, versions

V = versions(4)
SKIP = {"GIT_DOCEX_SKIP_SMUDGE": "1"}
STORED = b"docex stored file:"
OTHER = "dir/other [1].bin"


def skipping(repo, *command):
    return repo.box.run("git", *command, cwd=repo.path, env=SKIP)


def flagged(repo, key):
    files = json.loads(repo.git("docex", "status", "--json"))["files"]
    return [file["path"] for file in files if file[key]]


@pytest.fixture
def skipped(box, work, remote):
    """A partial clone that has left a summary and a whole file as they are stored."""
    remote.git("config", "uploadpack.allowFilter", "true")
    work.write(V[3][::-1], OTHER).chmod(0o755)
    for content in V[:2]:
        work.commit(content)
        work.git("push")
    box.run("git", "clone", "--filter=blob:none", remote.url, "clone", env=SKIP)
    return repos.Repo(box, "clone")


def test_a_skipped_checkout_fetches_no_base_until_it_is_asked_for(skipped):
    assert skipped.read() == skipped.blob() and skipped.is_clean()
    assert flagged(skipped, "not_restored") == [FILE, OTHER]
    assert flagged(skipped, "lacks_bases") == [FILE]
    skipped.git("-C", "dir", "docex", "checkout", "*.bin")
    assert skipped.read(OTHER) == V[3][::-1] and os.access(skipped.path / OTHER, os.X_OK)
    assert flagged(skipped, "lacks_bases") == flagged(skipped, "not_restored") == [FILE]
    assert skipped.git("docex", "checkout") == "Restored 1 file."
    assert skipped.read() == V[1] and not skipped.git("diff-files") and skipped.is_clean()
    assert "no-such" in skipped.says("docex", "checkout", "no-such", expect=1)


def test_checkout_brings_back_a_missing_file_and_leaves_a_changed_one(skipped):
    shutil.rmtree(skipped.path / "dir")
    skipped.write(V[2])
    skipped.git("docex", "checkout")
    assert (skipped.read(), skipped.read(OTHER)) == (V[2], V[3][::-1])
    assert flagged(skipped, "changed") == [FILE] and flagged(skipped, "staged") == []


def test_checkout_stays_within_a_sparse_checkout(skipped):
    skipping(skipped, "sparse-checkout", "set", "--sparse-index", "elsewhere")
    skipped.git("docex", "checkout")
    assert skipped.read() == V[1] and not (skipped.path / "dir").exists() and skipped.is_clean()


@pytest.mark.parametrize("then", ["add", "checkout"])
@pytest.mark.parametrize("way", ["stash pop", "restore --source=stash ."])
def test_a_skipped_file_that_the_index_lacks_is_still_that_version(work, way, then):
    work.commit(V[0])
    work.write(V[1])
    work.git("stash")
    skipping(work, *way.split())
    assert work.read().startswith(STORED)
    if then == "checkout":
        work.git("docex", "checkout")
        assert work.read() == V[1]
    work.commit_all()
    assert work.content() == V[1]


def test_a_conflict_survives_checkout(work):
    work.commit(b"base\n", "notes.txt")
    work.git("checkout", "-b", "topic")
    work.commit(b"theirs\n", "notes.txt")
    work.git("checkout", "main")
    work.commit(b"ours\n", "notes.txt")
    work.box.run("git", "merge", "topic", cwd=work.path, env=SKIP, expect=1)
    work.git("docex", "checkout")
    assert b"ours\n=======\ntheirs\n" in work.read("notes.txt")
    assert work.git("status", "--porcelain") == "UU notes.txt"


@pytest.mark.parametrize(
    "command, size, make",
    [
        ("install", 160 * MIB, bytes),
        pytest.param("checkout", 400 * MIB, random_bytes, marks=pytest.mark.slow),
        pytest.param("checkout", 47 * MIB, random_bytes, marks=pytest.mark.slow),
    ],
)
def test_restoring_takes_little_memory(box, work, command, size, make):
    content = make(size)
    work.commit(content)
    work.commit(b"edited" + content)
    box.run("git", "clone", work.path, "clone", env=SKIP)
    box.run("bash", "-c", f"ulimit -d {128 * KIB}; git docex {command}", cwd="clone")
    clone = repos.Repo(box, "clone")
    assert clone.read() == b"edited" + content and not clone.git("diff-files")


def unpack_hosts_zip(work, folder):
    work.git(*NO_DOCEX, "archive", "--output=../host.zip", "HEAD")
    with zipfile.ZipFile(work.box.root / "host.zip") as archive:
        archive.extractall(work.box.root / folder)
    return repos.Repo(work.box, folder)


@pytest.mark.main
@pytest.mark.parametrize("folder", ["unpacked", "work/vendor"])
@pytest.mark.parametrize("hashes", ["sha1", "sha256"])
def test_an_unpacked_zip_is_restored_as_far_as_it_can_be(box, folder, hashes):
    option = f"--object-format={hashes}"
    work = repos.project(box, repos.bare(box, "remote.git", option), "work", option)
    lost = versions(2, seed=5)
    work.write(lost[0], "lost.bin")
    work.commit(V[0])
    work.git("push")
    work.write(lost[1], "lost.bin")
    work.commit(V[1], OTHER)
    assert work.info(OTHER)["base"] == work.info()["blob"]
    unpacked = unpack_hosts_zip(work, folder)
    names = sorted(os.listdir(unpacked.path))
    done = unpacked.run("docex", "checkout", expect=1)
    assert b"Restored 2 files" in done.stdout and b"'lost.bin'" in done.stderr
    assert (unpacked.read(), unpacked.read(OTHER)) == (V[0], V[1])
    assert unpacked.read("lost.bin") == work.blob(name="lost.bin")
    assert sorted(os.listdir(unpacked.path)) == names


def test_a_standalone_commit_is_restored_from_a_zip_and_from_a_plain_clone(work):
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(V[0])
    work.commit(V[1])
    work.git("docex", "seal", "--standalone")
    unpacked = unpack_hosts_zip(work, "unpacked")
    unpacked.git("docex", "checkout")
    work.git(*NO_DOCEX, "clone", work.url, "../clone")
    clone = repos.Repo(work.box, "clone")
    clone.git("docex", "install")
    assert unpacked.read() == clone.read() == V[1] and clone.is_clean()
    assert max(part.stat().st_size for part in clone.path.glob(".docex/*")) < KIB


@pytest.fixture
def on_lfs(box, remote):
    """Has pushed two files with Git LFS."""
    box.git(".", "lfs", "install", "--skip-repo")
    box.git(".", "docex", "install")
    work = remote.clone("work")
    work.git("lfs", "track", "--lockable", "*.bin", "my file.psd")
    work.write(V[3][::-1], OTHER)
    work.commit(V[0])
    work.git("push", "origin", "main")
    return work


def test_track_takes_over_from_git_lfs(on_lfs, remote):
    on_lfs.write(V[1]).chmod(0o644)
    done = on_lfs.run("docex", "track", "*.bin", "my file.psd")
    assert b"Staged 1 file" in done.stdout and FILE.encode() in done.stderr
    ours = "filter=docex diff=docex merge=docex -text lockable"
    assert on_lfs.read(".gitattributes").decode() == f'*.bin {ours}\n"my file.psd" {ours}\n'
    assert flagged(on_lfs, "staged") == [OTHER] and flagged(on_lfs, "lfs_pointer") == [FILE]
    on_lfs.commit_all()
    on_lfs.git("push")
    clone = remote.clone("clone")
    assert (clone.read(), clone.read(OTHER)) == (V[1], V[3][::-1])


def test_a_pointer_at_a_tracked_path_is_named_and_can_be_converted(box, on_lfs, remote):
    on_lfs.write(b"*.bin filter=docex -text\n", ".gitattributes")
    on_lfs.git(*NO_DOCEX, "update-index", ".gitattributes")
    on_lfs.git(*NO_DOCEX, "commit", "-m", "by hand")
    on_lfs.git("push")
    said = on_lfs.says("clone", remote.url, "../clone")
    assert "Git LFS pointer" in said and OTHER in said
    clone = repos.Repo(box, "clone")
    assert FILE in clone.says("docex", "fsck", expect=1)
    assert "Git LFS pointers" in clone.git("docex", "status")
    clone.git("docex", "checkout")
    clone.git("add", "--renormalize", ".")
    clone.git("commit", "-m", "convert")
    assert clone.content() == V[0] and "sound" in clone.git("docex", "fsck")
    assert not clone.says("log", "--patch")
