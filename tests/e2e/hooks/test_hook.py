"""The pre-push hook sees that a remote keeps every base, whatever happens to history."""

import shutil
import subprocess

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, fresh, reject_pushes
from tests.support.samples import KIB, MIB, edit, random_bytes, versions

V = versions(5)


def push_amended(work):
    """Leaves V[1] on the remote, with a base that no ordinary branch holds."""
    work.commit(V[0])
    work.git("push")
    work.commit(V[1], amend=True)
    work.git("push", "--force")


@pytest.mark.parametrize(
    "script, kept",
    [
        ("git reset --soft HEAD~3 && git commit -m squashed", 2),
        ("git checkout --orphan new && git commit -m snapshot && git branch -M main", 2),
        ("git revert --no-edit HEAD && git reset --soft HEAD~4 && git commit -m reverted", 1),
        ("git rebase -X theirs --onto HEAD~3 HEAD~1 || { git add .; git rebase --continue; }", 2),
        ("c=$(git rev-parse @); git reset --hard @~3; git cherry-pick $c; git commit -am pick", 2),
    ],
)
def test_rewritten_history_loses_nothing(work, remote, script, kept):
    for content in V[:3]:
        work.commit(content)
    work.box.run("sh", "-c", script, cwd=work.path)
    work.collect_garbage()
    work.git("push", "origin", "main")
    assert fresh(remote).read() == V[kept]


@pytest.mark.main
def test_squash_merge_on_the_server(work, remote):
    work.git("push")
    work.git("checkout", "-b", "topic")
    for content in V[:3]:
        work.commit(content)
        work.git("push")
    squashed = remote.git("commit-tree", "-p", "main", "-m", "squash", "topic^{tree}")
    remote.git("update-ref", "refs/heads/main", squashed)
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == fresh(remote.clone("fork.git", "--mirror")).read() == V[2]


@pytest.mark.parametrize("kind", ["blob:none", "tree:0"])
def test_a_partial_clone_moves_versions_that_it_has_never_seen(box, work, remote, kind):
    remote.git("config", "uploadpack.allowFilter", "true")
    for step in (0, 1):
        work.commit(V[step], "deep/down/old.bin", amend=step == 1)
    work.git("rm", "-r", "deep")
    work.commit(V[2])
    work.git("push")
    clone, second = remote.clone("clone", f"--filter={kind}"), repos.bare(box, "second.git")
    clone.commit(V[3])
    clone.git("push")
    clone.git("push", second.url, "main")
    assert second.content("main~2", "deep/down/old.bin") == V[1]


@pytest.mark.parametrize("options", [(), ("--single-branch",), ("--filter=blob:none",)])
def test_moving_to_a_second_remote(box, work, remote, options):
    remote.git("config", "uploadpack.allowFilter", "true")
    push_amended(work)
    for content in (V[2], random_bytes(9000, 7)):
        work.commit(content)
    work.git("push")
    clone = remote.clone("clone", *options)
    clone.git("rebase", "--force-rebase", "--root", "--quiet", "--keep-empty")
    second = repos.bare(box, "second.git")
    clone.git("push", second.url, "main")
    shutil.rmtree(remote.path)
    assert [fresh(second).content(f"HEAD~{n}") for n in (1, 2)] == [V[2], V[1]]


def test_a_push_that_failed_while_shallow_is_checked_again(box, work, remote):
    push_amended(work)
    for size in (9000, 100):
        work.commit(random_bytes(size, size))
    work.git("push")
    clone = remote.clone("clone", "--depth=1")
    second = repos.bare(box, "second.git")
    clone.run("push", second.url, "main", expect=1)
    clone.git("fetch", "--unshallow")
    clone.git("push", second.url, "main")
    shutil.rmtree(remote.path)
    assert fresh(second).content("HEAD~2") == V[1]


def test_a_url_is_rewritten_only_once(box, work):
    real, wrong = repos.bare(box, "x/a=b.git"), repos.bare(box, "x/x/a=b.git")
    work.git("remote", "set-url", "origin", f"{box.root}/a=b.git")
    work.git("config", f"url.{box.root}/x/.insteadOf", f"{box.root}/")
    push_amended(work)
    assert real.has(BASES) and not wrong.has(BASES)
    work.git("docex", "fsck", "--remote", f"{box.root}/a=b.git")


