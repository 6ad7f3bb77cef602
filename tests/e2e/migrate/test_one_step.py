"""Import, export, undo and seal happen as one step or none, whatever goes on beside them."""

import os
import shutil
import signal
import subprocess
import time

import pytest

from tests.e2e.migrate.stories import EXPORT, FINAL, IMPORT, UNDO, V
from tests.e2e.migrate.stories import assert_holds, refs, start, tips
from tests.support import repos
from tests.support.repos import FILE, Repo, fresh
from tests.support.sandbox import GIT

CONVERT = *IMPORT, "--everything", "--include=*.bin"
SEAL = "docex", "seal"


def beside(repo, script, *command):
    """Starts docex with a git that is `script`, in which $GIT is the real one."""
    box = repo.box
    box.write("bin/git", f'#!/bin/sh\nGIT={GIT}\n{script}\nexec $GIT "$@"\n'.encode()).chmod(0o755)
    env = box.env | {"PATH": f"{box.root}/bin:{box.env['PATH']}"}
    return subprocess.Popen(
        ["git-docex", *command[1:]], cwd=repo.path, env=env, start_new_session=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
    )  # fmt: skip


class Rewrite:
    """A command, a repository to try it on again and again, and the refs before and after."""

    def __init__(self, name, repo):
        self.repo, self.files = repo, FINAL
        self.command = {"import": CONVERT, "export": (*EXPORT, "--everything"), "undo": UNDO,
                        "seal": SEAL}[name]  # fmt: skip
        script = "".join(f"create refs/tags/t{number} HEAD\n" for number in range(100))
        repo.run("update-ref", "--stdin", stdin=script.encode())
        if name != "import":
            repo.git(*CONVERT)
        if name == "seal":
            repo.git("push")
            repo.git("switch", "--create", "topic")
            for content in V[3:]:
                repo.write(content[::-1], "new.bin")
                repo.git("-c", "docex.maxBlobSize=16k", "add", "--all")
                repo.commit_all()
            self.files = FINAL | {"new.bin": V[4][::-1]}
        self.saved = repo.path.with_name("saved")
        shutil.copytree(repo.path, self.saved, symlinks=True)
        self.before = tips(repo)
        self.reset()
        began = time.monotonic()
        assert beside(repo, "echo >> ../calls", *self.command).wait() == 0
        self.seconds, self.calls = time.monotonic() - began, len(repo.box.read("calls"))
        self.after = tips(repo)
        assert self.after != self.before

    def reset(self):
        shutil.rmtree(self.repo.path)
        shutil.copytree(self.saved, self.repo.path, symlinks=True)
        self.repo.box.write("calls", b"")

    def kill_at_call(self, number, late):
        """Before that run of git, or `late` after it."""
        self.reset()
        # One that serves requests would never end.
        run = 'case $* in *--batch*) ;; *) $GIT "$@";; esac; ' if late else ""
        script = f"echo >> ../calls; [ $(wc -l < ../calls) != {number} ] || {{ {run}kill -9 0; }}"
        beside(self.repo, script, *self.command).wait()

    def kill_after(self, share):
        self.reset()
        process = beside(self.repo, "echo >> ../calls", *self.command)
        time.sleep(share * self.seconds)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def check(self, take_back):
        repo = self.repo
        assert {name: repo.read(name) for name in self.files} == self.files
        if take_back and self.command != UNDO and tips(repo) != self.before:
            finished_seal = self.command == SEAL and not repo.has("refs/docex-backup:unfinished")
            repo.git(*(("reset", "--keep", "@{1}") if finished_seal else UNDO))
            assert tips(repo) == self.before
            assert_holds(repo, self.files)
        if self.command != UNDO or repo.has("refs/docex-backup"):
            repo.git(*self.command)
        assert tips(repo) == self.after and not repo.has("refs/docex-backup:unfinished")
        assert_holds(repo, self.files)
        repo.git("docex", "fsck")


