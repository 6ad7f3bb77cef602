"""Sandboxes whose programs come from the archives of `./dev dist`. Start wine or qemu first, with
the scripts in tests/cross/."""

import os
import re
import subprocess
from pathlib import Path

from tests.support.frames import STREAM, frames
from tests.support.sandbox import PROJECT, Argument, Sandbox

CROSS = PROJECT / "build" / "cross"
DIST = PROJECT / "build" / "dist"
SHELL = PROJECT / "build/conda/m2-bash-win-64/Library/usr/bin"
WINDOWS_GIT = CROSS / "windows-git" / "bin"
# See tests/cross/windows_helper.cpp.
HELPER = CROSS / "windows-x86_64/docex/tests/windows-helper.exe"

# That shell does not recognise wine, and says so at each start.
_SHELL_NOISE = re.compile(rb"Cygwin WARNING:\r?\n.*?problems\.html\r?\n\r?\n", re.DOTALL)


class ShellTrouble(Exception):
    """Now and then that shell fails to start a program under wine. Such a test is run again."""


def unpacked(target: str) -> Path:
    return CROSS / target / "unpacked"


def on_drive(path: Path) -> str:
    """What a Windows program calls it."""
    return "Z:" + str(path).replace("/", "\\")


# For GIT_SSH_COMMAND or `-e`.
SSH = f"{on_drive(HELPER)} ssh"


class ArchiveSandbox(Sandbox):
    def __init__(self, root: Path, target: str, home: str = "home") -> None:
        super().__init__(root, home, unpacked(target))


class WindowsSandbox(Sandbox):
    """Runs git and docex under wine. Other programs are this machine's."""

    # Its shell hangs when it forks.
    patience = 100

    def __init__(self, root: Path, home: str = "home") -> None:
        super().__init__(root, home)
        self.set_path(unpacked("windows-x86_64"))
        self.env |= {name: value for name, value in os.environ.items() if name.startswith("WINE")}
        # By this, wine finds its server.
        del self.env["TMPDIR"]
        self.env |= {
            "WINEHOME": on_drive(self.home),
            "WINETMP": on_drive(root / "tmp"),
            "GIT_CEILING_DIRECTORIES": on_drive(root.parent),
            "GIT_EDITOR": ":",
        }

    def set_path(self, *folders: Path) -> None:
        self.env["WINEPATH"] = ";".join(map(on_drive, [*folders, WINDOWS_GIT, SHELL]))

    def url_of(self, path: Path) -> str:
        return f"file:///Z:{path}"

    def command(self, *arguments: Argument) -> list[str | bytes]:
        program = str(arguments[0])
        if program not in ("git", "docex", "git-docex") and not program.endswith(".exe"):
            return super().command(*arguments)
        words = [on_drive(w) if isinstance(w, Path) and w.is_absolute() else w for w in arguments]
        return super().command(self.env["WINE"], *words)

    def playback(self, said: Path, heard: Path) -> str:
        if list(frames(said.read_bytes()))[-1:] == [(STREAM, b"")]:
            self.env["ENDS_STREAM"] = "1"
        return f"{on_drive(HELPER)} play '{on_drive(said)}' '{on_drive(heard)}'"

    def tidy(self, done: subprocess.CompletedProcess[bytes]) -> None:
        if b": No error\n" in done.stderr:
            raise ShellTrouble(done.stderr)
        done.stderr = _SHELL_NOISE.sub(b"", done.stderr)


def chosen_sandbox(root: Path) -> Sandbox:
    """That of the archive which $DOCEX_TARGET names, or else of the ordinary build."""
    target = os.environ.get("DOCEX_TARGET", "")
    if target.startswith("windows"):
        return WindowsSandbox(root)
    return ArchiveSandbox(root, target) if target else Sandbox(root)
