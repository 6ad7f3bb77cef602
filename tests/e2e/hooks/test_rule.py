"""A push is safe by what the server says: each ref is whole with the branch of bases alone."""

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, alone, fresh, reject_pushes, squash_merge
from tests.support.samples import random_bytes, versions

V = versions(5, 12_000)
NEW = versions(3, 12_000, seed=1)


@pytest.fixture
def work(work):
    """Has published V[0], and knows `main` as the default branch."""
    work.commit(V[0])
    work.git("push")
    work.git("remote", "set-head", "origin", "main")
    return work


def set_default(server, branch):
    server.git("symbolic-ref", "HEAD", f"refs/heads/{branch}")


def assert_whole(server, ref, content, name=FILE):
    copy = alone(server, ref)
    copy.git("docex", "fsck")
    assert copy.content("alone", name) == content


def listed(server):
    """The blobs that the branch of bases lists."""
    names = server.git("ls-tree", "-r", "--name-only", BASES).split() if server.has(BASES) else []
    return {name.rsplit("/", 1)[1] for name in names if "/" in name}


@pytest.mark.parametrize("setting", ["", "docex.trunk=main", "init.defaultBranch=main"])
def test_the_default_branch_is_the_one_that_the_server_names(work, remote, setting):
    remote.git("branch", "release")
    set_default(remote, "release")
    for content in V[1:4]:
        work.commit(content)
        work.git(*["-c", setting] * bool(setting), "push")
    squash_merge(remote, "main", "release")
    remote.git("branch", "-D", "main")
    assert fresh(remote).read() == V[3]


def test_a_server_that_names_no_default_branch_gets_every_base(work, remote):
    set_default(remote, "unborn")
    work.commit(V[1])
    assert "git symbolic-ref HEAD" in work.says("push")
    assert listed(remote) == {work.info()["base"]}


@pytest.mark.parametrize("edited", [FILE, "other.bin"])
def test_a_partial_copy_of_the_server_is_mended(box, work, remote, edited):
    work.commit(NEW[0], "other.bin")
    work.commit(versions(2, seed=2)[0], "old.bin")
    work.commit(versions(2, seed=2)[1], "old.bin", amend=True)
    work.git("rm", "old.bin")
    work.commit(random_bytes(9000, 3), "current.bin")
    work.commit(random_bytes(9000, 3) + b"more", "current.bin", amend=True)
    work.git("push")
    moved = remote.clone("moved.git", "--bare", "--single-branch")
    work.git("remote", "set-url", "origin", moved.url)
    work.commit(work.read(edited) + b"more", edited)
    work.git("push")
    assert_whole(moved, "main", work.read(edited), edited)


def test_an_orphan_branch_is_whole_without_the_default_branch(work, remote):
    work.commit(V[1])
    work.git("push")
    work.git("checkout", "--orphan", "afresh")
    work.commit_all()
    work.git("push")
    assert_whole(remote, "afresh", V[1])


def test_a_sparse_clones_orphan_has_files_that_it_has_never_seen(work, remote):
    remote.git("config", "uploadpack.allowFilter", "true")
    for content in NEW:
        work.commit(content, "far/new.bin")
    work.git("push")
    clone = remote.clone("clone", "--filter=blob:none", "--sparse")
    clone.commit(b"text", "notes.md")
    orphan = clone.git("commit-tree", "-m", "afresh", "HEAD^{tree}")
    clone.git("push", "origin", "main", f"{orphan}:refs/heads/afresh")
    assert_whole(remote, "afresh", NEW[-1], "far/new.bin")


@pytest.mark.parametrize("target", ["HEAD^{tree}", f"HEAD:{FILE}"])
def test_a_tag_without_a_commit_has_no_history_to_count_on(work, remote, target):
    work.commit(V[1])
    work.git("tag", "-m", "tag", "v1", target)
    work.git("push", "origin", "main", "v1")
    assert listed(remote) == {work.info()["base"]}


@pytest.mark.parametrize("tags", [1, 40])
def test_a_ref_in_the_middle_of_published_history_is_whole(work, remote, tags):
    """The base comes into the default branch later than its version, which is in no tip."""
    draft = work.commit(NEW[0], "new.bin")
    work.commit(NEW[1], "new.bin", amend=True)
    work.git("rm", "new.bin")
    for number in range(tags):
        work.git("tag", f"v{number}", work.commit_all())
    work.git("merge", "--strategy=ours", draft)
    work.git("push")
    assert not remote.has(BASES)
    work.git("push", "--tags")
    assert_whole(remote, "v0", V[0])


def test_a_fork_squashes_a_branch_that_brings_in_upstream(work, remote):
    fork = remote.clone("fork.git", "--bare")
    theirs = fork.clone("theirs")
    for content in V[1:3]:
        work.commit(content)
        work.git("push")
    theirs.git("remote", "add", "upstream", remote.url)
    theirs.git("pull", "upstream", "main")
    theirs.commit(V[3])
    assert "seal" not in theirs.says("push", "origin", "main:sync")
    squash_merge(fork, "sync")
    fork.git("branch", "-D", "sync")
    assert fresh(fork).read() == V[3]

    for content in NEW:
        theirs.commit(content, "new.bin")
    assert "git docex seal" in theirs.says("push", "--force", "origin", "main")


