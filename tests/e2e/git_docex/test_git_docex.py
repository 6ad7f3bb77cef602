"""The commands of `git docex`, and the routes that run no hook."""

import hashlib
import shutil

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, NO_DOCEX
from tests.support.samples import versions

V = versions(4)


@pytest.mark.main
def test_install_and_uninstall_leave_the_configuration_as_it_was(box):
    before = box.read("home/.gitconfig")
    box.git(".", "docex", "install")
    assert "filter.docex.required = true" in box.git(".", "docex", "env")
    for _ in range(2):
        box.git(".", "docex", "uninstall")
    assert box.read("home/.gitconfig") == before


@pytest.mark.parametrize("command", ["status", "track x", "fsck", "install --local"])
def test_outside_a_repository(box, command):
    assert b"repository" in box.run("git", "docex", *command.split(), expect=1).stderr


def test_track_and_untrack_change_only_their_own_lines(work):
    mine = b"# mine\r\n*.c text\r\n*.old filter=docex export-ignore"
    work.write(mine, "sub/.gitattributes")
    sub = repos.Repo(work.box, "work/sub")
    assert sub.git("docex", "track", "data/", "./a b", "data/").splitlines() == [
        "Tracking 'data/**'",
        "Tracking '/a b'",
        "Already tracking 'data/**'",
    ]
    assert "/a b (sub/.gitattributes)" in work.git("docex", "track")
    assert work.git("check-attr", "filter", "sub/data/x/y", "sub/a b").count("docex") == 2
    assert "does not track '*.bin'" in sub.says("docex", "untrack", "*.bin", expect=2)
    sub.git("docex", "untrack", "data/", "./a b", "*.old")
    assert sub.read(".gitattributes") == b"# mine\r\n*.c text\r\n*.old export-ignore\n"


def test_leaving_docex(work, remote):
    work.commit(V[0])
    old = work.commit(V[1], amend=True)
    work.git("docex", "untrack", "*.bin")
    work.git("add", "--renormalize", ".")
    work.git("commit", "-m", "plain")
    work.git("push")
    clone = remote.clone("clone")
    assert clone.blob() == clone.read() == clone.content(old) == V[1]
    for commit in (old, "main"):
        clone.git("checkout", commit)
        assert clone.read() == V[1] and clone.is_clean()


def test_ls_files_status_and_env(work):
    work.commit(V[0])
    work.git("push")
    work.commit(V[1])
    assert work.info()["sha256"] == hashlib.sha256(V[1]).hexdigest()
    assert work.info()["stored_size"] == len(work.blob())
    assert work.info(FILE, "HEAD~")["form"] == "whole"
    assert work.git("docex", "ls-files").splitlines()[1].split()[-3:] == ["1", "summary", FILE]
    work.write(b"new", "b.bin")
    work.git("add", "b.bin")
    work.write(V[2])
    status = work.git("docex", "status")
    for part in ("not pushed:\n  a.bin (", "Staged:\n  b.bin (", "not staged:\n  a.bin"):
        assert part in status
    assert " (installed)" in work.git("docex", "env")


@pytest.mark.parametrize("value", ["lots", "10"])
def test_a_bad_setting_is_named(work, value):
    work.write(V[0])
    assert "docex.maxBlobSize" in work.says(
        "-c", f"docex.maxBlobSize={value}", "add", FILE, expect=128
    )


