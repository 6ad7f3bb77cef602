"""What is different on Windows, for the filter, the hook, `migrate` and the helper."""

import os
import shutil
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import repos
from tests.support.machines import HELPER, SSH, on_drive, unpacked
from tests.support.repos import Repo, fresh
from tests.support.samples import KIB, MIB, versions

V = versions(4, 200 * KIB)


def push_with_a_draft(work):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push", "origin", "main")


def test_a_client_whose_path_lacks_docex(box, remote):
    folder = shutil.copytree(unpacked("windows-x86_64"), box.root / "Jörg's 100% programs")
    box.set_path(folder)
    work = repos.project(box, remote)
    box.set_path()
    push_with_a_draft(work)
    assert remote.clone("other", url=f"docex::{on_drive(remote.path)}").read() == V[1]


@pytest.mark.parametrize("kind", ["program", "script"])
def test_the_users_own_hook_still_runs(box, remote, kind):
    box.git(".", "init", "work")
    if kind == "program":
        box.write("work/.git/hooks/pre-push.exe", HELPER.read_bytes())
    else:
        box.write("work/.git/hooks/pre-push", b'#!/bin/sh\nread -r a && echo "$a" >hook.log\n')
    work = repos.project(box, remote)
    push_with_a_draft(work)
    assert b"refs/heads/main" in work.read("hook.log") and fresh(remote).read() == V[1]


def test_the_hook_reads_gits_command_line(work, remote):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    assert "would add 1 base" in work.says("push", "--dry-run", "origin", "main")
    assert not remote.git("for-each-ref")


def test_a_repository_cannot_bring_its_own_git(work):
    work.write(HELPER.read_bytes(), "git.exe")
    assert "all are sound" in work.box.run("git-docex", "fsck", cwd=work.path).stdout.decode()


def test_migrate_with_line_ends_and_odd_names(box):
    box.git(".", "docex", "install")
    box.git(".", "config", "--global", "core.autocrlf", "true")
    box.git(".", "init", "Größe 文書")
    work = Repo(box, "Größe 文書")
    work.write(b"*.md text\r\n", ".gitattributes")
    work.write(b"one\r\ntwo\r\n", "README.md")
    for content in V[:3]:
        work.commit(content, "art/b é.bin")
    before = work.git("rev-parse", "HEAD")
    work.git("docex", "migrate", "import", "--everything", "--include=*.bin")
    assert work.info("art/b é.bin")["depth"] == 2 and work.read("art/b é.bin") == V[2]
    assert work.read("README.md") == b"one\r\ntwo\r\n" and work.is_clean()
    work.git("docex", "migrate", "export", "--everything")
    assert work.git("rev-parse", "HEAD") == before and work.is_clean()
    assert not os.listdir(work.path / ".git/docex/tmp")


def test_names_that_differ_only_in_case(box, work):
    """As a colleague on Linux may commit them. git checks out only one."""
    work.commit(V[0], "a.bin")
    work.commit(V[1], "a.bin")
    first = work.git("rev-parse", "HEAD~:a.bin")
    work.git("update-index", "--add", "--cacheinfo", "100644", first, "A.bin")
    work.git("commit", "-m", "both")
    clone = work.clone("clone")
    assert [clone.content(name=name) for name in ("A.bin", "a.bin")] == V[:2]
    assert [clone.read(name) for name in os.listdir(clone.path) if name.endswith("bin")][0] in V[:2]
    assert "all are sound" in clone.git("docex", "fsck")
    bare = work.clone("bare.git", "--bare")
    bare.git("docex", "migrate", "export", "--everything")
    assert [bare.blob(name=name) for name in ("A.bin", "a.bin")] == V[:2]


@pytest.mark.parametrize("url", ["{drive}", "file:///Z:{path}", "host:{drive}"])
def test_the_helper_takes_drives(box, remote, url):
    big = versions(3, 2 * MIB)
    url = "docex::" + url.format(drive=on_drive(remote.path), path=remote.path)
    box.env |= {"GIT_SSH_COMMAND": SSH, "GIT_SSH_VARIANT": "simple"}
    author = remote.clone("author", url=url)
    author.commit(big[0])
    author.git("push", "origin", "main")
    reader = remote.clone("reader", "--depth=1", url=url)
    author.commit(big[1], amend=True)
    assert "travelled as" in author.says("push", "--force", "--progress", "origin", "main")
    assert "travelled as" in reader.says("fetch", "--progress")
    assert reader.blob("origin/main") == big[1]


def test_an_idle_filter_leaves_the_packs_to_gc(box, work):
    work.commit(V[0])
    work.git("gc", "--quiet")
    work.write(V[1])
    hook = f"#!/bin/sh\nexec '{on_drive(HELPER)}' hold .gitattributes 2000\n"
    work.write(hook.encode(), ".git/hooks/post-commit")
    command = box.command("git", "commit", "--quiet", "--all", "-m", "change")
    with subprocess.Popen(command, cwd=work.path, env=box.env, stderr=subprocess.PIPE) as git:
        assert any(line.startswith(b"held") for line in git.stderr)
        time.sleep(0.5)
        (maps,) = filters_in(work.path)
        git.communicate()
    assert f"{work.path}/.git/objects/pack" not in maps and work.info()["depth"] == 1


def filters_in(folder):
    """What each filter that runs there has mapped."""
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            words = (process / "cmdline").read_bytes().split(b"\0")
            if b"filter-process" in words and (process / "cwd").resolve() == folder:
                yield (process / "maps").read_text()
