"""Repositories that use Git LFS, with docex as the transfer agent."""

import hashlib

from tests.support.sandbox import Sandbox
from tests.support.transfers import AUTHOR, READER, SERVER, commit

# The command, where it runs, and the git directory of the sender.
TRANSFERS = (("push", AUTHOR, f"{AUTHOR}/.git"), ("pull", READER, SERVER))


def start_lfs(box: Sandbox, url: str, content: bytes) -> None:
    """Makes a server, which `url` must reach, and two clones that hold `content` as data.bin."""
    box.git(".", "lfs", "install", "--skip-repo")
    box.git(".", "init", "--bare", SERVER)
    box.git(".", "clone", url, AUTHOR)
    box.git(AUTHOR, "docex", "lfs", "enable")
    box.git(AUTHOR, "lfs", "track", "*.bin")
    commit(box, AUTHOR, {"data.bin": content})
    box.git(AUTHOR, "push")
    box.run("git", "clone", url, READER, env={"GIT_LFS_SKIP_SMUDGE": "1"})
    box.git(READER, "docex", "lfs", "enable")
    box.git(READER, "lfs", "pull")


def object_path(git_directory: str, content: bytes) -> str:
    oid = hashlib.sha256(content).hexdigest()
    return f"{git_directory}/lfs/objects/{oid[:2]}/{oid[2:4]}/{oid}"
