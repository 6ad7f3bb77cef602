"""A full disk, a read-only folder, a signal or a busy writer loses nothing and leaves no litter."""

import itertools
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.repos import FILE
from tests.support.samples import KIB, MIB, edit, random_bytes, versions
from tests.support.sandbox import OBEYING_MODES

# Large enough to be spooled and to be stored in parts.
V = versions(3, 5 * MIB // 4)

# Each command, and then the version that the work tree and the index must hold.
COMMANDS = {
    "add": (f"add {FILE}", 2, 2),
    "checkout": (f"checkout HEAD -- {FILE}", 1, 1),
    "push": ("push --force", 2, 1),
    "detach": (f"docex detach {FILE}", 2, 2),
    "prune": ("docex prune", 2, 1),
}


@pytest.fixture
def busy(work):
    """An unpushed version over a discarded one, an edit of it, and parts that nothing needs."""
    work.git("config", "docex.maxBlobSize", "512k")
    work.git("push")
    work.commit(V[0])
    work.git("push")
    work.commit(V[1], amend=True)
    work.write(random_bytes(600 * KIB, 7), "dropped.bin")
    work.git("add", "dropped.bin")
    work.git("rm", "--force", "dropped.bin")
    # So that the hook has to fetch the list of bases into a scratch folder.
    work.git("update-ref", "-d", "refs/remotes/origin/docex-bases")
    work.git("gc", "--quiet", "--prune=now")
    work.drop_cache()
    work.write(V[2])
    return work


def litter(work):
    """What docex left behind. `git gc` sees to git's own temporary objects."""
    patterns = "docex/tmp/*", "**/.docex-*", "**/*.docex-draft", "**/*.lock"
    found = [path for pattern in patterns for path in (work.path / ".git").glob(pattern)]
    return found + list((work.box.root / "tmp").iterdir())


def finish(work, remote, name):
    """Runs the command again, now undisturbed, and checks all that it should have done."""
    command, in_work_tree, in_index = COMMANDS[name]
    assert name == "checkout" or work.read() == V[2]
    work.git(*command.split())
    assert not litter(work)
    work.collect_garbage()
    work.git("fsck", "--strict")
    assert (work.read(), work.content(""), work.content()) == (V[in_work_tree], V[in_index], V[1])
    assert remote.clone("clone").read() == V[1 if name == "push" else 0]


# Moves the repository to a small disk of its own, fills that, runs git, and moves it back.
ON_A_FULL_DISK = """
set -e
mkdir -p disk && mount -t tmpfs -o size=32m none disk && mv work disk/
git -C disk/work status > /dev/null && rm -rf disk/work/.git/docex/cache
head -c "$0" /dev/zero > disk/room
cat /dev/zero > disk/filler 2> /dev/null || rm disk/room
git -C disk/work "$@" || code=$?
mv disk/work . && exit "${code:-0}"
"""


def on_a_full_disk(work, room, command):
    if work.box.run(*"unshare -rm mount -t tmpfs none tmp".split(), expect=None).returncode != 0:
        pytest.skip("this user cannot mount a small disk")
    return work.box.run("unshare", "-rm", "sh", "-c", ON_A_FULL_DISK, room, *command, expect=None)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_full_disk(busy, remote, name):
    for room in (0, 8 * KIB, 64 * KIB, 2 * MIB):
        done = on_a_full_disk(busy, room, COMMANDS[name][0].split())
        assert not litter(busy)
        if done.returncode == 0:
            break
        assert b"space" in done.stderr, done.stderr
    assert room > 0
    finish(busy, remote, name)


@pytest.mark.parametrize(
    "name, folder",
    [(name, ".") for name in COMMANDS]
    + [("add", ".git/refs"), ("detach", ".git/objects"), ("checkout", ".git/docex")],
)
def test_a_read_only_folder(busy, remote, name, folder):
    (busy.path / ".git/docex/cache").mkdir(parents=True)
    with busy.box.read_only(busy.path / folder):
        command = COMMANDS[name][0].split()
        done = busy.box.run(*OBEYING_MODES, "git", *command, cwd=busy.path, expect=None)
    assert done.returncode == 0 or b"ermission" in done.stderr, done.stderr
    finish(busy, remote, name)


def test_a_read_only_repository_can_be_looked_at(busy):
    with busy.box.read_only(busy.path):
        for command, shown in {"diff": "+binary file", "docex fsck": "all are sound"}.items():
            done = busy.box.run(*OBEYING_MODES, "git", *command.split(), cwd=busy.path)
            assert shown in done.stdout.decode() and not done.stderr


def test_prune_says_that_it_cannot_empty_the_cache(work):
    work.commit(V[0])
    work.commit(V[1])
    with work.box.read_only(work.path / ".git/docex"):
        done = work.box.run(*OBEYING_MODES, "git", "docex", "prune", cwd=work.path, expect=1)
    assert b"cannot empty the cache" in done.stderr and not done.stdout


def test_a_full_disk_leaves_another_hook_in_place(work):
    work.git("docex", "uninstall", "--local")
    hook = work.write(b"#!/bin/sh\nexit 1\n", ".git/hooks/pre-push")
    work.write(b"small")
    done = work.box.run("sh", "-c", f"ulimit -f 0; git hash-object {FILE}", cwd=work.path)
    assert b"hook is not installed" in done.stderr
    assert hook.read_bytes().endswith(b"exit 1\n") and not litter(work)


# Stands in for git, and at the chosen call signals its process group, as a terminal would.
SIGNALLING_GIT = """#!/bin/sh
echo >> "$CALLS"
[ "$(wc -l < "$CALLS")" -lt "$LAST_CALL" ] || kill -s "$SIGNAL" 0
exec {} "$@"
"""

# Gives git what it would get if docex died while writing new objects.
CUTTING_GIT = """#!/bin/sh
case " $* " in
  *" unpack-objects "*) head -c 100 | {0} "$@" ;;
  *) exec {0} "$@" ;;
esac
"""


def with_inner_git(work, script):
    """An environment in which `script` stands in for every git that runs under git."""
    programs = work.box.root / "git-core"
    programs.mkdir()
    for program in Path(work.git("--exec-path")).glob("git-*"):
        (programs / program.name).symlink_to(program)
    script = script.format(shutil.which("git", path=work.box.env["PATH"]))
    work.box.write(programs / "git", script.encode()).chmod(0o755)
    return work.box.env | {"GIT_EXEC_PATH": str(programs)}


def interrupted(work, command, number):
    """Stops `command` at the first git that runs under it, then at the second, until it ends."""
    env = with_inner_git(work, SIGNALLING_GIT) | {"SIGNAL": number.name[3:]}
    for call in itertools.count(1):
        env |= {"CALLS": str(work.box.write("calls", b"")), "LAST_CALL": str(call)}
        done = subprocess.run(
            ["git", *command], cwd=work.path, env=env, capture_output=True, start_new_session=True
        )
        if done.returncode == 0:
            return
        assert done.returncode == -number, done.stderr
        yield


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["INT", "KILL"])
def test_a_signal_at_every_step(busy, remote, name, number):
    stops = 0
    for _ in interrupted(busy, COMMANDS[name][0].split(), number):
        stops += 1
        if number == signal.SIGKILL:
            # git's own, which it tells the user to remove.
            (busy.path / ".git/index.lock").unlink(missing_ok=True)
        # A push uses two scratch folders at once.
        assert len(litter(busy)) <= 2
    assert stops >= 3
    finish(busy, remote, name)


