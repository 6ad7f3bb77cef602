"""docex as the transfer agent of the real Git LFS client."""

import hashlib
import json

import pytest

from tests.support.lfs import object_path, start_lfs
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sshd import HOST, sshd
from tests.support.transfers import AUTHOR, READER, SERVER, commit

OLD = random_bytes(MIB)
NEW = edit(OLD, 10)


@pytest.fixture
def world(box, wire):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    start_lfs(box, f"{HOST}:{box.root / SERVER}", OLD)
    wire.take()


def publish_and_pull(box, files):
    commit(box, AUTHOR, files)
    box.git(AUTHOR, "push")
    box.git(READER, "pull")
    for name, content in files.items():
        if content:
            assert box.read(f"{READER}/{name}") == content
            assert box.read(object_path(SERVER, content)) == content


def test_through_sshd(box):
    with sshd(box) as server:
        box.env["GIT_SSH_COMMAND"] = server.command
        start_lfs(box, server.url(box.root / SERVER), OLD)
        publish_and_pull(box, {"data.bin": NEW})
    box.git(READER, "lfs", "fsck")
    assert not list((box.root / READER / ".git/lfs/tmp").iterdir())


@pytest.mark.parametrize("url", ["{root}/server.git", "docex::{root}/server.git"])
def test_local_remotes(box, url):
    start_lfs(box, url.format(root=box.root), OLD)
    small = {f"sub dir/{size}.bin": random_bytes(size) for size in (1, 500, 70 * KIB)}
    publish_and_pull(box, {"data.bin": NEW, "empty.bin": b""} | small)


def test_a_relative_remote_from_a_subfolder(box, world):
    box.git(AUTHOR, "remote", "set-url", "origin", f"../{SERVER}")
    commit(box, AUTHOR, {"sub/data.bin": NEW})
    box.git(f"{AUTHOR}/sub", "lfs", "push", "origin", "main")
    assert box.read(object_path(SERVER, NEW)) == NEW


def test_plain_git_lfs_reads_what_docex_stored(box, world):
    publish_and_pull(box, {"data.bin": NEW})
    box.git(".", "clone", f"file://{box.root / SERVER}", "plain")
    assert box.read("plain/data.bin") == NEW


def test_a_damaged_old_version_does_no_harm(box, world):
    box.write(object_path(SERVER, OLD), random_bytes(MIB, seed=1))
    publish_and_pull(box, {"data.bin": NEW})


def test_a_damaged_object_is_not_stored(box, world):
    commit(box, AUTHOR, {"data.bin": NEW})
    box.write(object_path(f"{AUTHOR}/.git", NEW), NEW[::-1])
    assert b"is damaged" in box.run("git", "push", cwd=AUTHOR, expect=1).stderr
    assert not (box.root / object_path(SERVER, NEW)).exists()


@pytest.mark.parametrize("damaged", [NEW[:KIB], NEW[::-1]], ids=["cut short", "the right size"])
def test_a_push_mends_the_servers_damaged_object(box, world, damaged):
    commit(box, AUTHOR, {"data.bin": NEW})
    box.git(AUTHOR, "push")
    box.write(object_path(SERVER, NEW), damaged)
    box.git(READER, "fetch")
    done = box.run("git", "lfs", "fetch", "origin", "origin/main", cwd=READER, expect=2)
    assert b"is damaged; run `git lfs push --all REMOTE` in a clone that has it" in done.stderr
    assert not (box.root / object_path(f"{READER}/.git", NEW)).exists()
    box.git(AUTHOR, "lfs", "push", "--all", "origin")
    box.git(READER, "pull")
    assert box.read(f"{READER}/data.bin") == NEW