@pytest.mark.parametrize("ref", ["refs/tags/v1", "refs/heads/release", "refs/review/1"])
def test_a_ref_that_is_accepted_beside_a_refused_default_branch(work, remote, ref):
    reject_pushes(remote, "refs/heads/main")
    for content in NEW:
        work.commit(content)
    backport = work.git("commit-tree", "-p", "origin/main", "-m", "backport", "HEAD^{tree}")
    work.run("push", "origin", "main", f"{backport}:{ref}", expect=1)
    assert_whole(remote, ref, NEW[-1])


@pytest.mark.parametrize(
    "clone", ["same", "", "--single-branch", "--depth=1", "--filter=blob:none"]
)
@pytest.mark.parametrize("drop", [":main", "+HEAD:main", "--mirror"])
def test_dropping_any_branch_keeps_what_the_others_need(work, remote, clone, drop):
    """`afresh` came without the hook, and has only the old default branch to count on."""
    remote.git("config", "uploadpack.allowFilter", "true")
    work.commit(V[1])
    work.git("push")
    work.git("checkout", "--orphan", "afresh")
    work.commit_all()
    work.git("push", "--no-verify")
    set_default(remote, "afresh")
    if clone == "same":
        work.git("branch", "-D", "main")
    else:
        work = remote.clone("clone", *clone.split())
    work.git("push", "origin", drop)
    assert fresh(remote).read() == V[1]


@pytest.mark.parametrize("option", ["--single-branch", "--depth=1", "--filter=blob:none"])
@pytest.mark.parametrize("drop", ["rewrite", "deletion"])
def test_a_thin_clone_keeps_bases_that_it_has_never_seen(work, remote, option, drop):
    remote.git("config", "uploadpack.allowFilter", "true")
    remote.git("branch", "develop")
    work.commit(NEW[0], "new.bin")
    work.git("push")
    work.commit(NEW[1], "new.bin")
    work.git("push", "origin", "main:topic")
    work.git("reset", "--hard", "HEAD~")
    work.git("rm", "new.bin")
    work.commit_all()
    work.git("push")
    clone = remote.clone("clone", option)
    if drop == "rewrite":
        clone.git("push", "origin", f"+{clone.git('commit-tree', '-mx', '@^{tree}')}:main")
    else:
        set_default(remote, "develop")
        clone.git("push", "origin", ":main")
    squash_merge(remote, "topic", remote.git("branch", "--show-current"))
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read("new.bin") == NEW[1]


@pytest.mark.parametrize("stale", [False, True])
def test_a_forced_default_branch_may_be_refused_too(work, remote, stale):
    moved = remote.clone("other") if stale else work
    moved.commit(b"text", "notes.md")
    moved.git("push")
    reject_pushes(remote, "refs/heads/main")
    work.commit(NEW[0], amend=not stale)
    work.git("switch", "--create", "topic")
    work.commit(NEW[1])
    work.run("push", "origin", "main" if stale else "+main", "+topic", expect=1)
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == NEW[1]


def test_a_migration_sends_no_base_for_its_branches(work, remote):
    for content in NEW:
        work.commit(content, "plain.dat")
    work.git("push", "origin", "main", "main:topic")
    clone = remote.clone("clone.git", "--bare")
    clone.git("docex", "migrate", "import", "--everything", "--include=*.dat")
    clone.git("push", "--force", "--all", "origin")
    assert not remote.has(BASES)
    assert_whole(remote, "topic", NEW[-1], "plain.dat")


@pytest.mark.parametrize("default", ["release", "unborn"])
def test_whoever_may_push_only_features_counts_on_the_teams_trunk(work, remote, default):
    remote.git("branch", "release", "main~")
    set_default(remote, default)
    reject_pushes(remote, "*/docex-*")
    work.commit(V[1])
    if default == "release":
        work.run("push", "origin", "main:feature/x", expect=1)
        work.git("config", "docex.trunk", "main")
    work.run("push", expect=1)
    assert "safe to squash only into 'main'" in work.says("push", "origin", "main:feature/x")
    assert_whole(remote, "feature/x", V[1])


def test_a_deletion_keeps_what_a_branch_that_we_never_fetched_needs(work, remote):
    other = remote.clone("other")
    other.commit(NEW[0], "new.bin")
    other.git("push", "origin", "main:first")
    other.commit(NEW[1], "new.bin", amend=True)
    other.git("push", "--no-verify", "origin", "main:second")
    work.git("push", "origin", ":first")
    assert_whole(remote, "second", NEW[1], "new.bin")


def test_a_plain_file_that_is_forced_away_may_be_a_base(work, remote):
    work.commit(NEW[0], "plain.dat")
    work.git("push")
    work.git("switch", "--create", "topic")
    work.git("docex", "track", "*.dat")
    work.commit(NEW[1], "plain.dat")
    work.git("push")
    work.git("push", "--force", "origin", "main~:main")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read("plain.dat") == NEW[1]