@pytest.mark.main
def test_prune_releases_only_what_nothing_needs(work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    base = work.info()["base"]
    work.git("reset", "--hard", "HEAD~")
    assert "Released 0" in work.git("docex", "prune")
    assert not list((work.path / ".git/docex/cache").iterdir())
    work.git("reflog", "expire", "--expire=now", "--all")
    assert "Would release 1" in work.git("docex", "prune", "--dry-run")
    work.collect_garbage()
    assert not work.has(base)


def test_prune_keeps_the_bases_of_older_stashes(work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.write(V[2])
    work.git("stash")
    work.git("reset", "--hard", "HEAD~")
    work.commit(b"x", "other")
    work.write(b"y", "other")
    work.git("stash")
    work.git("reflog", "expire", "--expire=now", "HEAD", "main")
    work.git("docex", "prune")
    work.git("gc", "--prune=now")
    assert "2 stored versions" in work.git("docex", "fsck")
    assert work.content("stash@{1}") == V[2]


def test_fsck_does_not_trust_the_cache(work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    base = work.info()["base"]
    (work.path / ".git/objects" / base[:2] / base[2:]).unlink()
    said = work.says("docex", "fsck", expect=1)
    assert base in said and "1 of 1 stored version cannot be rebuilt" in said


def squash_from_deleted_fork(work, target):
    fork = repos.bare(work.box, "fork.git")
    work.git("push", fork.url, "main")
    target.git("fetch", fork.url, "main")
    squashed = target.git("commit-tree", "-m", "squash", "FETCH_HEAD^{tree}")
    target.git("update-ref", "refs/heads/main", squashed)
    shutil.rmtree(fork.path)


def fork_default_branch(work, target):
    upstream = repos.bare(work.box, "upstream.git")
    work.git("push", upstream.url, "main")
    target.git("fetch", upstream.url, "main:main")


def bundle(work, target):
    work.git("bundle", "create", "../main.bundle", "main")
    target.git("fetch", "../main.bundle", "main:main")


def mail(work, target):
    patches = work.run("format-patch", "--stdout", "--root", "main").stdout
    work.box.git(".", "init", "inbox")
    inbox = repos.Repo(work.box, "inbox")
    inbox.run(*NO_DOCEX, "am", stdin=patches)
    target.git("fetch", inbox.url, "main:main")


def no_verify(work, target):
    work.git("push", "--no-verify")


@pytest.mark.parametrize("remedy", ["push", "detach"])
@pytest.mark.parametrize(
    "route", [squash_from_deleted_fork, fork_default_branch, bundle, mail, no_verify]
)
def test_routes_without_the_hook(work, remote, route, remedy):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    if remedy == "detach":
        work.git("docex", "detach", FILE)
        work.commit_all(amend=True)
        assert work.is_clean()
    route(work, remote)
    remote.git("gc", "--prune=now")
    if remedy == "push":
        said = work.says("docex", "fsck", "--remote", "origin", expect=1)
        assert f"missing on 'origin':\n  '{FILE}' needs base {work.info()['base']}" in said
        assert "Would add 1 base" in work.git("docex", "push", "--dry-run")
        assert "Added 1 base" in work.git("docex", "push")
    work.git("docex", "fsck", "--remote", "origin")
    assert remote.clone("clone").read() == V[1]


def test_fsck_reports_bases_that_only_a_branch_holds(work):
    work.commit(V[0])
    work.commit(V[1])
    work.git("push", "--no-verify")
    check = "docex", "fsck", "--remote", "origin"
    work.git(*check)
    assert "is rewritten" in work.says("-c", "docex.keepBases=always", *check, expect=1)
    work.git("switch", "--create", "topic")
    for content in versions(2, seed=1):
        work.commit(content, "new.bin")
    work.git("push", "--no-verify")
    assert "lost if its history is rewritten" in work.says(*check, expect=1)


def test_fsck_and_push_do_not_trust_the_branchs_list(work, remote):
    work.git("push")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push")
    remote.git("update-ref", BASES, remote.git("commit-tree", "-m", "cut", BASES + "^{tree}"))
    remote.git("gc", "--prune=now")
    work.run("docex", "fsck", "--remote", "origin", expect=1)
    work.git("docex", "push")
    assert remote.clone("clone").read() == V[1]


def test_a_gap_that_this_clone_cannot_fill_warns_and_does_not_block(work, remote):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.commit(b"small")
    work.git("push", "--no-verify")
    clone = remote.clone("clone")
    clone.commit(b"other", "readme")
    assert "lacks bases that its history" in clone.says("-c", "docex.keepBases=always", "push")
    assert "missing here too" in clone.says("docex", "push", expect=1)
    clone.git("remote", "add", "colleague", work.url)
    clone.git("docex", "push")
    assert remote.clone("check").content("HEAD~2") == V[1]


@pytest.mark.parametrize("keep, outcome", [("auto", "dropping 0"), ("always", "dropping 2")])
def test_purging_old_versions(work, remote, keep, outcome):
    work.git("config", "--global", "docex.keepBases", keep)
    for content in V[:3]:
        work.write(content[::-1], "other.bin")
        work.commit(content)
    work.git("push")
    secret = work.git("rev-parse", f"HEAD~2:{FILE}")
    stale = remote.clone("stale")
    work.git("docex", "detach", FILE)
    work.git("reset", "--soft", "HEAD~3")
    work.commit_all()
    work.git("push", "--force")
    assert f"with 2 bases, {outcome}" in work.git("docex", "push", "--rebuild")
    stale.git("fetch")
    stale.git("reset", "--hard", "origin/main")
    stale.commit(V[3])
    stale.git("push")
    remote.git("gc", "--prune=now")
    assert not remote.has(secret)
    clone = remote.clone("clone")
    assert (clone.read(), clone.read("other.bin")) == (V[3], V[2][::-1])
    work.git("fetch")
    work.collect_garbage()
    assert not work.has(secret)


def test_a_pull_that_stopped_at_a_missing_base_can_be_repeated(work, remote):
    work.git("push")
    clone = remote.clone("clone")
    work.commit(V[1])
    work.write(b"plain\n", "added")
    work.commit(V[2], amend=True)
    work.git("push", "--no-verify")
    assert b"is missing here" in clone.run("pull", expect=None).stderr
    work.git("docex", "push")
    clone.git("stash", "--include-untracked")
    clone.git("pull")
    assert clone.read() == V[2] and clone.is_clean()
