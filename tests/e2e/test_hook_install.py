"""The pre-push hook beside other hooks."""

import shutil

import pytest

from tests.support import repos
from tests.support.repos import BASES
from tests.support.samples import versions

V = versions(5)


@pytest.mark.parametrize("place", [".git/hooks", "../common hooks", "versioned"])
def test_an_existing_hook_keeps_running(box, remote, place):
    box.git(".", "init", "work")
    work = repos.Repo(box, "work")
    # As hook managers do, it finds its task by its own name and folder.
    script = b'#!/usr/bin/env sh\n. "$(dirname "$0")/$(basename "$0").task"\n'
    task = b'{ echo "$1"; cat; } >>../seen; test ! -e ../veto\n'
    hook = work.write(script, f"{place}/pre-push")
    hook.chmod(0o755)
    work.write(task, f"{place}/pre-push.task")
    work.write(b"#!/bin/sh\ntouch ../committed\n", f"{place}/pre-commit").chmod(0o755)
    if place != ".git/hooks":
        work.git("config", "core.hooksPath", place)
    work.commit_all()
    config = work.read(".git/config")
    for _ in range(2):
        work.git("docex", "install", "--local")
    assert work.is_clean()
    work.git("docex", "track", "*.bin")
    (box.root / "committed").unlink()
    work.commit(V[0])
    tip = work.commit(V[1], amend=True)
    veto = box.write("veto", b"")
    work.run("push", remote.url, "main", expect=1)
    assert remote.git("for-each-ref") == "" and (box.root / "committed").exists()
    veto.unlink()
    work.git("push", remote.url, "main")
    seen = f"{remote.url}\nrefs/heads/main {tip} refs/heads/main {'0' * 40}\n"
    assert box.read("seen").decode() == seen * 2 and remote.has(BASES)
    work.git("docex", "uninstall", "--local")
    assert hook.read_bytes() == script and work.read(".git/config") == config
    assert not list(hook.parent.glob("*docex*"))


@pytest.mark.parametrize("place", [".githooks", "not yet there", ".git/own hooks"])
def test_a_clone_with_a_hooks_path_stays_clean(box, work, remote, place):
    work.write(b"#!/bin/sh\ntouch ../ran\n", ".githooks/pre-push").chmod(0o755)
    work.commit(V[0])
    work.git("push")
    clone = remote.clone("clone", "-c", f"core.hooksPath={place}")
    assert clone.is_clean()
    clone.commit(V[1])
    clone.git("push")
    assert remote.has(BASES) and (box.root / "ran").exists() == (place == ".githooks")


@pytest.mark.parametrize(
    "script",
    [
        '#!/bin/bash\n[[ ${BASH_SOURCE[0]} != "$0" ]] || cat >../seen\n',
        "#!/usr/bin/python3\nopen('../seen', 'w').write(input())\n",
        "cat >../seen\n",
    ],
)
def test_other_kinds_of_hook_keep_running(work, script):
    work.write(script.encode(), ".git/hooks/pre-push")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push")
    assert work.box.read("seen").startswith(b"refs/heads/main ")


def test_a_hook_that_is_overwritten_comes_back(work, remote):
    for number in (1, 2):
        work.write(b"#!/bin/sh\necho %d >../seen\n" % number, ".git/hooks/pre-push")
        work.commit(V[number], amend=True)
        work.git("push", "--force")
        assert work.box.read("seen") == b"%d\n" % number
    assert remote.clone("clone").read() == V[2]


@pytest.mark.skipif(not shutil.which("git-lfs"), reason="needs git-lfs")
def test_git_lfs_beside_docex_still_uploads(work, remote):
    work.git("lfs", "install", "--skip-repo")
    work.run("lfs", "track", "*.lfs", expect=None)
    work.write(V[4], "big.lfs")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push")
    clone = remote.clone("clone")
    assert (clone.read(), clone.read("big.lfs")) == (V[1], V[4])