def test_a_push_cut_short_while_it_commits_the_bases_leaves_no_ref(busy, remote):
    env = with_inner_git(busy, CUTTING_GIT)
    refs = busy.git("for-each-ref"), remote.git("for-each-ref")
    done = subprocess.run(["git", "push", "--force"], cwd=busy.path, env=env, capture_output=True)
    assert done.returncode != 0
    assert (busy.git("for-each-ref"), remote.git("for-each-ref")) == refs
    finish(busy, remote, "push")


def test_prune_removes_abandoned_scratch_folders_only(work):
    for name in ("abandoned", "used"):
        work.write(b"x", f".git/docex/tmp/{name}/file")
    work.box.run("flock", ".git/docex/tmp/used", "git", "docex", "prune", cwd=work.path)
    assert [path.name for path in litter(work)] == ["used"]


def test_the_lock_of_a_killed_filter_is_named_and_later_removed(work):
    work.commit(V[0])
    work.write(V[1])
    lock = work.write(b"", ".git/refs/docex-keep.lock")
    os.utime(lock, (0, 2**32))
    assert "docex-keep.lock' is in the way" in work.says("add", FILE, expect=128)
    os.utime(lock, (0, 0))
    work.git("add", FILE)
    assert work.content("") == V[1] and not litter(work)


@pytest.mark.parametrize("command", ["add", "docex detach"])
def test_a_file_that_keeps_changing_is_refused_or_stored_soundly(work, command):
    work.commit(V[0])
    work.box.write("next", edit(V[0], 50))
    rewrite = f"while [ ! -e ../stop ]; do cat ../next > {FILE}; echo $$ >> {FILE}; done"
    with subprocess.Popen(["sh", "-c", rewrite], cwd=work.path):
        try:
            for _ in range(5):
                done = work.run(*command.split(), FILE, expect=None)
                assert done.returncode == 0 or b"while it was read" in done.stderr, done.stderr
                work.git("docex", "fsck")
        finally:
            work.box.write("stop", b"")
    work.commit_all()
    assert work.content() == work.read() and not litter(work)


def test_a_keep_tree_that_a_crash_cut_short_is_named_and_can_be_made_again(work):
    first, second, third = versions(3)
    work.commit(first)
    work.commit(second, amend=True)
    tree = work.git("rev-parse", "refs/docex-keep")
    file = work.path / ".git/objects" / tree[:2] / tree[2:]
    file.chmod(0o644)
    file.write_bytes(file.read_bytes()[:-12])
    work.write(third)
    said = work.says("add", ".", expect=128)
    assert "cannot update refs/docex-keep" in said and f"{tree[2:]}) is corrupt" in said
    file.unlink()
    work.git("update-ref", "-d", "refs/docex-keep")
    work.git("docex", "fsck")
    work.commit(third)
    work.collect_garbage()
    assert work.content("HEAD~") == second and work.content() == third
