"""The pre-push hook beside the real pre-commit, lefthook, husky and Git LFS."""

import itertools
import random
import shutil
from pathlib import Path

import pytest

from tests.support import repos
from tests.support.programs import from_npm
from tests.support.samples import random_bytes
from tests.support.sandbox import git_is_at_least

CONFIGURED = git_is_at_least(2, 54)

# `check NAME`, which every tool is set up to run, notes git's input and may refuse.
CHECK = b"""#!/bin/sh
echo "$1 ${PRE_COMMIT_TO_REF:-$(cut -d' ' -f2)}" >>"$HOME/ran"
test ! -e "$HOME/veto-$1"
"""
COUNTING_LFS = """#!/bin/sh
[ "$1" != pre-push ] || echo lfs >>"$HOME/ran"
exec {} "$@"
"""
FILES = {
    ".pre-commit-config.yaml": b"""repos:
- repo: local
  hooks:
  - {id: c, name: c, entry: check pre-commit, language: system, stages: [push],
     always_run: true, pass_filenames: false}
""",
    "lefthook.yml": b"pre-push:\n  commands:\n    c: {run: check lefthook, use_stdin: true}\n",
    ".husky/pre-push": b"check husky\n",
}
TOOLS = ["pre-commit", "lefthook", "husky", "lfs", "own"]


class Project:
    """A pushed repository that has every tool's configuration, and none of them installed."""

    def __init__(self, box, name="work"):
        self.box = box
        self.husky = from_npm("husky", "9.1.7") / "husky/bin.js"
        lefthook = next(from_npm("lefthook", "2.3.3").glob("lefthook-*/bin"))
        box.write("bin/check", CHECK).chmod(0o755)
        box.write("bin/git-lfs", COUNTING_LFS.format(shutil.which("git-lfs")).encode()).chmod(0o755)
        box.env["PATH"] = f"{box.root}/bin:{lefthook}:{box.env['PATH']}"
        self.remote = repos.bare(box, f"{name}.git")
        box.git(".", "init", name)
        self.work = repos.Repo(box, name)
        self.work.git("remote", "add", "origin", self.remote.url)
        self.work.git("config", "docex.maxBlobSize", "16k")
        for path, content in FILES.items():
            self.work.write(content, path)
        self.work.commit(b"*.bin filter=docex -text\n*.psd filter=lfs -text\n", ".gitattributes")
        self.work.git("push", "--set-upstream", "origin", "main")
        self.versions = itertools.count()

    def install(self, tool, expect=0):
        if tool == "own":
            self.work.write(b"#!/bin/sh\ncheck own\n", ".git/hooks/pre-push").chmod(0o755)
            return 0
        if tool == "linked":
            script = self.box.write("linked", b"#!/bin/sh\ncheck linked\n")
            script.chmod(0o755)
            (self.work.path / ".git/hooks/pre-push").symlink_to(script)
            return 0
        command = {
            "docex": ["git", "docex", "install", "--local"],
            "lfs": ["git", "lfs", "install", "--local"],
            "pre-commit": ["pre-commit", "install", "--hook-type", "pre-push"],
            "lefthook": ["lefthook", "install"],
            "husky": [shutil.which("node"), self.husky],
        }[tool]
        return self.box.run(*command, cwd=self.work.path, expect=expect).returncode

    def commit(self):
        """A file in parts, which is lost unless docex's hook runs, and one for Git LFS."""
        self.content = random_bytes(40_000, next(self.versions))
        self.work.write(self.content[:999], "a.psd")
        self.tip = self.work.commit(self.content)

    def push(self, *options, expect=0):
        """Returns the tools that ran, once it has checked that each had git's input."""
        ran = self.box.write(self.box.home / "ran", b"")
        done = self.work.run("push", *options, expect=expect)
        self.said = (done.stdout + done.stderr).decode()
        lines = [line.split() for line in ran.read_text().splitlines()]
        assert all(line == ["lfs"] or line[1:] == [self.tip] for line in lines)
        return sorted(line[0] for line in lines)

    def assert_complete(self, lfs):
        """Asks the server's own objects."""
        assert self.remote.content("main") == self.content
        uploaded = self.remote.path.glob("lfs/objects/*/*/*")
        assert (self.content[:999] in map(Path.read_bytes, uploaded)) == lfs


def expected(tools):
    """lefthook always runs Git LFS."""
    return sorted({*tools, *["lfs"] * ("lefthook" in tools)} - {"docex"})


