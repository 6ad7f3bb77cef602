"""git runs the pre-push hook wherever hooks are kept, or docex says that it will not."""

import os
import shutil

import pytest

from tests.support import repos
from tests.support.repos import NO_DOCEX
from tests.support.samples import random_bytes
from tests.support.sandbox import GIT, git_is_at_least

# In parts, so that each is lost unless the hook runs.
V = [random_bytes(40_000, seed) for seed in range(3)]
HOOK = ".git/hooks/pre-push"
NOTING = b"#!/bin/sh\ncat >>../seen\n"
CONFIGURED = git_is_at_least(2, 54)

DOCEX_1_0_HOOK = b"""#!/bin/sh
# Written by docex: sends the bases that pushed files need. A hook that was here before is now
# pre-push.before-docex, and still runs first. `git docex uninstall` puts it back.
exec git docex pre-push --hook "$0" -- "$@"
"""


@pytest.fixture
def work(box, remote):
    """Tracks *.bin, and has not met docex yet."""
    box.git(".", "docex", "install")
    box.git(".", "config", "--global", "docex.maxBlobSize", "16k")
    box.git(".", "init", "work")
    work = repos.Repo(box, "work")
    work.git("remote", "add", "origin", remote.url)
    work.git("config", "push.default", "current")
    work.commit(b"*.bin filter=docex -text\n", ".gitattributes")
    return work


def write_hook(work, script, path=HOOK):
    hook = work.write(script, path)
    hook.chmod(0o755)
    return hook


def assert_both_run(work, remote, content=V[0]):
    """Pushes. The other hook must see git's input once, and docex must store the parts."""
    seen = work.box.write("seen", b"")
    tip = work.git("rev-parse", "HEAD")
    work.git("push")
    assert [line.split()[1] for line in seen.read_text().splitlines()] == [tip]
    assert remote.content(tip) == content


@pytest.mark.parametrize("place", [".git/hooks", "../common hooks", "versioned"])
def test_an_existing_hook_keeps_running(box, work, remote, place):
    # As hook managers do, it finds its task by its own name and folder.
    script = b'#!/usr/bin/env sh\n. "$(dirname "$0")/$(basename "$0").task"\n'
    hook = write_hook(work, script, f"{place}/pre-push")
    work.write(b'{ echo "$1"; cat; } >>../seen; test ! -e ../veto\n', f"{place}/pre-push.task")
    write_hook(work, b"#!/bin/sh\ntouch ../committed\n", f"{place}/pre-commit")
    if place != ".git/hooks":
        work.git("config", "core.hooksPath", place)
    work.commit_all()
    config = work.read(".git/config")
    for _ in range(2):
        work.git("--literal-pathspecs", "docex", "install", "--local")
    assert work.is_clean() and (hook.read_bytes() == script or place == ".git/hooks")
    (box.root / "committed").unlink()
    tip = work.commit(V[0])
    veto = box.write("veto", b"")
    work.run("push", remote.url, "main", expect=1)
    assert not remote.has("main") and (box.root / "committed").exists()
    assert CONFIGURED or not remote.git("for-each-ref")
    veto.unlink()
    work.git("push", remote.url, "main")
    seen = f"{remote.url}\nrefs/heads/main {tip} refs/heads/main {'0' * 40}\n"
    assert box.read("seen").decode() == seen * 2 and remote.content("main") == V[0]
    work.git("docex", "uninstall", "--local")
    assert hook.read_bytes() == script and work.read(".git/config") == config
    assert not list(hook.parent.glob("*docex*")) and not list(work.path.glob(".git/docex-[fh]*"))


@pytest.mark.parametrize("place", [".githooks", "not yet there", ".git/own hooks"])
def test_a_clone_with_a_hooks_path_stays_clean(box, work, remote, place):
    write_hook(work, b"#!/bin/sh\ntouch ../ran\n", ".githooks/pre-push")
    work.commit(V[0])
    work.git("push")
    clone = remote.clone("clone", "-c", f"core.hooksPath={place}")
    assert clone.is_clean()
    clone.commit(V[1])
    clone.git("push")
    assert remote.content("main") == V[1] and (box.root / "ran").exists() == (place == ".githooks")


CALL = 'git docex pre-push -- "$@"'
SCRIPTS = {
    "bash": '#!/bin/bash -e\n[[ ${BASH_SOURCE[0]} != "$0" ]] || cat >>../seen\n',
    "python": "#!/usr/bin/python3\nopen('../seen', 'a').write(input())\n",
    "python through sh": "#!/bin/sh\n'exec' '/usr/bin/python3' \"$0\" \"$@\"\n"
    "open('../seen', 'a').write(input())\n",
    "no interpreter": "cat >>../seen\n",
    "a call": f'#!/bin/sh\nrefs=$(tee -a ../seen)\necho "$refs" | {CALL}\n',
    "a call in a comment": f"#!/bin/sh\n# {CALL}\ncat >>../seen\n",
    "a call after the end": f"#!/bin/sh\ntee -a ../seen >../refs\nexit\n{CALL}\n",
    "a call that is printed": f"#!/bin/sh\necho '{CALL}'\ncat >>../seen\n",
    "a call that is skipped": f"#!/bin/sh\ncat >>../seen\nif false; then\n{CALL}\nfi\n",
    "a call without input": f"#!/bin/sh\ncat >>../seen\n{CALL}\n",
    "a call in a function": f"#!/bin/sh\nrun() {{\n  tee -a ../seen | {CALL}\n}}\nrun \"$@\"\n",
}