def test_a_push_that_is_behind_writes_nothing(work, remote):
    other = remote.clone("other")
    other.commit(V[1])
    other.git("push")
    other.commit(V[2])
    other.git("push", "origin", "main:topic")
    work.commit(V[3])
    assert "docex:" not in work.says("push", expect=1) and not remote.has(BASES)


def test_grafted_history_is_not_the_servers(work, remote):
    work.commit(V[1])
    work.git("push")
    work.git("checkout", "--orphan", "afresh")
    root = work.commit_all()
    work.write(f"{root} {work.git('rev-parse', 'main')}\n".encode(), ".git/info/grafts")
    work.git("push")
    assert_whole(remote, "afresh", V[1])


@pytest.mark.parametrize("harm", ["none", "deleted", "cut", "swapped"])
def test_the_notes_change_only_the_speed(box, work, remote, harm):
    work.commit(NEW[0], "old.bin")
    work.commit(NEW[1], "old.bin", amend=True)
    base = work.info("old.bin")["base"]
    work.git("rm", "old.bin")
    for content in V[1:3]:
        work.commit(content)
        work.git("push")
    notes = sorted(work.path.glob(".git/docex/lacks/*"), key=lambda note: note.stat().st_size)
    assert base in notes[-1].read_text() and base not in notes[0].read_text()
    if harm == "deleted":
        work.drop_cache()
    elif harm != "none":
        notes[-1].write_bytes(notes[-1 if harm == "cut" else 0].read_bytes()[:65])
    moved = remote.clone("moved.git", "--bare", "--single-branch")
    work.commit(V[3])
    work.git("push", moved.url, "main")
    assert listed(moved) == {base}


def test_a_base_that_is_lost_for_good_is_not_sought_at_each_push(box, work, remote):
    work.commit(NEW[0], "lost.bin")
    work.commit(NEW[1], "lost.bin", amend=True)
    work.git("push", "--no-verify")
    work.git("update-ref", "-d", "refs/docex-keep")
    work.collect_garbage()
    work.commit(V[1])
    assert "lacks bases" in work.says("push")
    work.git("docex", "detach", "lost.bin")
    work.commit(V[2])
    work.git("remote", "set-url", "origin", remote.ssh_url)
    assert repos.Logins(box).of(work, "push") == 2


def test_a_rebuild_goes_through_where_tags_cannot_be_deleted(box):
    server = repos.bare(box, "server.git")
    script = b"#!/bin/sh\ncase $1:$3 in refs/tags/*:0000000*) exit 1;; esac\n"
    server.write(script, "hooks/update").chmod(0o755)
    work = repos.project(box, server, "other")
    work.git("config", "docex.maxBlobSize", "4k")
    for content in (V[0], NEW[0]):
        work.commit(content)
        work.git("push")
    assert "warning" in work.says("docex", "push", "--rebuild")
    assert_whole(server, "main", NEW[0])


@pytest.mark.parametrize("ref", ["branch", "tag"])
def test_a_local_ref_keeps_its_bases_from_gc(work, remote, ref):
    """It was fetched and never checked out, and came without the hook."""
    work.commit(V[1])
    work.git("push")
    clone = remote.clone("clone")
    work.commit(V[2], amend=True)
    work.git("push", "--no-verify", "origin", "main:topic", "+main~:main")
    clone.git("fetch")
    clone.git(ref, "mine", "origin/topic")
    remote.git("branch", "-D", "topic")
    remote.git("gc", "--prune=now")
    clone.git("fetch", "--prune")
    clone.git("reset", "--hard", "origin/main")
    clone.git("reflog", "expire", "--expire=now", "--all")
    clone.git("gc", "--prune=now")
    clone.git("checkout", "mine")
    assert clone.read() == V[2]


def test_a_local_branch_outlives_a_rebuild_though_the_filter_never_ran(box, work, remote):
    clone = remote.clone("clone")
    work.commit(NEW[0], "new.bin")
    work.commit(NEW[1], "new.bin", amend=True)
    work.git("push", "origin", "main:topic")
    box.env["GIT_COMMITTER_DATE"] = "1000000000 +0000"
    clone.git("fetch")
    clone.git("branch", "mine", "origin/topic")
    work.git("push", "origin", ":topic")
    work.git("docex", "push", "--rebuild")
    remote.git("gc", "--prune=now")
    clone.git("fetch", "--prune")
    clone.git("gc", "--prune=now")
    assert clone.content("mine", "new.bin") == NEW[1]


def test_a_base_that_comes_after_its_branch_is_kept(work, remote):
    clone = remote.clone("clone", "--single-branch")
    work.commit(NEW[0], "new.bin")
    work.commit(NEW[1], "new.bin", amend=True)
    work.git("push", "origin", "main:topic")
    for refspec in ("topic:mine", "docex-bases"):
        clone.git("fetch", "origin", refspec)
        assert clone.is_clean()
    clone.git("gc", "--prune=now")
    assert clone.has(work.info("new.bin")["base"])
