"""A PATH without docex, a git that is too old, and a system that hides git's command line."""

import shutil

import pytest

from tests.support import repos
from tests.support.repos import BASES, Repo, fresh
from tests.support.samples import versions
from tests.support.sandbox import GIT, PROGRAMS

V = versions(4)
WITHOUT_DOCEX = f"{GIT.parent}:/usr/bin:/bin"


def install_into(box, name):
    folder = box.root / name
    folder.mkdir(parents=True)
    for program in "docex", "git-docex", "git-remote-docex":
        shutil.copy(PROGRAMS / program, folder)
    return folder


def use_everything(work, remote):
    lines = [b"%d\n" % number for number in range(5000)]
    work.commit(b"".join(lines), "a.txt")
    work.git("checkout", "-b", "side")
    work.commit(b"".join([b"first\n", *lines]), "a.txt")
    work.git("checkout", "main")
    work.commit(b"".join([*lines, b"last\n"]), "a.txt")
    work.git("merge", "side")
    assert "+first" in work.git("diff", "HEAD~")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push", "origin", "main")
    clone = remote.clone("clone", url=f"docex::{remote.path}")
    assert clone.read() == V[1] and clone.read("a.txt") == b"".join([b"first\n", *lines, b"last\n"])


@pytest.mark.skipif(bool(shutil.which("git-docex", path=WITHOUT_DOCEX)), reason="it is installed")
class TestADesktopClient:
    def test_whose_path_lacks_docex(self, box, remote):
        folder = install_into(box, "it's 100% $mine")
        box.env["PATH"] = f"{folder}:{WITHOUT_DOCEX}"
        work = repos.project(box, remote)
        box.env["PATH"] = WITHOUT_DOCEX
        use_everything(work, remote)
        (work.path / "sub").mkdir()
        Repo(box, "work/sub").git("docex", "track", "*.psd")
        assert work.read("sub/.gitattributes").startswith(b"*.psd ")

    def test_after_a_package_managers_upgrade(self, box, remote):
        (box.root / "bin").symlink_to(install_into(box, "cellar/1"))
        box.env["PATH"] = f"{box.root}/bin:{WITHOUT_DOCEX}"
        work = repos.project(box, remote)
        (box.root / "cellar/1").rename(box.root / "cellar/2")
        (box.root / "bin").unlink()
        (box.root / "bin").symlink_to("cellar/2")
        box.env["PATH"] = WITHOUT_DOCEX
        use_everything(work, remote)

    def test_an_upgrade_elsewhere_on_the_path_wins(self, box, remote):
        usual = box.env["PATH"]
        old = install_into(box, "old")
        box.env["PATH"] = f"{old}:{WITHOUT_DOCEX}"
        work = repos.project(box, remote)
        shutil.rmtree(old)
        box.env["PATH"] = usual
        use_everything(work, remote)


@pytest.mark.parametrize("command", ["git-docex install", "git-remote-docex origin /nowhere"])
def test_an_old_git_gets_one_line(box, command):
    box.write("bin/git", b"#!/bin/sh\necho git version 2.33.8\n").chmod(0o755)
    path = f"{box.root}/bin:{box.env['PATH']}"
    said = box.run(*command.split(), env={"PATH": path}, expect=1)
    assert said.stdout + said.stderr == (
        b"docex: this needs git 2.34 or later, and yours is 2.33; upgrade git\n"
    )


@pytest.fixture
def push(box, work):
    """`git push`, where the system hides its command line."""
    hide = "unshare", "-Urm", "sh", "-c", 'mount -t tmpfs none /proc && exec "$@"', "sh"
    if box.run(*hide, "git", "version", expect=None).returncode != 0:
        pytest.skip("it needs a namespace of its own, and a git that starts without /proc")

    def run(*words, expect=0):
        return box.run(*hide, "git", "push", *words, cwd=work.path, expect=expect).stderr

    return run


@pytest.mark.debian_git
def test_a_hidden_push_may_be_a_mirror(work, remote, push):
    push("origin", "main")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    push("origin", "main")
    work.commit(V[2])
    assert b"docex:" not in push("origin", "main")
    # Now nothing that git lists gives a mirror away.
    work.git("remote", "remove", "origin")
    work.commit(V[3])
    assert b"would delete branch docex-bases" in push("--mirror", remote.url, expect=1)
    push("--mirror", remote.url)
    assert remote.has(BASES) and fresh(remote).read() == V[3]


@pytest.mark.debian_git
def test_a_hidden_push_may_be_no_mirror(work, remote, push):
    start = work.git("rev-parse", "HEAD")
    work.commit(V[0])
    work.git("push", "origin", "main")
    colleague = remote.clone("colleague")
    colleague.commit(V[1])
    only = colleague.git("commit-tree", "-p", start, "-m", "squashed", "HEAD^{tree}")
    colleague.git("push", "--no-verify", "origin", f"{only}:refs/heads/theirs")
    work.git("remote", "remove", "origin")
    work.git("reset", "--hard", start)
    push("--force", remote.url, "main")
    assert fresh(remote, "--branch=theirs").read() == V[1]