@pytest.mark.parametrize("kind", SCRIPTS)
def test_any_kind_of_hook_runs_beside_docex(work, remote, kind):
    hook = write_hook(work, SCRIPTS[kind].encode())
    work.commit(V[0])
    assert work.says("push", "--dry-run").count("would add") == 1
    assert_both_run(work, remote)
    work.git("docex", "uninstall")
    assert hook.read_text() == SCRIPTS[kind]


@pytest.mark.new_git
def test_a_hook_can_call_docex_in_place_of_the_configuration(work, remote):
    script = SCRIPTS["a call"].encode()
    write_hook(work, script)
    work.git("config", "hook.docex.enabled", "false")
    work.commit(V[0])
    assert work.read(HOOK) == script and "(installed)" in work.git("docex", "env")
    assert_both_run(work, remote)


@pytest.mark.parametrize("link", ["file", "hard", "folder"])
def test_a_link_to_a_committed_hook_is_not_written_through(work, remote, link):
    committed = write_hook(work, NOTING, "scripts/pre-push")
    if link == "folder":
        shutil.rmtree(work.path / ".git/hooks")
        os.symlink("../scripts", work.path / ".git/hooks")
    else:
        (os.symlink if link == "file" else os.link)(committed, work.path / HOOK)
    work.commit(V[0])
    assert committed.read_bytes() == NOTING and os.listdir(committed.parent) == ["pre-push"]
    assert_both_run(work, remote)


def test_a_hook_that_is_off_stays_off(box, work, remote):
    work.write(b"#!/bin/sh\nexit 1\n", HOOK)
    work.commit(V[0])
    work.git("push")
    assert remote.content("main") == V[0]


def test_lines_that_are_put_before_ours_do_not_hide_it(work, remote):
    work.commit(V[0])
    ours = work.read(HOOK) if not CONFIGURED else b""
    write_hook(work, NOTING + b"exit\n" + ours[max(0, ours.find(b"# docex added")):])
    work.commit(V[1])
    assert_both_run(work, remote, V[1])


def test_a_hook_that_is_overwritten_comes_back(work, remote):
    for content in V[:2]:
        write_hook(work, NOTING)
        work.commit(content)
        assert_both_run(work, remote, content)


@pytest.mark.parametrize("source", ["included", "global", "worktree", "later"])
def test_a_hooks_path_is_followed_wherever_it_is_set(box, work, remote, source):
    write_hook(work, NOTING, ".githooks/pre-push")
    work.commit_all()
    if source == "included":
        work.git("config", "include.path", box.write("more", b"[core]\nhooksPath=.githooks\n"))
    elif source == "later":
        work.git("config", "core.hooksPath", "other")
        work.git("docex", "install")
        work.git("config", "include.path", box.write("more", b"[core]\nhooksPath=.githooks\n"))
    elif source == "worktree":
        work.git("config", "extensions.worktreeConfig", "true")
        work.git("worktree", "add", "-b", "topic", "../linked")
        work = repos.Repo(box, "linked")
    if source in ("global", "worktree"):
        work.git("config", f"--{source}", "core.hooksPath", ".githooks")
    work.commit(V[0])
    assert_both_run(work, remote)
    assert work.is_clean()


def test_a_moved_repository_keeps_its_hooks(box, work, remote):
    write_hook(work, NOTING, ".githooks/pre-push")
    write_hook(work, b"#!/bin/sh\ntouch ../committed\n", ".githooks/pre-commit")
    work.git("config", "core.hooksPath", ".githooks")
    work.commit(V[0])
    work.path.rename(box.root / "moved [1]")
    moved = repos.Repo(box, "moved [1]")
    (box.root / "committed").unlink()
    moved.git(*NO_DOCEX, "commit", "--allow-empty", "-m", "empty")
    assert (box.root / "committed").exists()
    moved.commit(V[1])
    assert_both_run(moved, remote, V[1])


def test_a_hooks_path_can_be_given_up(work, remote):
    write_hook(work, NOTING)
    work.git("config", "core.hooksPath", ".githooks")
    work.commit(V[0])
    work.git("config", "--unset", "core.hooksPath")
    assert_both_run(work, remote)
    work.git("docex", "install")
    work.run("config", "core.hooksPath", expect=1)


def test_with_hooks_off_all_works_and_a_new_version_warns(work, remote):
    work.commit(V[0])
    work.git("push")
    off = ("hook.pre-push.enabled", "false") if CONFIGURED else ("core.hooksPath", "/dev/null")
    assert not work.says("clone", "--quiet", "-c", "=".join(off), remote.url, "../quiet")
    clone = repos.Repo(work.box, "quiet")
    clone.write(clone.blob())
    assert off[0] in clone.says("docex", "install") and clone.read() == V[0]
    clone.write(V[1])
    assert "git docex push" in clone.says("add", ".")
    clone.commit_all()
    clone.git("push")
    clone.git("docex", "push")
    assert remote.content("main") == V[1]


