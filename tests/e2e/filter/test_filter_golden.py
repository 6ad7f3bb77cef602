"""Repositories that an earlier docex made stay readable and writable. See golden/filter/make.py."""

import hashlib

import pytest

from tests.support import repos
from tests.support.repos import BASES, FIRST_BASES
from tests.support.samples import edit
from tests.support.sandbox import PROJECT

FOLDER = PROJECT / "tests/golden/filter"
GOLDENS = sorted(FOLDER.glob("*.bundle"))
DOCEX_1_0 = ("format-1-sha1", "format-1-sha256")


@pytest.fixture(params=[bundle.stem for bundle in GOLDENS])
def bundle(request):
    return FOLDER / f"{request.param}.bundle"


def only(*names):
    return pytest.mark.parametrize("bundle", names, indirect=True)


@pytest.fixture
def host(box, bundle):
    box.git(".", "docex", "install")
    box.git(".", "clone", "--mirror", bundle, "host.git")
    return repos.Repo(box, "host.git")


def listed(bundle):
    """The digest, commit and path of each version, oldest first."""
    return [line.split(" ", 2) for line in bundle.with_suffix(".txt").read_text().splitlines()]


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.mark.main
def test_every_version_checks_out(bundle, host):
    clone = host.clone("clone", "-c", "docex.cacheSize=0")
    for digest, commit, path in listed(bundle):
        clone.git("checkout", commit)
        assert sha256(clone.read(path)) == digest, (commit, path)
    assert clone.is_clean()
    assert "all are sound" in clone.git("docex", "fsck")
    assert "holds all" in clone.git("docex", "fsck", "--remote", "origin")


@only(*DOCEX_1_0)
def test_a_shallow_clone_adds_a_version(bundle, host):
    clone = host.clone("clone", "--depth=1")
    digest, _, path = listed(bundle)[-1]
    assert sha256(clone.read(path)) == digest
    old_bases = host.git("rev-parse", BASES)
    content = edit(clone.read(path), 2, seed=9)
    clone.commit(content, path)
    assert clone.info(path)["base"] == clone.git("rev-parse", f"HEAD~:{path}")
    clone.git("push")
    assert host.git("rev-parse", BASES) == old_bases
    clone.git("-c", "docex.keepBases=always", "push")
    assert host.git("rev-parse", f"{BASES}^") == old_bases
    assert host.clone("other", "--depth=1").read(path) == content


@only(*DOCEX_1_0)
def test_the_keep_ref_alone_holds_the_bases(host):
    host.git("remote", "remove", "origin")
    host.git("branch", "-D", "docex-bases")
    host.collect_garbage()
    assert "all are sound" in host.git("docex", "fsck")


@only("inside-sha1")
def test_chains_that_look_inside_open_in_a_shallow_clone(bundle, host):
    clone = host.clone("clone", "--depth=1")
    newest = {path: digest for digest, _, path in listed(bundle)}
    for path, depth in (("zip.bin", 4), ("gzip.bin", 3)):
        assert (clone.info(path)["form"], clone.info(path)["depth"]) == ("inside", depth)
        assert sha256(clone.read(path)) == newest[path]
    assert host.info("gzip.bin", "main~")["form"] == "summary"


@only("sealed-sha1")
def test_sealed_parts_are_found_in_the_tree_and_take_no_room(bundle, host):
    assert not host.has(BASES)
    clone = host.clone("clone", "--depth=1")
    digest, _, path = listed(bundle)[-1]
    assert sha256(clone.read(path)) == digest
    parts = [part.read_bytes() for part in clone.path.glob(".docex/[0-9a-f]*")]
    assert len(parts) >= 3 and all(part.count(b"\n") == 1 and len(part) < 200 for part in parts)
    assert clone.is_clean()


@only("first-bases-sha1")
def test_the_branch_of_bases_takes_over_from_the_tag(bundle, host):
    tagged = host.git("rev-parse", FIRST_BASES)
    clone = host.clone("clone")
    content = edit(clone.read("first.bin"), 2, seed=9)
    clone.commit(content, "first.bin")
    clone.git("-c", "docex.keepBases=always", "push")
    assert tagged in host.git("rev-parse", f"{BASES}^@") and not host.has(FIRST_BASES)
    assert repos.fresh(host, "--depth=1").read("first.bin") == content


@only("backup-sha1", "backup-refs-sha1")
def test_a_migration_is_undone(bundle, host):
    host.collect_garbage()
    host.git("docex", "migrate", "undo")
    for (digest, _, path), revision in zip(listed(bundle), ("v1", "main"), strict=True):
        assert sha256(host.blob(revision, path)) == digest
    assert host.git("cat-file", "-t", "v1") == "tag" and "backup" not in host.git("for-each-ref")
