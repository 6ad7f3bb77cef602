"""`git docex seal` and `git docex check`: pull requests from forks, templates and archives."""

import shutil

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, Repo, fresh, squash_merge
from tests.support.samples import KIB, edit, random_bytes, versions

V = versions(12, 12 * KIB)
NEW = versions(3, 12 * KIB, seed=1)
LARGE = versions(2, 64 * KIB, seed=2)
PULL = "refs/pull/1/head"
WHO_WHEN_WHY = "--format=%an %ae %ad %cn %ce %cd %B"


@pytest.fixture
def theirs(work, remote):
    """A contributor's clone of a fork, on a new branch. LARGE is in parts."""
    work.git("config", "--global", "docex.maxBlobSize", "16k")
    work.commit(V[0])
    work.git("push")
    clone = remote.clone("fork.git", "--bare").clone("theirs")
    clone.follow_origin()
    clone.git("switch", "--create", "topic")
    return clone


def open_pull_request(remote, theirs):
    said = theirs.says("push", "--force")
    remote.git("fetch", Repo(remote.box, "fork.git").url, f"+topic:{PULL}")
    return said


def add_new_file(theirs):
    for content in NEW:
        theirs.commit(content, "dir/new.bin")


def add_large_file(theirs):
    for content in LARGE:
        theirs.commit(content, "large.bin")


def edit_often(theirs):
    for content in V[1:]:
        theirs.commit(content)


def amend_new_file(theirs):
    theirs.commit(NEW[0], "new.bin")
    theirs.commit(NEW[1], "new.bin", amend=True)


def contents(repo, revisions):
    """Each tracked file of each commit, as a checkout gives it."""
    found = []
    for commit in repo.git("rev-list", "--topo-order", revisions).split():
        names = repo.git("ls-tree", "-r", "--name-only", commit).split("\n")
        found.append({name: repo.content(commit, name) for name in names if name.endswith(".bin")})
    return found


@pytest.mark.parametrize("story", [add_new_file, add_large_file, edit_often, amend_new_file])
def test_a_sealed_pull_request_survives_its_fork(box, remote, theirs, story):
    story(theirs)
    assert "git docex seal" in open_pull_request(remote, theirs)
    said = remote.says("docex", "check", PULL, expect=1)
    assert ".bin' needs" in said and "git docex seal" in said

    log, files = theirs.git("log", WHO_WHEN_WHY), contents(theirs, "main..")
    box.env["GIT_COMMITTER_DATE"] = "2000000000 +0000"
    assert "Rewrote" in theirs.git("docex", "seal")
    assert theirs.is_clean() and theirs.git("log", WHO_WHEN_WHY) == log
    assert "Nothing to do" in theirs.git("docex", "seal")
    assert "docex" not in open_pull_request(remote, theirs).replace(str(box.root), "")
    assert "Safe to merge" in remote.git("docex", "check", PULL)

    shutil.rmtree(box.root / "fork.git")
    # Each commit must do by itself, as after a squash that stops there.
    for commit, expected in zip(remote.git("rev-list", f"main..{PULL}").split()[:3], files):
        single = repos.bare(box, f"{commit}.git")
        squashed = remote.git("commit-tree", "-p", "main", "-m", "squash", f"{commit}^{{tree}}")
        remote.git("push", "--no-verify", single.url, f"{squashed}:refs/heads/main")
        clone = fresh(single)
        assert {name: clone.read(name) for name in expected} == expected and clone.is_clean()


def test_sealed_parts_do_not_double_the_work_tree(work, remote, theirs):
    add_large_file(theirs)
    theirs.git("docex", "seal")
    open_pull_request(remote, theirs)
    squash_merge(remote, PULL)
    work.git("pull")
    for repo in (theirs, work):
        entries = list((repo.path / ".docex").iterdir())
        assert len(entries) > 4 and sum(entry.stat().st_size for entry in entries) < 2 * KIB
        repo.git("add", "--renormalize", ".")
        assert repo.is_clean() and ".docex" not in repo.git("docex", "ls-files")
    work.git("rm", "-r", ".docex")
    work.commit(edit(LARGE[1], 2), "large.bin")
    work.git("push")
    assert not remote.has(BASES) and fresh(remote, "--depth=1").read("large.bin") == work.read(
        "large.bin"
    )