ORDERS = [
    *(f"docex {tool}" for tool in TOOLS),
    *(f"{tool} docex" for tool in TOOLS),
    "lfs docex pre-commit",
    "docex lfs pre-commit",
    "own docex pre-commit",
    "own pre-commit docex",
    "linked docex pre-commit",
    "docex lfs lefthook",
    "lfs docex husky",
]


@pytest.mark.parametrize("order", ORDERS)
def test_every_hook_runs_once_and_can_refuse(box, order):
    project, tools = Project(box), order.split()
    for tool in tools:
        project.install(tool)
    project.commit()
    for tool in set(tools) - {"docex", "lfs"}:
        veto = box.write(box.home / f"veto-{tool}", b"")
        project.push(expect=1)
        veto.unlink()
        assert CONFIGURED or not project.remote.has(repos.BASES)
    assert project.push() == expected(tools)
    project.assert_complete(lfs="lfs" in tools)

    last = [tool for tool in tools if tool != "docex"][-1]
    project.commit()
    project.install(last)
    # These two leave nothing of the hook's file, so docex is back only with the next version.
    if last in ("lefthook", "own") and not CONFIGURED:
        assert "not installed" in project.work.git("docex", "env")
        project.commit()
    assert project.push() == expected(tools)
    project.assert_complete(lfs="lfs" in tools)
    assert project.work.is_clean()


def test_lefthook_keeps_docex_as_advised(box):
    project = Project(box)
    project.install("lefthook")
    advice = project.work.says("docex", "install", "--local")
    assert ("lefthook.yml" in advice) != CONFIGURED
    line = """docex: {run: 'git docex pre-push -- "{1}" "{2}"', use_stdin: true}"""
    assert CONFIGURED or line in advice
    project.work.write(FILES["lefthook.yml"] + f"    {line}\n".encode(), "lefthook.yml")
    project.install("lefthook")
    assert not project.work.says("docex", "install", "--local")
    project.commit()
    project.push("--dry-run")
    assert project.said.count("would add") == 1
    project.install("lefthook")
    assert project.push() == ["lefthook", "lfs"]
    project.assert_complete(lfs=False)


@pytest.mark.parametrize("tool", ["pre-commit", "lefthook"])
def test_a_manager_can_be_uninstalled(box, tool):
    project = Project(box)
    for each in ("own", "docex", tool):
        project.install(each)
    project.commit()
    box.run(tool, "uninstall", *["-t", "pre-push"] * (tool == "pre-commit"), cwd=project.work.path)
    assert project.push() == ["own"]
    project.assert_complete(lfs=False)


@pytest.mark.parametrize("other", ["own", "husky", "docex"])
def test_lfs_objects_are_uploaded_from_any_storage_to_every_url(box, other):
    project = Project(box)
    project.install(other)
    project.install("docex")
    project.work.git("lfs", "install", "--local", "--skip-repo")
    project.work.git("config", "lfs.storage", box.root / "elsewhere")
    second = repos.bare(box, "second.git")
    for url in (project.remote.url, second.url):
        project.work.git("remote", "set-url", "--add", "--push", "origin", url)
    project.commit()
    project.push()
    for project.remote in (project.remote, second):
        project.assert_complete(lfs=True)


def test_a_project_without_lfs_does_not_run_it(box):
    box.git(".", "lfs", "install", "--skip-repo")
    project = Project(box)
    project.install("docex")
    project.tip = project.work.commit(random_bytes(40_000))
    assert project.push() == []


def test_uninstalling_leaves_the_hook_of_git_lfs(box):
    project = Project(box)
    project.install("lfs")
    hook = project.work.read(".git/hooks/pre-push")
    project.install("docex")
    project.work.git("docex", "uninstall", "--local")
    assert project.work.read(".git/hooks/pre-push") == hook


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_any_order_runs_what_it_would_without_docex(box, seed):
    chance = random.Random(seed)
    plain, tracked = Project(box, "plain"), Project(box, "tracked")
    tracked.install("docex")
    for tool in chance.choices(TOOLS, k=5):
        print(tool)
        # Some of them refuse each other. None may refuse because of docex.
        if plain.install(tool, expect=None) == 0:
            tracked.install(tool)
        else:
            tracked.install(tool, expect=None)
        plain.commit()
        tracked.commit()
        without, with_docex = plain.push(), tracked.push()
        # docex uploads for Git LFS also where another tool has removed its hook.
        assert with_docex in (without, sorted({*without, "lfs"}))
        assert tracked.remote.content("main") == tracked.content