@pytest.mark.parametrize("setting, mode", [("group", 0o660), ("yes", 0o660), ("0640", 0o640)])
def test_shared_repositories(box, world, setting, mode):
    commit(box, AUTHOR, {"data.bin": NEW})
    for command, clone, receiver in (("push", AUTHOR, SERVER), ("pull", READER, f"{READER}/.git")):
        box.git(receiver, "config", "core.sharedRepository", setting)
        box.run("sh", "-c", f"umask 077; git {command}", cwd=clone)
        assert (box.root / object_path(receiver, NEW)).stat().st_mode & 0o777 == mode
    assert (box.root / object_path(SERVER, NEW)).parent.stat().st_mode & 0o050 == 0o050


@pytest.mark.parametrize("key", ["url", "pushurl"])
def test_every_push_url_gets_the_objects(box, world, key):
    box.git(".", "clone", "--bare", SERVER, "second.git")
    for name in ["second.git"] if key == "url" else [SERVER, "second.git"]:
        box.git(AUTHOR, "config", "--add", f"remote.origin.{key}", f"{HOST}:{box.root / name}")
    publish_and_pull(box, {"data.bin": NEW})
    assert box.read(object_path("second.git", NEW)) == NEW

    # No server may get a commit whose objects the other would later be spared.
    (box.root / "second.git").rename(box.root / "away.git")
    commit(box, AUTHOR, {"data.bin": NEW + b"more"})
    assert b"second.git" in box.run("git", "push", cwd=AUTHOR, expect=None).stderr
    assert box.git(SERVER, "rev-parse", "main") == box.git(AUTHOR, "rev-parse", "main~")


def test_the_helpers_prefix_names_the_way_out(box):
    advice = b"run `git docex lfs enable origin`"
    url = f"file://{box.root / SERVER}"
    start_lfs(box, url, OLD)
    box.git(AUTHOR, "docex", "lfs", "disable")
    box.git(".", "config", "--global", "url.docex::file://.insteadOf", "file://")
    commit(box, AUTHOR, {"data.bin": NEW})
    assert advice in box.run("git", "push", "--quiet", cwd=AUTHOR, expect=1).stderr
    box.git(AUTHOR, "docex", "lfs", "enable", "origin")
    assert not box.run("git", "push", "--quiet", cwd=AUTHOR).stderr

    assert advice in box.run("git", "clone", url, "c", expect=128).stderr
    box.git("c", "docex", "lfs", "enable", "origin")
    box.git("c", "restore", "--source=HEAD", "--staged", "--worktree", ":/")
    assert box.read("c/data.bin") == NEW


def test_no_advice_for_a_project_without_lfs(box):
    box.git(".", "lfs", "install", "--skip-repo")
    box.git(".", "init", AUTHOR)
    commit(box, AUTHOR, {".gitattributes": b"* text\n"})
    assert not box.run("git", "clone", "--quiet", f"docex::{box.root / AUTHOR}", READER).stderr
    assert not box.run("git", "push", "--quiet", "origin", "main:side", cwd=READER).stderr


def test_a_remote_in_the_users_own_settings(box, world):
    box.git(".", "config", "--global", "remote.mine.url", f"{HOST}:{box.root / SERVER}")
    box.git(AUTHOR, "docex", "lfs", "enable", "mine")
    commit(box, AUTHOR, {"data.bin": NEW})
    box.git(AUTHOR, "push", "mine", "main")
    assert box.read(object_path(SERVER, NEW)) == NEW


def test_disable_finds_a_setting_that_was_moved(box, world):
    key, endpoint = "remote.origin.lfsurl", "file://docex/"
    box.git(READER, "config", "extensions.worktreeConfig", "true")
    box.git(READER, "config", "--worktree", key, endpoint)
    box.git(".", "config", "--global", key, endpoint)
    disable = ("git", "docex", "lfs", "disable")
    assert b"home/.gitconfig" in box.run(*disable, cwd=READER, expect=2).stderr
    box.git(".", "config", "--global", "--unset", key)
    box.git(READER, "config", "--worktree", key, endpoint)
    box.run(*disable, cwd=READER, env={"GIT_CONFIG": "/dev/null"})
    box.run("git", "config", key, cwd=READER, expect=1)


