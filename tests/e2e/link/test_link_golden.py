"""Today's programs against the recorded half of a released peer. See tests/golden/README.md."""

import hashlib
import json
import os
from dataclasses import dataclass
from typing import Callable

import pytest

from tests.support.frames import LAST, payloads
from tests.support.lfs import object_path
from tests.support.sandbox import PROJECT
from tests.support.transfers import AUTHOR, READER, SERVER, commit

GOLDEN = PROJECT / "tests" / "golden" / "link"
SUMMARY = b"\xd0CX"
# In a command, it stands for what is run in place of ssh.
SSH = "ssh"

OLD = hashlib.shake_128(b"old").digest(4000)
NEW = OLD[:1000] + b"inserted" + OLD[1000:3000] + OLD[3010:]
NEWER = NEW[:2000] + b"again" + NEW[2005:]
UNRELATED = hashlib.shake_128(b"unrelated").digest(1100)


@dataclass
class Conversation:
    command: list[str]  # The client's.
    cwd: str
    service: str
    path: str
    arrived: Callable[[], bool]
    stdin: bytes = b""
    old: bytes = OLD  # What its first summary is applied to.


def send_file(box, old=OLD, new=NEW):
    box.write("old", old)
    box.write("new", new)
    command = ["docex", "sync", "-e", SSH, "host:new", "old"]
    return Conversation(command, ".", "send-file", "new", lambda: box.read("old") == new)


def at_a_cost(box):
    talk = send_file(box, OLD, archives(box)[1])
    talk.command += ["--request-cost", "100k"]
    return talk


def receive_file(box, old=OLD, new=NEW):
    sent = send_file(box, old, new)
    command = [*sent.command[:-2], "new", "host:old"]
    return Conversation(command, ".", "receive-file", "old", sent.arrived)


def archives(box):
    """Two versions of a zip, in bytes that no installed compressor has a say in."""
    old = GOLDEN.parent / "inside" / "containers.old"
    new = box.run("docex", "apply", old, old.with_suffix(".dx"), "-o", "-").stdout
    return old.read_bytes(), new


def repositories(box, content):
    box.git(".", "init", AUTHOR)
    commit(box, AUTHOR, {"data.bin": content})
    box.git(".", "clone", "--bare", AUTHOR, SERVER)
    box.git(".", "clone", AUTHOR, READER)
    box.git(".", "config", "--global", "docex.minBlobSize", "1k")


def holds_the_authors_commit(box, repository, ref):
    box.git(repository, "fsck", "--strict")
    return box.git(repository, "rev-parse", ref) == box.git(AUTHOR, "rev-parse", "main")


def two_commits(box):
    """A blob that builds on one at both ends, one that builds on that, and one to decline."""
    repositories(box, OLD)
    commit(box, AUTHOR, {"data.bin": NEW})
    commit(box, AUTHOR, {"data.bin": NEWER, "other": UNRELATED})


def renamed_and_pruned(box, old=OLD, new=NEW):
    """Only samples find the old version, and only the receiver has it."""
    repositories(box, old)
    commit(box, AUTHOR, {"data.bin": None, "moved.dat": new}, "--amend")
    box.git(AUTHOR, "reflog", "expire", "--expire=now", "--all")
    box.git(AUTHOR, "gc", "--prune=now")


def an_edited_archive(box):
    old, new = archives(box)
    repositories(box, old)
    commit(box, AUTHOR, {"data.bin": new})
    return old


def a_renamed_archive(box):
    """Only samples of the unpacked content find the old version."""
    renamed_and_pruned(box, *archives(box))


def push(box, history=two_commits):
    old = history(box) or OLD
    command = ["git", "push", f"docex::host:{SERVER}", "+main"]
    return Conversation(
        command, AUTHOR, "receive-pack", SERVER,
        lambda: holds_the_authors_commit(box, SERVER, "main"), old=old,
    )


def fetch(box, history=two_commits):
    old = history(box) or OLD
    command = ["git", "fetch", f"docex::host:{AUTHOR}", "main:fetched"]
    return Conversation(
        command, READER, "upload-pack", AUTHOR,
        lambda: holds_the_authors_commit(box, READER, "fetched"), old=old,
    )


def lfs_object(content):
    return {"oid": hashlib.sha256(content).hexdigest(), "size": len(content)}


def lfs(box, operation, sender, requests, arrived):
    pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize {size}\n"
    repositories(box, pointer.format(**lfs_object(OLD)).encode())
    commit(box, AUTHOR, {"data.bin": pointer.format(**lfs_object(NEW)).encode()})
    for directory, content in [(f"{AUTHOR}/.git", OLD), (SERVER, OLD), (sender, NEW)]:
        box.write(object_path(directory, content), content)
    events = [{"event": "init", "operation": operation, "remote": f"host:{SERVER}"}]
    events += [{"event": operation} | request for request in requests]
    stdin = "".join(json.dumps(event) + "\n" for event in events).encode()
    command = ["git-docex", "lfs", "agent"]
    return Conversation(command, AUTHOR, f"lfs-{operation}", SERVER, arrived, stdin)


def lfs_upload(box):
    """The server has the first object already."""
    requests = [lfs_object(each) | {"path": object_path(".git", each)} for each in (OLD, NEW)]
    stored = object_path(SERVER, NEW)
    return lfs(box, "upload", f"{AUTHOR}/.git", requests, lambda: box.read(stored) == NEW)


