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


def test_a_shared_repository(box, world):
    box.git(SERVER, "config", "core.sharedRepository", "group")
    publish_and_pull(box, {"data.bin": NEW})
    assert (box.root / object_path(SERVER, NEW)).parent.stat().st_mode & 0o070 == 0o070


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