def test_tags_of_every_kind(work, remote):
    work.commit(V[0])
    work.git("tag", "light")
    for name, target in (("commit", "HEAD"), ("tree", "HEAD^{tree}"), ("blob", f"HEAD:{FILE}")):
        work.git("tag", "-m", name, name, target)
    work.git("push", "--tags", "origin", "main")
    work.commit(V[1])
    work.commit(V[2], amend=True)
    work.git("tag", "-m", "only a tag holds this", "loose")
    work.git("push", "origin", "loose", ":light")
    work.git("docex", "fsck", "--remote", "origin")
    assert fresh(remote, "--depth=1", "--branch=loose").read() == V[2]


def test_with_the_remote_helper(work, remote):
    url = f"docex::{remote.path}"
    work.git("remote", "set-url", "origin", url)
    push_amended(work)
    clone = remote.clone("clone", "--depth=1", url=url)
    clone.commit(V[2], amend=True)
    clone.git("push", "--force")
    assert fresh(remote).read() == V[2]


def test_a_clone_outlives_its_remote(work, remote):
    push_amended(work)
    work.commit(random_bytes(9000, 7))
    work.git("push")
    clone = remote.clone("clone")
    clone.git("remote", "remove", "origin")
    clone.collect_garbage()
    assert clone.content("HEAD~") == V[1]


def test_each_push_url_gets_the_bases(box, work, remote):
    second = repos.bare(box, "second.git")
    for target in (remote, second):
        work.git("remote", "set-url", "--add", "--push", "origin", target.url)
    push_amended(work)
    assert fresh(remote).read() == fresh(second).read() == V[1]


def test_people_pushing_at_once(work, remote):
    work.commit(V[0])
    work.git("push")
    clones = [remote.clone(f"clone{i}") for i in range(4)]
    for seed, clone in enumerate(clones):
        clone.commit(edit(V[0], 3, 20 + seed))
        clone.commit(edit(V[0], 3, 30 + seed), amend=True)
    jobs = [
        subprocess.Popen(["git", "push", "origin", f"main:b{i}"], cwd=c.path, env=work.box.env)
        for i, c in enumerate(clones)
    ]
    assert [job.wait() for job in jobs] == [0] * 4
    check = fresh(remote)
    assert all(check.content(f"origin/b{i}") == edit(V[0], 3, 30 + i) for i in range(4))


def test_no_ref_moves_if_the_bases_cannot_be_stored(work, remote):
    reject_pushes(remote, "*/docex-*")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    said = work.says("push", expect=1)
    assert "no, says the server" in said and "git docex seal" in said
    assert remote.git("for-each-ref") == ""


def test_a_push_with_a_lost_base_is_refused(work, remote):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("update-ref", "-d", "refs/docex-keep")
    work.collect_garbage()
    said = work.says("push", expect=1)
    assert work.info()["base"] in said and FILE in said and remote.git("for-each-ref") == ""
    work.commit(V[2])
    assert work.info()["form"] == "whole"


@pytest.mark.parametrize("words", ["--dry-run", "-fn", "--dry"])
def test_a_dry_run_changes_nothing(work, remote, words):
    work.git("push")
    refs = remote.git("for-each-ref")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("config", "alias.up", "push")
    assert "would add 1 base" in work.says("up", words)
    assert remote.git("for-each-ref") == refs
    work.git("push")
    assert remote.has(BASES)


@pytest.mark.parametrize(
    "words", ["--mirror", "--prune origin refs/heads/*:refs/heads/*", "--all --force"]
)
def test_sweeping_pushes_spare_the_branch(work, remote, words):
    push_amended(work)
    if "--all" in words:
        work.git("branch", "docex-bases", "origin/docex-bases")
        other = remote.clone("other")
        for content in versions(2, seed=1):
            other.commit(content, "new.bin")
        other.git("push", "origin", "main:other")
    before = remote.git("rev-parse", BASES)
    work.commit(V[2])
    assert "run the same push again" in work.says("push", *words.split(), expect=1)
    for content in V[2:4]:
        work.commit(content, amend=True)
        work.git("push", "--force", *words.split())
        remote.git("merge-base", "--is-ancestor", before, BASES)
        assert fresh(remote).read() == content