def lfs_download(box):
    """The server lacks the first object."""

    def arrived():
        return list(map(box.read, box.root.glob(f"{AUTHOR}/.git/lfs/tmp/*"))) == [NEW]

    return lfs(box, "download", SERVER, [lfs_object(UNRELATED), lfs_object(NEW)], arrived)


CONVERSATIONS = {
    "send-file": lambda box: send_file(box, b""),
    "send-file-live": send_file,
    "receive-file": lambda box: receive_file(box, b""),
    "receive-file-live": receive_file,
    "receive-pack": push,
    "receive-pack-live": lambda box: push(box, renamed_and_pruned),
    "upload-pack": fetch,
    "upload-pack-live": lambda box: fetch(box, renamed_and_pruned),
    "lfs-upload": lfs_upload,
    "lfs-download": lfs_download,
    # Version 2.
    "send-file-inside-live": lambda box: send_file(box, *archives(box)),
    "receive-file-inside-live": lambda box: receive_file(box, *archives(box)),
    # The new file is no archive, so the exchange turns from the contents to the files.
    "receive-file-inside-to-plain-live": lambda box: receive_file(
        box, archives(box)[0], archives(box)[0][:2000] + NEW
    ),
    "receive-pack-inside": lambda box: push(box, an_edited_archive),
    "receive-pack-inside-live": lambda box: push(box, a_renamed_archive),
    "upload-pack-inside": lambda box: fetch(box, an_edited_archive),
    "upload-pack-inside-live": lambda box: fetch(box, a_renamed_archive),
    # Version 3.
    "receive-pack-tailored": push,
    "upload-pack-tailored": lambda box: fetch(box, an_edited_archive),
    "receive-file-packed-live": lambda box: receive_file(box, OLD, archives(box)[1]),
    # Version 4.
    "send-file-receipt-live": at_a_cost,
    "receive-file-receipt-live": receive_file,
}


def receiver_of(name):
    return "server" if name.startswith(("receive-", "lfs-upload")) else "client"


# A sender chooses the course of a live exchange, and is free to choose better in a later release.
ROLES = [
    (name, role)
    for name in CONVERSATIONS
    for role in ("client", "server")
    if role == receiver_of(name) or not name.endswith("-live")
]


def prepare(box, name):
    box.env |= {f"GIT_{who}_DATE": "2020-01-01T00:00:00Z" for who in ("AUTHOR", "COMMITTER")}
    box.env["GIT_SSH_VARIANT"] = "simple"
    return CONVERSATIONS[name](box)


def run_client(box, talk, ssh):
    command = [ssh if word is SSH else word for word in talk.command]
    box.run(*command, cwd=talk.cwd, stdin=talk.stdin, env={"GIT_SSH_COMMAND": ssh})


def meaning(box, said, base):
    """The messages, with each summary as the file that it gives. Its bytes depend on zstd."""
    messages, old = [], box.write("base", base)
    for each in payloads(said, LAST):
        if each.startswith(SUMMARY):
            box.run("docex", "apply", old, "-", "-o", old, stdin=each)
            each = each[:4] + box.read(old)
        messages.append(each)
    return messages


@pytest.mark.main
@pytest.mark.parametrize("name, role", ROLES)
def test_a_released_peer(box, name, role):
    talk = prepare(box, name)
    if role == "client":
        run_client(box, talk, box.playback(GOLDEN / f"{name}.server", box.root / "said"))
        said = box.read("said")
    else:
        client = (GOLDEN / f"{name}.client").read_bytes()
        said = box.run("docex", "serve", talk.service, "--", talk.path, stdin=client).stdout
    assert said[:5] == b"docex" and said[5] <= 1 <= said[6]
    assert role != receiver_of(name) or talk.arrived()
    recorded = (GOLDEN / f"{name}.{role}").read_bytes()
    assert meaning(box, said, talk.old) == meaning(box, recorded, talk.old)


@pytest.mark.parametrize("name", [name for name in CONVERSATIONS if "-inside" in name])
def test_the_recordings_of_version_2_do_look_inside(name):
    said = {role: (GOLDEN / f"{name}.{role}").read_bytes() for role in ("client", "server")}
    assert all(each.startswith(b"docex\1\2") for each in said.values())
    if name.endswith("-live"):
        assert any(each.startswith(b"\3\1") for each in payloads(said[receiver_of(name)], LAST))
    else:
        assert any(SUMMARY + b"\1\6" in each for each in said.values())


def test_the_recordings_of_version_3_use_what_it_adds():
    assert SUMMARY + b"\1\7" in (GOLDEN / "receive-pack-tailored.client").read_bytes()
    assert SUMMARY + b"\1\10" in (GOLDEN / "upload-pack-tailored.server").read_bytes()
    assert b"\1" in payloads((GOLDEN / "receive-file-packed-live.client").read_bytes(), LAST)


@pytest.mark.parametrize("name", CONVERSATIONS)
def test_a_peer_that_also_speaks_later_versions(box, name):
    """Each end hears that the other speaks versions 1 to 9. Also records a new conversation."""
    talk = prepare(box, name)
    later = r"{ head -c 7 >/dev/null; printf 'docex\001\011'; cat; }"
    serve = f'tee client | {later} | sh -c "$2" | tee server | {later}'
    script = box.write("ssh", f"cd '{box.root}'; {serve}".encode())
    run_client(box, talk, f"sh '{script}'")
    assert talk.arrived()
    for role in ("client", "server"):
        if os.environ.get("DOCEX_ADD_GOLDEN") and not (GOLDEN / f"{name}.{role}").exists():
            (GOLDEN / f"{name}.{role}").write_bytes(box.read(role))
