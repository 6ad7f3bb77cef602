"""Repositories that an earlier docex made stay readable and writable. See golden/filter/make.py."""

import hashlib

import pytest

from tests.support import repos
from tests.support.repos import BASES
from tests.support.samples import edit
from tests.support.sandbox import PROJECT

GOLDENS = sorted((PROJECT / "tests/golden/filter").glob("*.bundle"))


@pytest.fixture(params=GOLDENS, ids=lambda bundle: bundle.stem)
def bundle(request):
    return request.param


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


def test_format_1_has_its_goldens():
    assert {"format-1-sha1", "format-1-sha256"} <= {bundle.stem for bundle in GOLDENS}


def test_every_version_checks_out(bundle, host):
    clone = host.clone("clone", "-c", "docex.cacheSize=0")
    for digest, commit, path in listed(bundle):
        clone.git("checkout", commit)
        assert sha256(clone.read(path)) == digest, (commit, path)
    assert clone.is_clean()
    assert "all are sound" in clone.git("docex", "fsck")
    assert "holds all" in clone.git("docex", "fsck", "--remote", "origin")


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


def test_the_keep_ref_alone_holds_the_bases(host):
    host.git("remote", "remove", "origin")
    host.git("branch", "-D", "docex-bases")
    host.collect_garbage()
    assert "all are sound" in host.git("docex", "fsck")