def test_dropping_sealed_parts_from_a_branch_is_made_good(theirs):
    theirs.commit(LARGE[0], "large.bin")
    theirs.git("docex", "seal")
    theirs.git("push")
    fork = Repo(theirs.box, "fork.git")
    assert not fork.has(BASES)
    theirs.git("rm", "-r", ".docex")
    theirs.commit_all()
    theirs.git("push")
    squash_merge(fork, "topic")
    fork.git("branch", "-D", "topic")
    assert fresh(fork).read("large.bin") == LARGE[0]


def test_a_merge_after_a_sealed_rename_keeps_the_other_sides_edit(work, remote, theirs):
    theirs.git("mv", FILE, "renamed.bin")
    add_large_file(theirs)
    theirs.git("docex", "seal")
    work.commit(V[1])
    work.git("pull", "--no-rebase", theirs.url, "topic")
    assert work.read("renamed.bin") == V[1] and work.is_clean()


def test_seal_keeps_merges_modes_and_odd_commits(work, remote, theirs):
    theirs.commit(NEW[0], "new.bin")
    (theirs.path / "new.bin").chmod(0o755)
    theirs.write(NEW[1], "new.bin")
    theirs.git("-c", "i18n.commitEncoding=ISO-8859-1", "commit", "-am", b"caf\xe9\n\n  body")
    work.commit(V[1])
    work.git("push")
    theirs.git("remote", "add", "upstream", remote.url)
    theirs.git("pull", "--no-rebase", "upstream", "main")
    theirs.commit(NEW[2], "new.bin")
    shape = "log", "--graph", "--topo-order", "--summary", "--no-renames", WHO_WHEN_WHY
    log, files = theirs.git(*shape), contents(theirs, "HEAD")
    theirs.git("docex", "seal")
    assert (theirs.git(*shape), contents(theirs, "HEAD")) == (log, files) and theirs.is_clean()
    assert theirs.git("rev-parse", "HEAD~^2") == work.git("rev-parse", "HEAD")
    theirs.git("fsck", "--strict")
    theirs.git("docex", "check")


@pytest.mark.parametrize("signs", ["true", "false"])
def test_seal_signs_anew_or_says_that_it_did_not(box, theirs, signs):
    box.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key")
    for key, value in ("gpg.format", "ssh"), ("user.signingKey", box.root / "key"):
        theirs.git("config", key, value)
    theirs.git("config", "commit.gpgSign", "true")
    add_new_file(theirs)
    log = theirs.git("log", WHO_WHEN_WHY)
    said = theirs.says("-c", f"commit.gpgSign={signs}", "docex", "seal")
    signed = "gpgsig" in theirs.git("cat-file", "commit", "HEAD")
    assert signed == (signs == "true") != ("signature of 2 commits" in said)
    assert theirs.git("log", WHO_WHEN_WHY) == log


@pytest.mark.parametrize("signer", ["ssh", "ssh, by a command", "openpgp"])
def test_a_signed_seal_keeps_every_header_as_it_was(box, theirs, signer):
    if signer == "openpgp":
        user = "docex tests <tests@example.invalid>"
        box.run("gpg", "--batch", "--passphrase=", "--quick-generate-key", user, "ed25519")
    else:
        box.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key")
        allowed = box.write("allowed", b"* " + box.read("key.pub"))
        theirs.git("config", "gpg.format", "ssh")
        theirs.git("config", "gpg.ssh.allowedSignersFile", allowed)
        theirs.git("config", "user.signingKey", box.root / "key")
    if signer.endswith("command"):
        own = box.write("my signer", b'#!/bin/sh\ntouch ~/signed; exec ssh-keygen "$@"\n')
        own.chmod(0o755)
        theirs.git("config", "gpg.ssh.program", own)
    add_new_file(theirs)
    text = theirs.run("cat-file", "commit", "HEAD").stdout
    text = text.replace(b"author docex tests", b"author Sam Jr.")
    text = text.replace(b"\n\n", b"\nx-id 1\n 2\n\n")
    odd = theirs.run("hash-object", "-t", "commit", "-w", "--stdin", stdin=text).stdout.strip()
    theirs.git("reset", odd)
    try:
        theirs.git("-c", "commit.gpgSign=true", "docex", "seal")
        assert (box.home / "signed").exists() == signer.endswith("command")
        theirs.git("verify-commit", "HEAD", "HEAD~")
    finally:
        box.run("gpgconf", "--kill", "all")
    sealed = theirs.run("cat-file", "commit", "HEAD").stdout
    assert text[text.index(b"author"):text.index(b"\n\n")] in sealed