def test_disable_restores_the_configuration(box, world):
    box.git(".", "init", "--bare", "second.git")
    box.git(READER, "remote", "add", "second", box.root / "second.git")
    box.git(READER, "docex", "lfs", "disable")
    before = box.read(f"{READER}/.git/config")
    assert b"docex" not in before.replace(bytes(box.root), b"")
    for remote in ("origin", "second", "second"):
        box.git(READER, "docex", "lfs", "enable", remote)
    box.git(READER, "docex", "lfs", "disable", "origin")
    box.git(READER, "push", "second", "main")
    assert box.read(object_path("second.git", OLD)) == OLD
    box.git(READER, "docex", "lfs", "disable")
    assert box.read(f"{READER}/.git/config") == before
    assert "nothing changed" in box.git(READER, "docex", "lfs", "disable")


@pytest.mark.parametrize(
    "setting, message",
    [
        (("remote.origin.url", "https://example.invalid/r.git"), "only through ssh"),
        (("remote.origin.pushurl", "https://example.invalid/r.git"), "only through ssh"),
        (("remote.origin.url", f"{HOST}:absent"), "does not appear to be a git repository"),
        (("docex.remoteProgram", "docex-is-absent"), "install docex there"),
        (("lfs.url", "https://example.invalid/lfs"), "lfs.url sends"),
        (("--file=.lfsconfig", "lfs.url", "https://example.invalid/lfs"), "lfs.url sends"),
    ],
)
def test_enable_refuses(box, wire, setting, message):
    box.env["GIT_SSH_COMMAND"] = wire.command()
    box.git(".", "init", AUTHOR)
    box.git(AUTHOR, "remote", "add", "origin", f"{HOST}:{box.root / AUTHOR}")
    box.git(AUTHOR, "config", *setting)
    before = box.read(f"{AUTHOR}/.git/config")
    done = box.run("git", "docex", "lfs", "enable", cwd=AUTHOR, expect=None)
    assert done.returncode in (1, 2) and message in done.stderr.decode()
    assert box.read(f"{AUTHOR}/.git/config") == before


def converse(box, operation, *requests, remote="origin"):
    """Speaks the custom transfer protocol. Returns the answer to `init`, and the other answers."""
    init = {"event": "init", "operation": operation, "remote": remote, "concurrent": False}
    lines = [init, *({"event": operation, "action": None} | request for request in requests)]
    stdin = "".join(json.dumps(line) + "\n" for line in [*lines, {"event": "terminate"}])
    done = box.run("git-docex", "lfs", "agent", cwd=READER, stdin=stdin.encode())
    first, *rest = map(json.loads, done.stdout.splitlines())
    return first, rest


def request(content, **more):
    return {"oid": hashlib.sha256(content).hexdigest(), "size": len(content)} | more


def test_the_agent_follows_the_specification(box, world):
    good = request(NEW, path=str(box.write("anywhere", NEW)))
    false = request(b"other", path=good["path"])
    ready, answers = converse(box, "upload", false, request(b"x", path="absent"), good)
    outcomes = [answer for answer in answers if answer["event"] == "complete"]
    assert ready == {}
    assert [sorted(outcome["error"]) for outcome in outcomes[:2]] == [["code", "message"]] * 2
    assert outcomes[2] == {"event": "complete", "oid": good["oid"]}

    _, answers = converse(box, "download", {"oid": "../x"}, request(b"other"), request(NEW))
    assert "SHA-256" in answers[0]["error"]["message"]
    assert "does not have this object" in answers[1]["error"]["message"]
    *progress, complete = answers[2:]
    assert progress[-1]["bytesSoFar"] == len(NEW)
    assert sum(step["bytesSinceLast"] for step in progress) == len(NEW)
    assert box.read(complete["path"]) == NEW

    refused, _ = converse(box, "download", remote="https://example.invalid/r")
    assert "only through ssh" in refused["error"]["message"]
