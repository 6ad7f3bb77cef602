"""The filter, the hook and `git docex` follow the user's permissions, variables and settings."""

import os
import shutil
import stat

import pytest

from tests.support import repos
from tests.support.repos import FILE, FIRST_BASES
from tests.support.samples import random_bytes, versions

V = versions(3)


def commit_in_parts(work, content):
    """Such a version can be checked out elsewhere only if the hook ran."""
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(content)


@pytest.mark.parametrize(
    "shared, umask, file_mode, folder_mode",
    [
        ("group", 0o077, 0o660, 0o2770),
        ("all", 0o027, 0o664, 0o2775),
        ("0640", 0o002, 0o640, 0o2750),
        ("false", 0o077, 0o600, 0o700),
    ],
)
def test_what_docex_writes_is_shared_as_git_would(
    box, remote, shared, umask, file_mode, folder_mode
):
    before = os.umask(umask)
    try:
        work = repos.project(box, remote, "work", f"--shared={shared}")
        commit_in_parts(work, V[0])
        work.commit(V[1])
        work.git("push")
    finally:
        os.umask(before)
    state = work.path / ".git/docex"
    assert list(state.glob("cache/*"))
    for path in [state, *state.rglob("*"), work.path / ".git/refs/docex-keep"]:
        assert stat.S_IMODE(path.stat().st_mode) == (folder_mode if path.is_dir() else file_mode)
    for hook in work.path.glob(".git/hooks/pre-push"):
        assert stat.S_IMODE(hook.stat().st_mode) == folder_mode & 0o777
    assert stat.S_IMODE((work.path / ".gitattributes").stat().st_mode) == 0o666 & ~umask


@pytest.mark.parametrize("form", ["../../../{}/.git/objects", '"../../../{}/.git/objects"'])
def test_bases_are_found_through_alternates(work, remote, form):
    commit_in_parts(work, V[0])
    middle = work.clone("middle", "--shared", url=str(work.path))
    last = middle.clone("last", "--shared", url=str(middle.path))
    for borrower, lender in ((middle, "work"), (last, "middle")):
        borrower.write(form.format(lender).encode() + b"\n", ".git/objects/info/alternates")
    last.git("remote", "set-url", "origin", remote.url)
    last.git("push")
    assert remote.clone("clone").read() == V[0]


VARIABLES = [
    {"GIT_LITERAL_PATHSPECS": "1"},
    {"GIT_GLOB_PATHSPECS": "1", "GIT_ICASE_PATHSPECS": "1"},
    {"GIT_CONFIG": "/dev/null", "GIT_FLUSH": "0", "GIT_DEFAULT_HASH": "sha256"},
    {"GIT_DIR": "{}/.git", "GIT_WORK_TREE": "{}", "GIT_INDEX_FILE": "{}/.git/other-index"},
    {"GIT_DIR": ".git", "GIT_OBJECT_DIRECTORY": "{}/.git/objects", "GIT_COMMON_DIR": "{}/.git"},
]


@pytest.mark.parametrize("variables", VARIABLES, ids=lambda variables: "+".join(variables))
def test_inherited_variables_change_nothing(box, work, remote, variables):
    work.git("config", "docex.maxBlobSize", "16k")
    plain = box.env
    box.env = plain | {name: value.format(work.path) for name, value in variables.items()}
    work.git("docex", "install")
    lines = b"".join(b"%d\n" % number for number in range(100))
    work.commit(lines, "notes.txt")
    work.git("checkout", "-b", "topic")
    work.commit(b"first\n" + lines, "notes.txt")
    work.git("checkout", "main")
    work.commit(lines + b"last\n", "notes.txt")
    work.git("merge", "topic")
    work.commit(V[0])
    work.git("docex", "detach", FILE)
    assert "*.bin (.gitattributes)" in work.git("docex", "track")
    assert "2 tracked files" in work.git("docex", "status")
    work.git("push")
    box.env = plain
    clone = remote.clone("clone")
    assert remote.has(FIRST_BASES) and clone.read() == V[0]
    assert clone.read("notes.txt") == b"first\n" + lines + b"last\n"


@pytest.mark.parametrize("source", ["included", "conditional", "worktree"])
def test_settings_come_from_wherever_git_reads_them(box, work, remote, source):
    settings = box.write("settings", b"[docex]\nmaxBlobSize = 16k\n")
    work.git("worktree", "add", "-b", "topic", "../linked")
    linked = repos.Repo(box, "linked")
    if source == "worktree":
        work.git("config", "extensions.worktreeConfig", "true")
        shutil.copy(settings, work.path / ".git/worktrees/linked/config.worktree")
    else:
        key = "include.path" if source == "included" else "includeIf.onbranch:topic.path"
        work.git("config", key, settings)
    linked.commit(V[0])
    assert len(linked.blob()) < 16 * 1024
    linked.git("push")
    assert remote.clone("clone", "--branch=topic").read() == V[0]


@pytest.mark.parametrize("path", ["", "/dev/null/hooks", ".gitattributes/hooks"])
def test_a_hooks_path_that_is_no_folder_stops_nothing(work, path):
    work.commit(V[0])
    work.commit(V[1])
    work.git("-c", f"core.hooksPath={path}", "checkout", "HEAD~")
    assert work.read() == V[0]
    work.git("config", "core.hooksPath", path)
    work.commit(V[2])
    work.git("docex", "fsck")
    assert work.is_clean() and "hook = " in work.git("docex", "env")


def test_more_packs_than_descriptors(box, work):
    work.git("config", "gc.auto", "0")
    work.git("config", "maintenance.auto", "false")
    files = {f"{seed}.bin": versions(2, 3000, seed=seed) for seed in range(70)}
    for step in (0, 1):
        for name, history in files.items():
            work.write(history[step], name)
        work.commit_all()
    for name in files:
        blob = work.run("rev-parse", f"HEAD~:{name}").stdout
        work.run("pack-objects", ".git/objects/pack/pack", stdin=blob)
        (work.path / name).unlink()
    work.git("prune-packed")
    work.drop_cache()
    script = "ulimit -n 60 && git restore . && git docex fsck && git push"
    box.run("sh", "-c", script, cwd=work.path)
    assert all(work.read(name) == history[1] for name, history in files.items())


@pytest.mark.parametrize("object_format", ["sha1", "sha256"])
@pytest.mark.parametrize("index", ["1", "2", "2,64"], ids=["old", "usual", "large offsets"])
def test_headers_are_read_from_every_kind_of_pack(box, remote, object_format, index):
    work = repos.project(box, remote, "other", f"--object-format={object_format}")
    work.commit(V[0], "whole.bin")
    # Its first bytes differ, and the rest makes git store one of the two as a delta.
    work.commit(V[0][:-1], "twin.bin")
    work.git("docex", "detach", "twin.bin")
    work.git("config", "docex.maxBlobSize", "4k")
    work.write(random_bytes(300_000), "parts.bin")
    work.commit(V[1])
    loose = work.git("docex", "ls-files", "--json")
    assert [work.info(name)["form"] for name in ("twin.bin", FILE)] == ["whole", "summary"]
    work.git("repack", "-adf")
    for pack in work.path.glob(".git/objects/pack/*.pack"):
        pack.with_suffix(".idx").unlink()
        work.git("index-pack", f"--index-version={index}", pack)
    assert work.git("docex", "ls-files", "--json") == loose