def test_seal_changes_nothing_when_it_refuses(theirs):
    add_large_file(theirs)
    head = theirs.git("rev-parse", "HEAD")
    theirs.write(V[5])
    assert "commit or stash" in theirs.says("docex", "seal", expect=1)
    theirs.git("restore", FILE)
    lock = theirs.write(b"", ".git/refs/heads/topic.lock")
    assert "topic.lock" in theirs.says("docex", "seal", expect=1)
    lock.unlink()
    assert "docex.trunk" in theirs.says("-c", "docex.trunk=nowhere", "docex", "seal", expect=1)
    assert "'nowhere'" in theirs.says("-c", "docex.trunk=nowhere", "docex", "check", expect=1)
    assert theirs.git("rev-parse", "HEAD") == head and theirs.is_clean()


@pytest.mark.main
@pytest.mark.parametrize("object_format", ["sha1", "sha256"])
def test_a_standalone_tree_needs_nothing_else(box, object_format):
    remote = repos.bare(box, "remote.git", f"--object-format={object_format}")
    work = repos.project(box, remote, "work", f"--object-format={object_format}")
    work.git("config", "docex.maxBlobSize", "16k")
    for step in (0, 1):
        work.write(LARGE[step], "dir/large.bin")
        before = work.commit(V[step])
    work.git("docex", "seal", "--standalone")
    assert work.git("rev-parse", "HEAD~") == before and work.is_clean()
    assert "Nothing to do" in work.git("docex", "seal", "--standalone")
    root = work.git("commit-tree", "-m", "from a template", "HEAD^{tree}")
    work.git("push", "--no-verify", "origin", f"{root}:refs/heads/main")
    clone = fresh(remote)
    assert (clone.read(), clone.read("dir/large.bin")) == (V[1], LARGE[1]) and clone.is_clean()


class TestCheck:
    def ci_clone(self, remote, kind):
        """As a CI job checks out a pull request."""
        shutil.rmtree(remote.box.root / "ci", ignore_errors=True)
        remote.git("config", "uploadpack.allowFilter", "true")
        remote.box.git(".", "init", "ci")
        ci = Repo(remote.box, "ci")
        if kind != "by URL":
            ci.git("remote", "add", "origin", remote.url)
        options = {"shallow": ["--depth=1"], "blobless": ["--filter=blob:none"]}.get(kind, [])
        ci.git("fetch", *options, remote.url if kind == "by URL" else "origin", PULL)
        return ci

    @pytest.mark.parametrize("kind", ["full", "shallow", "blobless", "by URL"])
    def test_it_is_not_fooled_by_an_uncollected_base(self, remote, theirs, kind):
        theirs.commit(NEW[0], "new.bin")
        open_pull_request(remote, theirs)
        self.ci_clone(remote, kind).git("docex", "check", "FETCH_HEAD")
        theirs.commit(NEW[1], "new.bin", amend=True)
        open_pull_request(remote, theirs)
        ci = self.ci_clone(remote, kind)
        ci.git("checkout", "FETCH_HEAD")
        assert ci.read("new.bin") == NEW[1]
        assert "'new.bin' needs an earlier version" in ci.says("docex", "check", expect=1)

        theirs.git("docex", "push", remote.url, "topic")
        ci.git("docex", "check")

    def test_an_ordinary_pull_request_passes(self, remote, theirs):
        for content in V[1:6]:
            theirs.commit(content)
        theirs.commit(random_bytes(KIB), "small.bin")
        open_pull_request(remote, theirs)
        assert "checked 6 stored versions" in remote.git("docex", "check", PULL)

    def test_another_branch_of_the_repository_does_not_count(self, remote, theirs):
        add_new_file(theirs)
        theirs.git("push", "--no-verify", remote.url, "topic", "topic~:refs/heads/other")
        assert "dir/new.bin" in remote.says("docex", "check", "topic", expect=1)

    def test_a_damaged_blob_fails(self, remote, theirs):
        theirs.commit(V[1])
        made = theirs.run("hash-object", "-w", "--stdin", stdin=theirs.blob() + b"one more line")
        theirs.git("update-index", "--cacheinfo", f"100644,{made.stdout.decode().strip()},{FILE}")
        theirs.git("commit", "-m", "edited without docex")
        said = theirs.says("docex", "check", expect=1)
        assert FILE in said and "damaged" in said

    def test_a_bad_revision_is_named(self, theirs):
        assert "'nowhere' is no commit" in theirs.says("docex", "check", "nowhere", expect=2)