def test_hooks_that_are_off_for_one_command_are_installed_for_the_next(work, remote):
    work.write(V[0])
    work.git("-c", "core.hooksPath=/dev/null", "add", ".")
    work.git(*NO_DOCEX, "commit", "-m", "add")
    work.git("push")
    assert remote.content("main") == V[0]


@pytest.mark.parametrize("layout", ["wrapper", "moved wrapper", "forwarders"])
def test_what_docex_1_0_installed_works_and_is_replaced(work, remote, layout):
    work.commit(V[0])
    work.git("docex", "uninstall", "--local")
    folder = ".git/docex-hooks" if layout == "forwarders" else ".git/hooks"
    write_hook(work, DOCEX_1_0_HOOK, f"{folder}/pre-push")
    write_hook(work, NOTING, f"{folder}/pre-push.before-docex")
    if layout == "moved wrapper":
        (work.path / HOOK).rename(work.path / f"{HOOK}.legacy")
        write_hook(work, b'#!/bin/sh\n# File generated by pre-commit\nexec "$0.legacy" "$@"\n')
    if layout == "forwarders":
        write_hook(work, NOTING, ".githooks/pre-push")
        work.git("config", "docex.forwardedHooks", ".githooks")
        work.git("config", "core.hooksPath", work.path / folder)
    assert_both_run(work, remote)
    work.commit(V[1])
    assert_both_run(work, remote, V[1])
    assert not list(work.path.glob(".git/hooks/*docex*"))
    assert b"docex-hooks" not in work.read(".git/config")


@pytest.mark.new_git
def test_a_hook_in_the_configuration_touches_no_file(work, remote):
    write_hook(work, NOTING)
    work.commit(V[0])
    assert "docex" in work.git("hook", "list", "pre-push") and work.read(HOOK) == NOTING
    assert_both_run(work, remote)


@pytest.mark.new_git
def test_an_older_git_shares_the_repository(box, work, remote):
    write_hook(work, NOTING)
    work.commit(V[0])
    work.write(V[1])
    box.run("/usr/bin/git", "commit", "--all", "-m", "change", cwd=work.path)
    work.git("docex", "install")
    for git in ("git", "/usr/bin/git"):
        done = box.run(git, "push", "--dry-run", cwd=work.path)
        assert done.stderr.count(b"would add") == 1


@pytest.fixture
def needy(work, remote):
    """A server whose main branch cannot be checked out without its branch of bases."""
    work.git("push")
    work.commit(V[0])
    work.git("push")
    remote.git("config", "uploadpack.allowFilter", "true")
    return remote


@pytest.mark.new_git
@pytest.mark.parametrize(
    "options",
    ["--bare", "--mirror", "--no-checkout"]
    + [f"--bare --single-branch {more}" for more in ("", "--filter=blob:none", "--filter=tree:0")],
)
@pytest.mark.parametrize("has_left", [False, True])
def test_a_clone_that_never_ran_the_filter_has_the_hook(box, work, needy, options, has_left):
    if has_left:
        work.git("rm", ".gitattributes", "a.bin")
        work.commit_all()
        work.git("push")
    clone, moved = needy.clone("clone", *options.split()), repos.bare(box, "moved.git")
    clone.git("push", moved.url, "main")
    assert moved.content("main" + "~" * has_left) == V[0]
    box.git(".", "docex", "uninstall")
    assert "hook" not in box.git(".", "config", "--global", "--list")


@pytest.mark.parametrize("place", ["configuration", "shared folder"])
def test_a_repository_without_docex_is_left_alone(box, work, remote, place):
    if place == "shared folder":
        write_hook(work, f"#!/bin/sh\nexec {CALL}\n".encode(), "../hooks/pre-push")
        box.git(".", "config", "--global", "core.hooksPath", box.root / "hooks")
    logins = repos.Logins(box)
    plain = remote.clone("plain", url=remote.ssh_url)
    plain.commit(b"*.bin -text\n", ".gitattributes")
    plain.commit(V[0])
    for refspec in ("main", "main:topic", "+main~:topic", ":topic"):
        assert logins.of(plain, "push", "origin", refspec) == 1
    assert not list(plain.path.glob(".git/docex*"))
    if place == "configuration":
        box.run(GIT, "push", "origin", "main:more", cwd=plain.path, env={"PATH": "/usr/bin:/bin"})


@pytest.mark.parametrize(
    "command",
    [
        "migrate import --everything --include=*.dat",
        "migrate export --everything --include=*.dat",
        "seal --standalone",
    ],
)
def test_a_command_that_writes_history_installs_the_hook(box, needy, command):
    clone, moved = needy.clone("clone.git", "--bare"), repos.bare(box, "moved.git")
    clone.git("docex", *command.split())
    clone.git("push", moved.url, "main")
    assert "(installed)" in clone.git("docex", "env") and moved.content("main") == V[0]
