"""A throwaway folder with a private HOME, in which the built programs and real git run."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.support.frames import playback

PROJECT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("DOCEX_BIN", PROJECT / "build" / "bin"))
# The tests use the git on PATH, so that they can run with any version. Other programs are Debian's.
GIT = Path(shutil.which("git") or "/usr/bin/git")

Argument = str | bytes | int | Path

# Put before a command, so that file modes bind it even when the tests run as root.
OBEYING_MODES = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

GIT_CONFIG = """\
[user]
name = docex tests
email = tests@example.invalid
[init]
defaultBranch = main
[advice]
detachedHead = false
[gc]
autoDetach = false
"""


@cache
def git_is_at_least(major: int, minor: int) -> bool:
    version = subprocess.check_output([GIT, "version"], text=True).split()[2].split(".")
    return (int(version[0]), int(version[1])) >= (major, minor)


class Sandbox:
    # In seconds, for one command.
    patience = 900

    def __init__(self, root: Path, home: str = "home", programs: Path = PROGRAMS) -> None:
        self.root = root
        self.home = root / home
        self.home.mkdir(parents=True)
        (root / "tmp").mkdir(exist_ok=True)
        (self.home / ".gitconfig").write_text(GIT_CONFIG)
        self.env = {
            "PATH": f"{programs}:{GIT.parent}:/usr/sbin:/usr/bin:/bin",
            "HOME": str(self.home),
            "TMPDIR": str(root / "tmp"),
            "LC_ALL": "C.UTF-8",
            "GIT_CONFIG_NOSYSTEM": "1",
            "GIT_CEILING_DIRECTORIES": str(root.parent),
            "GIT_TERMINAL_PROMPT": "0",
            "GIT_EDITOR": "true",
            # Or what git prints would depend on how busy the machine is.
            "GIT_PROGRESS_DELAY": "3600",
            # Or ids, sizes and the order of commits would depend on when a second ends.
            "GIT_AUTHOR_DATE": "1900000000 +0000",
            "GIT_COMMITTER_DATE": "1900000000 +0000",
        }

    def write(self, name: str | Path, content: bytes) -> Path:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    def read(self, name: str | Path) -> bytes:
        return (self.root / name).read_bytes()

    @contextmanager
    def read_only(self, name: str | Path) -> Iterator[None]:
        """Closes a folder, and those in it, to commands that start with OBEYING_MODES."""
        modes = {folder: os.stat(folder).st_mode for folder, _, _ in os.walk(self.root / name)}
        for folder in modes:
            os.chmod(folder, 0o555)
        try:
            yield
        finally:
            for folder, mode in modes.items():
                os.chmod(folder, mode)

    # Another system's sandbox overrides these four.

    def url_of(self, path: Path) -> str:
        return f"file://{path}"

    def command(self, *arguments: Argument) -> list[str | bytes]:
        return [word if isinstance(word, bytes) else str(word) for word in arguments]

    def playback(self, said: Path, heard: Path) -> str:
        return playback(said, heard)

    def tidy(self, done: subprocess.CompletedProcess[bytes]) -> None:
        pass

    def run(
        self,
        *arguments: Argument,
        cwd: str | Path = ".",
        stdin: bytes = b"",
        env: dict[str, str] | None = None,
        expect: int | None = 0,
    ) -> subprocess.CompletedProcess[bytes]:
        """Runs a program, and fails unless it exits with `expect`. None accepts any code."""
        words = self.command(*arguments)
        done = subprocess.run(
            words,
            cwd=self.root / cwd,
            env=self.env | (env or {}),
            input=stdin,
            capture_output=True,
            timeout=self.patience,
        )
        self.tidy(done)
        if expect is not None and done.returncode != expect:
            errors = done.stderr.decode(errors="replace")
            raise AssertionError(f"{words} exited with {done.returncode}, not {expect}:\n{errors}")
        return done

    def git(self, repository: str | Path, *arguments: Argument) -> str:
        """Runs git in `repository`, and returns its output less the final newline."""
        return os.fsdecode(self.run("git", *arguments, cwd=repository).stdout).removesuffix("\n")