def test_a_mirror_remote_gets_no_unneeded_draft(box, work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    draft = work.info()["base"]
    work.git("docex", "detach", FILE)
    work.commit_all(amend=True)
    mirror = repos.bare(box, "mirror.git")
    work.git("remote", "add", "--mirror=push", "mirror", mirror.url)
    for content in V[2:4]:
        work.commit(content)
        work.git("push", "mirror")
    assert not mirror.has(draft) and fresh(mirror, "--depth=1").read() == V[3]


@pytest.mark.main
def test_deleting_the_branch_is_refused(work, remote):
    push_amended(work)
    assert "refusing to delete" in work.says("push", "origin", ":docex-bases", expect=1)
    assert remote.has(BASES)


@pytest.mark.parametrize("loss", ["deleted", "rewound"])
def test_the_next_push_restores_a_lost_branch(work, remote, loss):
    push_amended(work)
    work.commit(V[2], amend=True)
    work.git("push", "--force")
    clone = remote.clone("clone")
    remote.git("update-ref", *(["-d", BASES] if loss == "deleted" else [BASES, BASES + "~"]))
    remote.git("gc", "--prune=now")
    clone.git("fetch", "--prune")
    clone.collect_garbage()
    clone.drop_cache()
    for content in versions(2, seed=1):
        clone.commit(content, "unrelated.bin")
    clone.git("push")
    assert fresh(remote).read() == V[2]


def test_discarded_content_is_announced_or_refused(work, remote):
    work.commit(random_bytes(9000, 7), "other.bin")
    assert "publishing" not in work.says("push")
    work.commit(V[2])
    work.commit(V[3], amend=True)
    draft = work.info()["base"]
    said = work.says("-c", "docex.publishDiscarded=false", "push", expect=1)
    assert draft in said and "git docex detach" in said and not remote.has(draft)
    assert "publishing 1 discarded version" in work.says("push")
    work.commit(V[4], amend=True)
    work.git("-c", "docex.publishDiscarded=false", "push", "--force")


def test_a_blob_moved_to_an_untracked_path(work, remote):
    work.commit(V[0])
    work.commit(V[1])
    work.git("mv", FILE, "a.dat")
    work.git("commit", "--amend", "--no-edit")
    work.git("reset", "--soft", "HEAD~2")
    work.git("commit", "-m", "moved")
    assert "'a.dat' is a stored blob at a path that docex does not track" in work.says("push")
    assert fresh(remote).content("HEAD", "a.dat") == V[1]
    work.git("add", "--renormalize", ".")
    work.git("commit", "-m", "plain")
    assert "warning" not in work.says("push") and fresh(remote).read("a.dat") == V[1]


class TestBytes:
    @pytest.fixture
    def wire(self, box, work, remote):
        work.git("remote", "set-url", "origin", remote.ssh_url)
        return repos.counting_wire(box)

    def test_ten_edits_to_16_mib(self, work, remote, wire):
        old, new = versions(2, 16 * MIB, 10)
        work.commit(old)
        work.git("push")
        clone = remote.clone("clone", url=remote.ssh_url)
        work.commit(new)
        for repo, command in ((work, "push"), (clone, "pull")):
            wire.take()
            repo.git(command)
            assert wire.take_bytes() <= 8000
        assert clone.read() == new

    def test_a_pull_does_not_repeat_the_base_of_a_moved_file(self, work, remote, wire):
        work.commit(V[0], 'v"1/app/a.bin')
        work.git("push")
        clone = remote.clone("clone", url=remote.ssh_url)
        shutil.rmtree(work.path / 'v"1')
        work.commit(V[1], "v2/app/b.bin")
        wire.take()
        work.git("push")
        clone.git("pull")
        assert clone.read("v2/app/b.bin") == V[1] and wire.take_bytes() < 12 * KIB

    @pytest.mark.parametrize("server_moved", [False, True])
    def test_a_base_deep_in_the_remotes_history_is_not_sent(self, work, remote, wire, server_moved):
        work.git("config", "docex.keepBases", "always")
        work.commit(V[0])
        work.commit(random_bytes(2000, 7))
        work.git("push")
        if server_moved:
            tip = remote.git("commit-tree", "-p", "main", "-m", "more", "main^{tree}")
            remote.git("update-ref", "refs/heads/main", tip)
        work.commit(V[1])
        wire.take()
        work.run("push", expect=int(server_moved))
        assert work.info()["depth"] == 1 and wire.take_bytes() < 12 * KIB
        remote.git("fsck", "--strict")
        assert work.info()["base"] in remote.git("rev-list", "--objects", BASES)

    def test_a_wrong_guess_about_the_remote_is_corrected(self, work, remote, wire):
        work.commit(V[0])
        work.git("push")
        tip = remote.git("commit-tree", "-m", "purged", "main~^{tree}")
        remote.git("update-ref", "refs/heads/main", tip)
        remote.git("gc", "--prune=now")
        work.commit(V[1], amend=True)
        work.git("push", "--force")
        assert fresh(remote).read() == V[1]

    @pytest.mark.parametrize(
        "options",
        [
            "--depth=1",
            "--depth=1 --no-single-branch",
            "--single-branch",
            "--filter=blob:none --sparse",
            "--filter=tree:0",
        ],
    )
    def test_thin_clones_move_only_what_they_need(self, work, remote, wire, options):
        remote.git("config", "uploadpack.allowFilter", "true")
        histories = {f"f{i}.bin": versions(4, 32 * KIB, seed=i) for i in range(4)}
        for step in range(3):
            for name, history in histories.items():
                work.write(history[step], name)
            work.commit_all(amend=step > 0)
        work.git("push")
        work.git("checkout", "-b", "side")
        for content in versions(2, seed=9):
            work.commit(content, "side.bin")
        work.git("push")
        unneeded = work.info("side.bin")["base"]
        work.box.env["GIT_TRACE"] = str(work.box.root / "trace")
        clone = remote.clone("clone", *options.split(), url=remote.ssh_url)
        del work.box.env["GIT_TRACE"]
        assert work.box.read("trace").count(b"built-in: git fetch --quiet") == 1
        assert all(clone.read(name) == history[2] for name, history in histories.items())
        clone.collect_garbage()
        wire.take()
        clone.commit(histories["f0.bin"][3], "f0.bin")
        clone.git("push")
        assert wire.take_bytes() < 12 * KIB
        assert unneeded not in clone.git("cat-file", "--batch-all-objects", "--batch-check")
        clone.git("fsck")
        assert fresh(remote).read("f0.bin") == histories["f0.bin"][3]

    def test_a_sparse_checkout_fetches_only_its_own_bases(self, work, remote, wire):
        for step in range(2):
            work.write(V[step], "in/a.bin")
            work.commit(versions(2, seed=5)[step], "out/b.bin", amend=step > 0)
        work.git("push")
        clone = remote.clone("clone", "--depth=1", "--sparse")
        clone.git("sparse-checkout", "set", "--sparse-index", "in")
        assert clone.read("in/a.bin") == V[1] and clone.is_clean()
        clone.commit(V[2], "in/a.bin")
        clone.git("push")
        assert not clone.has(work.info("out/b.bin")["base"])
        assert "stored versions: all are sound" in clone.git("docex", "fsck")

    @pytest.mark.parametrize("commits_between", [0, 20])
    def test_a_shallow_clone_of_a_server_without_protocol_2(
        self, box, work, remote, wire, commits_between
    ):
        """One base is on the branch of bases, and the other down the trunk."""
        push_amended(work)
        work.commit(V[2])
        work.commit(V[3])
        for _ in range(commits_between):
            work.git("commit", "--allow-empty", "-m", "more")
        work.git("push")
        box.env["GIT_SSH_COMMAND"] = "env -u GIT_PROTOCOL " + box.env["GIT_SSH_COMMAND"]
        clone = remote.clone("clone", "--depth=1", url=remote.ssh_url)
        assert clone.read() == V[3] and clone.git("rev-list", "--count", "HEAD") == "1"
        clone.git("fsck")


def test_a_push_from_a_subfolder_with_a_relative_work_tree(work, remote):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    (work.path / "sub").mkdir()
    work.box.git(work.path / "sub", "--git-dir=../.git", "--work-tree=..", "push")
    assert fresh(remote).read() == V[1]


def test_a_pull_from_a_url_fetches_the_bases_there(work, remote):
    work.git("push")
    clone = remote.clone("clone")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    clone.git("pull", "-X", "ours", work.url, "main")
    assert clone.read() == V[1] and clone.is_clean()


@pytest.mark.parametrize("how", ["checkout", "merge", "subtree"])
def test_bases_come_from_the_url_in_fetch_head(box, work, remote, how):
    push_amended(work)
    box.git(".", "init", "ci")
    ci = repos.Repo(box, "ci")
    ci.commit(b"its own", "readme")
    if how == "subtree":
        ci.git("subtree", "add", "--squash", "--prefix=lib", remote.url, "main")
    else:
        ci.git("fetch", *["--depth=1"] * (how == "checkout"), remote.url, "main")
        ci.git(how, *["--allow-unrelated-histories"] * (how == "merge"), "FETCH_HEAD")
    assert ci.read("lib/" * (how == "subtree") + FILE) == V[1]