COMMANDS = ["import", "export", "undo", "seal"]


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("moments", [6, pytest.param(50, marks=pytest.mark.slow)])
def test_a_kill_between_two_runs_of_git(plain, name, moments):
    rewrite = Rewrite(name, plain)
    # The last runs are those that change something.
    stride = 1 if moments == 50 else 8
    for moment in range(moments):
        half = moment * stride
        rewrite.kill_at_call(rewrite.calls - half // 2, late=half % 2 == 1)
        rewrite.check(take_back=moment % 3 == 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_a_kill_at_any_time(plain, name):
    rewrite = Rewrite(name, plain)
    for moment in range(50):
        rewrite.kill_after(moment / 50)
        rewrite.check(take_back=moment % 2 == 0)


@pytest.mark.parametrize("take_back", [False, True])
@pytest.mark.parametrize("name", ["import", "undo"])
def test_a_kill_that_splits_gits_transaction(plain, name, take_back):
    rewrite = Rewrite(name, plain)
    rewrite.reset()
    # Git has locked every ref. This moves some, as it would next, and leaves the other locks.
    hook = """#!/bin/sh
        [ $1 = prepared ] && grep -q refs/heads/main || exit 0
        for lock in .git/refs/heads/main.lock .git/refs/tags/t1*; do mv $lock ${lock%.lock}; done
        rm "$0"; kill -9 0\n"""
    plain.write(hook.encode(), ".git/hooks/reference-transaction").chmod(0o755)
    assert beside(plain, "", *rewrite.command).wait() == -signal.SIGKILL
    assert tips(plain) not in (rewrite.before, rewrite.after)
    plain.git("prune")
    rewrite.check(take_back)


def test_an_edit_after_a_kill_is_kept(plain):
    before = tips(plain)
    beside(plain, "case $* in *checkout-index*) kill -9 0; esac", *CONVERT).wait()
    plain.write(V[4], "renamed.bin")
    plain.git(*UNDO)
    assert tips(plain) == before and plain.read("renamed.bin") == V[4]
    assert plain.git("status", "--porcelain") == " M renamed.bin"


@pytest.mark.parametrize("moment", ["hash-object", "unpack-objects", "update-ref", "docex migr"])
def test_beside_git_gc(plain, moment):
    before = tips(plain)
    # The last moment is the message in the reflog of the branches.
    collect = '[ -n "$GIT_DIR" ] || $GIT gc -q --prune=now </dev/null'
    script = f'case $* in *"{moment}"*) {collect}; esac'
    code = beside(plain, script, *CONVERT).wait()
    assert (code == 0) == (tips(plain) != before)
    plain.git("fsck", "--connectivity-only")
    plain.git(*CONVERT)
    assert_holds(plain.clone("clone"), FINAL)


def test_a_collection_that_began_earlier_is_waited_for(plain):
    before = tips(plain)
    # Once the backup is written, it drops a blob that it had found no use for.
    script = """echo "$$ here" > .git/gc.pid; echo
        until git cat-file -e refs/docex-backup:unfinished 2>/dev/null; do sleep 0.05; done
        new=$(git cat-file blob refs/docex-backup:1 | grep heads/main | cut -d' ' -f2)
        rm -f .git/objects/$(git rev-parse $new:renamed.bin | sed 's|^..|&/|') .git/gc.pid"""
    with subprocess.Popen(
        ["sh", "-c", script], cwd=plain.path, env=plain.box.env, stdout=subprocess.PIPE
    ) as collection:
        collection.stdout.readline()
        assert "git gc" in plain.says(*CONVERT, expect=1)
    assert tips(plain) == before
    assert_holds(plain, FINAL)


@pytest.mark.parametrize("second", [CONVERT, UNDO, SEAL], ids=["import", "undo", "seal"])
def test_a_second_rewrite_at_once_is_refused(plain, second):
    words = " ".join(f"'{word}'" for word in second)
    script = f"case $* in *checkout-index*) $GIT {words} 2> ../said </dev/null; esac"
    assert beside(plain, script, *CONVERT).wait() == 0
    assert b"another docex" in plain.box.read("said")
    assert_holds(plain, FINAL)


@pytest.mark.parametrize("use", ["rebase", "bisect", "shared"])
def test_a_branch_that_another_work_tree_uses_stays(box, plain, use):
    plain.git(*CONVERT)
    plain.git("worktree", "add", "--force", "../linked", "main" if use == "shared" else "side")
    linked = Repo(box, "linked")
    if use == "rebase":
        linked.run("rebase", "--exec=false", "HEAD~", expect=1)
    if use == "bisect":
        linked.git("bisect", "start", "HEAD", "HEAD~2")
    before = refs(plain)
    for command in ((*EXPORT, "--everything"), UNDO):
        assert "linked" in plain.says(*command, expect=1)
    assert refs(plain) == before


def test_grafts_and_replace_refs_are_refused(work):
    work.git("push")
    work.git("switch", "--create", "topic")
    head = work.commit(V[0])
    before = tips(work)
    work.git("replace", "--graft", "HEAD")
    for command in ((*EXPORT, "--everything"), SEAL):
        assert f"git replace -d {head}" in work.says(*command, expect=1)
    work.git("replace", "-d", head)
    work.write(head.encode() + b"\n", ".git/info/grafts")
    assert "info/grafts" in work.says(*EXPORT, expect=1) and tips(work) == before


@pytest.mark.parametrize("many_tags", [False, True])
@pytest.mark.parametrize("kind", [[], ["--bare"], ["--mirror"]], ids=str)
def test_the_printed_commands_work(box, plain, remote, kind, many_tags):
    def run(said, label):
        line = next(line for line in said.splitlines() if line.startswith(label))
        box.run("sh", "-c", line.split(": ", 1)[1], cwd=clone.path)

    for number in range(10 * many_tags):
        plain.git("tag", f"it's-{number}")
    plain.git("push", "origin", "main", "--tags")
    clone = remote.clone("clone", *kind)
    before = tips(clone)
    run(clone.git(*IMPORT, "--no-rewrite", "renamed.bin"), "To undo")
    run(clone.git(*CONVERT), "To undo")
    assert tips(clone) == before
    run(clone.git(*IMPORT, "--no-rewrite", "renamed.bin"), "To publish")
    assert remote.git("rev-parse", "main") == clone.git("rev-parse", "main")
    for command in (CONVERT, (*EXPORT, "--everything", "--include=art", "--remote=origin")):
        run(clone.git(*command), "To publish")
        assert set(tips(clone).splitlines()) <= set(tips(remote).splitlines())
        assert_holds(fresh(remote), FINAL)


def test_a_mirror_push_leaves_the_backup_which_survives_git_gc(box, plain):
    old = plain.git("rev-parse", f"v1:{FILE}")
    plain.git("tag", "-m", "a tag of a tag", "outer", "v1")
    before = tips(plain)
    plain.git(*IMPORT, "--everything", "--include=art")
    plain.git(*CONVERT)
    host = repos.bare(box, "host.git")
    plain.git("push", "--mirror", host.url)
    assert "backup" not in refs(host) and not host.has(old)
    plain.collect_garbage()
    plain.git("fsck", "--strict")
    for _ in range(2):
        plain.git(*UNDO)
    assert tips(plain) == before and "backup" not in refs(plain)


@pytest.mark.parametrize("migrates_again", [False, True])
def test_the_backup_of_version_1_1_is_undone(plain, migrates_again):
    before = tips(plain)
    plain.git(*CONVERT)
    moves = [line.split() for line in plain.git("show", "refs/docex-backup:1").splitlines()]
    plain.git("update-ref", "-d", "refs/docex-backup")
    for old, new, ref in moves:
        plain.git("update-ref", f"refs/docex-backup/1/old/{ref}", old)
        plain.git("update-ref", f"refs/docex-backup/1/new/{ref}", new)
    if migrates_again:
        plain.git(*EXPORT, "--everything", "--include=art")
        assert "docex-backup/" not in refs(plain)
        plain.collect_garbage()
        plain.git(*UNDO)
    plain.git(*UNDO)
    assert tips(plain) == before and "backup" not in refs(plain)
    assert_holds(plain, FINAL)


def test_the_printed_push_drops_nobodys_commits(box, plain, remote):
    for number in range(10):
        plain.git("tag", f"t{number}")
    plain.git("branch", "pages", plain.git("commit-tree", "-m", "pages", "v1:docs"))
    plain.git("push", "--all")
    colleague = remote.clone("colleague")

    def push_to(branch):
        colleague.git("switch", branch)
        head = colleague.commit(b"more", "more.md")
        colleague.git("push")
        return head

    theirs = {branch: push_to(branch) for branch in ("pages", "side")}
    plain.git("fetch")
    plain.git(*IMPORT, "--everything", "--include=art")
    done = plain.run(*CONVERT)
    assert b"origin/side" in done.stderr
    publish = done.stdout.decode().split("To publish: ")[1]
    box.run("sh", "-c", publish + "git push --force origin main@{2}:main", cwd=plain.path)
    theirs["main"] = push_to("main")
    box.run("sh", "-c", publish, cwd=plain.path, expect=1)
    assert {branch: remote.git("rev-parse", branch) for branch in theirs} == theirs


def test_undo_gives_git_lfs_the_files_that_it_has_pruned(lfs):
    lfs.git(*CONVERT)
    lfs.git("branch", "newer")
    shutil.rmtree(lfs.path / ".git/lfs/objects")
    assert "refs/heads/newer" in lfs.says(*UNDO)
    lfs.git("remote", "remove", "origin")
    lfs.git("switch", "--detach", "v1")
    assert_holds(lfs, {FILE: V[0]})


def test_undo_of_an_export_keeps_the_bases_through_a_prune(work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git(*EXPORT)
    work.collect_garbage()
    work.git(*UNDO)
    work.git("docex", "fsck")
    assert work.info()["depth"] == 1


@pytest.mark.parametrize("index", ["--sparse-index", "--no-sparse-index"])
def test_a_sparse_checkout(empty, index):
    for folder in ("in", "out"):
        empty.write(b"*.bin filter=docex -text\n", f"{folder}/.gitattributes")
        empty.commit(V[0], f"{folder}/{FILE}")
    empty.git("sparse-checkout", "set", "--cone", index, "in")
    for command in (EXPORT, UNDO):
        empty.git(*command)
        assert_holds(empty, {f"in/{FILE}": V[0]})
        assert not (empty.path / "out" / FILE).exists()


@pytest.mark.new_git
def test_a_kill_with_reftable(box, remote):
    work = start(box, remote, "--ref-format=reftable")
    work.commit(V[0])
    hook = b'#!/bin/sh\n[ $1 = prepared ] && grep -q heads/main && rm "$0" && kill -9 0; true\n'
    work.write(hook, ".git/hooks/reference-transaction").chmod(0o755)
    assert beside(work, "", *CONVERT).wait() == -signal.SIGKILL
    work.git(*CONVERT)
    assert work.info()["form"] == "whole" and work.is_clean()
