"""Repositories that use the filter, for the end-to-end tests and the benchmark."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from tests.support.sandbox import Argument, Sandbox, git_is_at_least
from tests.support.wire import Wire

BASES = "refs/heads/docex-bases"
FIRST_BASES = "refs/tags/docex-first-bases"
FILE = "a.bin"
NO_DOCEX = ("-c", "filter.docex.process=", "-c", "filter.docex.required=false")


class Repo:
    def __init__(self, box: Sandbox, name: str) -> None:
        self.box = box
        self.path = box.root / name
        # Through the counting stand-in for ssh, and without it. Neither shares objects on disk.
        self.ssh_url = f"host:{self.path}"
        self.url = box.url_of(self.path)

    def git(self, *arguments: Argument) -> str:
        return self.box.git(self.path, *arguments)

    def run(
        self, *arguments: Argument, expect: int | None = 0, stdin: bytes = b""
    ) -> subprocess.CompletedProcess[bytes]:
        return self.box.run("git", *arguments, cwd=self.path, expect=expect, stdin=stdin)

    def says(self, *arguments: Argument, expect: int = 0) -> str:
        """What a git command prints on standard error."""
        return os.fsdecode(self.run(*arguments, expect=expect).stderr)

    def write(self, content: bytes, name: str = FILE) -> Path:
        return self.box.write(self.path / name, content)

    def read(self, name: str = FILE) -> bytes:
        return (self.path / name).read_bytes()

    def commit(self, content: bytes, name: str = FILE, amend: bool = False) -> str:
        self.write(content, name)
        return self.commit_all(amend)

    def commit_all(self, amend: bool = False) -> str:
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "-m", "change", *["--amend"] * amend)
        return self.git("rev-parse", "HEAD")

    def clone(self, name: str, *options: Argument, url: str | None = None) -> "Repo":
        self.box.git(".", "clone", "--quiet", *options, url or self.url, name)
        return Repo(self.box, name)

    def content(self, revision: str = "HEAD", name: str = FILE) -> bytes:
        return self.run("docex", "cat", f"{revision}:{name}").stdout

    def blob(self, revision: str = "HEAD", name: str = FILE) -> bytes:
        return self.run("cat-file", "blob", f"{revision}:{name}").stdout

    def info(self, name: str = FILE, *revision: str) -> dict[str, Any]:
        """The file's row of `git docex ls-files`."""
        rows = json.loads(self.git("docex", "ls-files", "--json", *revision))["files"]
        return next(row for row in rows if row["path"] == name)

    def has(self, name: str) -> bool:
        return self.run("cat-file", "-e", name, expect=None).returncode == 0

    def is_clean(self) -> bool:
        """Whether git sees no change when it has to read every file again."""
        for name in self.git("ls-files", "-z").split("\0")[:-1]:
            if (self.path / name).is_file():
                os.utime(self.path / name, (7, (self.path / name).stat().st_mtime - 7))
        status = self.run("status", "--porcelain")
        return not status.stdout and not status.stderr

    def follow_origin(self) -> None:
        """Has a plain `git push` publish any branch under its own name."""
        if git_is_at_least(2, 37):
            self.git("config", "push.autoSetupRemote", "true")
            return
        self.git("config", "push.default", "current")
        self.git("config", "branch.main.remote", "origin")
        self.git("config", "branch.main.merge", "refs/heads/main")

    def drop_cache(self) -> None:
        shutil.rmtree(self.path / self.git("rev-parse", "--git-common-dir") / "docex", True)

    def collect_garbage(self) -> None:
        """Drops everything that git and docex do not have to keep."""
        self.git("reflog", "expire", "--expire=now", "--all")
        self.git("docex", "prune")
        self.git("gc", "--quiet", "--prune=now")

    def object_sizes(self) -> list[int]:
        sizes = self.git("cat-file", "--batch-all-objects", "--batch-check=%(objectsize)")
        return [int(size) for size in sizes.split()]


def bare(box: Sandbox, name: str = "remote.git", *options: str) -> Repo:
    box.git(".", "init", "--quiet", "--bare", *options, name)
    # As hosts do.
    box.git(name, "config", "receive.fsckObjects", "true")
    return Repo(box, name)


def project(box: Sandbox, remote: Repo, name: str = "work", *options: str) -> Repo:
    """A repository that tracks *.bin and *.txt, with one commit, and `remote` as its origin."""
    box.git(".", "docex", "install")
    box.git(".", "init", "--quiet", *options, name)
    work = Repo(box, name)
    work.git("remote", "add", "origin", remote.url)
    work.follow_origin()
    work.git("docex", "track", "*.bin", "*.txt")
    work.commit_all()
    return work


def fresh(remote: Repo, *options: str) -> Repo:
    """A new clone, after the remote has dropped all that it can."""
    remote.git("gc", "--quiet", "--prune=now")
    shutil.rmtree(remote.box.root / "fresh", ignore_errors=True)
    return remote.clone("fresh", *options)


def reject_pushes(remote: Repo, pattern: str) -> None:
    """Makes the server refuse the refs that match a shell pattern."""
    script = f'#!/bin/sh\ncase $1 in {pattern}) echo "no, says the server"; exit 1;; esac\n'
    remote.write(script.encode(), "hooks/update").chmod(0o755)


def squash_merge(server: Repo, revision: str, target: str = "main") -> None:
    """What a host's button does, for a branch that is up to date with `target`."""
    ref = f"refs/heads/{target}"
    squashed = server.git("commit-tree", "-p", ref, "-m", "squash", f"{revision}^{{tree}}")
    server.git("update-ref", ref, squashed)


class Logins:
    """Stands in for ssh, and counts the connections to each Repo.ssh_url."""

    def __init__(self, box: Sandbox) -> None:
        self.log = box.write("logins", b"")
        script = f'#!/bin/sh\necho >> "{self.log}"\nfor last; do :; done\nexec sh -c "$last"\n'
        self.program = box.write("ssh", script.encode())
        self.program.chmod(0o755)
        box.env |= {"GIT_SSH_COMMAND": str(self.program), "GIT_SSH_VARIANT": "ssh"}

    def of(self, repo: Repo, *command: Argument) -> int:
        self.log.write_bytes(b"")
        repo.git(*command)
        return len(self.log.read_bytes())


def counting_wire(box: Sandbox) -> Wire:
    """Counts what passes to and from each Repo.ssh_url."""
    wire = Wire(box.root / "wire.log")
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    return wire


def alone(server: Repo, ref: str) -> Repo:
    """A new server with only `ref`, as a tag, and the refs that hold bases."""
    copy = Repo(server.box, "alone.git")
    shutil.rmtree(copy.path, ignore_errors=True)
    server.box.git(".", "init", "--bare", "--template=", copy.path)
    wanted = f"{ref}:refs/tags/alone", f"{BASES}*:{BASES}*", f"{FIRST_BASES}*:{FIRST_BASES}*"
    # With no FETCH_HEAD, docex has nowhere to fetch a missing base from.
    options = "--no-tags", "--no-write-fetch-head", "--no-auto-maintenance"
    copy.git("fetch", *options, server.url, *wanted)
    return copy
