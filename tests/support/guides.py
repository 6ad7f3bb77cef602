"""Reads the manual's Markdown, and follows a page's commands in a sandbox."""

import re
import shlex
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.support.sandbox import PROJECT, Sandbox
from tests.support.wire import Wire

_HEADING_OR_BLOCK = re.compile(
    r"^#+ (?P<heading>[^\n]+)$|^ *```(?P<language>[^\n]*)\n(?P<text>.*?)^ *```$", re.M | re.S
)
_CODE_LANGUAGES = ("sh", "bash", "shell", "console", "cpp", "cmake")
# "docex stored file:" is how a stored blob starts.
_COMMAND = re.compile(r"^(\$|git|docex(?! stored file:)|sudo|cmake|\./dev) [a-z-]", re.M)

MANUAL = ["README.md", *sorted(str(p.relative_to(PROJECT)) for p in PROJECT.glob("docs/**/*.md"))]
# Each page and heading that a test has taken on. An empty heading stands for the whole page.
FOLLOWED: set[tuple[str, str]] = set()


def follows(page: str, *headings: str) -> pytest.MarkDecorator:
    """Gives a test a `reader`. It must take every block under these headings, or on the page."""
    FOLLOWED.update((page, heading) for heading in headings or [""])
    return pytest.mark.parametrize("reader", [(page, headings)], indirect=True, ids=[page])


@dataclass(frozen=True)
class Block:
    heading: str
    language: str
    text: str

    def is_code(self) -> bool:
        """Other blocks show output, settings or bytes. A command counts under any label."""
        return self.language in _CODE_LANGUAGES or bool(_COMMAND.search(self.text))


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.headings: list[str] = []
        self.blocks: list[Block] = []
        source = path.read_text(encoding="utf-8")
        for found in _HEADING_OR_BLOCK.finditer(source):
            if found["heading"]:
                self.headings.append(found["heading"])
            else:
                text = textwrap.dedent(found["text"])
                self.blocks.append(Block(self.headings[-1], found["language"], text))
        self._prose = _HEADING_OR_BLOCK.sub("", source)

    def anchors(self) -> list[str]:
        """As GitHub makes them from the headings."""
        return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in self.headings]

    def commands_in_prose(self) -> list[str]:
        spans = (" ".join(span.split()) for span in re.findall(r"`([^`]+)`", self._prose))
        return [span for span in spans if _COMMAND.match(span)]

    def relative_links(self) -> list[str]:
        targets = re.findall(r"\]\(([^)]+)\)", re.sub(r"`[^`]+`", "", self._prose))
        return [target for target in targets if "://" not in target]


class Reader:
    """Takes a page's blocks in order. Every ssh host is the folder `host` in the sandbox."""

    def __init__(self, page: Page, box: Sandbox, headings: tuple[str, ...] = ()) -> None:
        self.page = page
        self.box = box
        chosen = headings or page.headings
        self.unread = [each for each in page.blocks if each.is_code() and each.heading in chosen]
        self.wire = Wire(box.root / "wire.log")
        self._stand_ins: dict[str, str] = {}
        host = box.write("host/.gitconfig", box.read(box.home / ".gitconfig")).parent
        script = f'#!/bin/sh\nHOME={shlex.quote(str(host))} exec {self.wire.command()} "$@"\n'
        ssh = box.write("bin/ssh", script.encode())
        ssh.chmod(0o755)
        box.env["PATH"] = f"{ssh.parent}:{box.env['PATH']}"

    def stand_in(self, example: str, local: str) -> None:
        """Makes later commands use the address `local` where the page has `example`."""
        self._stand_ins[example] = local

    def take(self, heading: str, language: str = "sh") -> str:
        """The next block, which must stand under `heading`."""
        if not self.unread:
            raise AssertionError(f"no block is left for '{heading}'")
        block = self.unread.pop(0)
        if (block.heading, block.language) != (heading, language):
            raise AssertionError(f"no test runs this, which comes before '{heading}': {block}")
        return block.text

    def excuse(self, heading: str, reason: str) -> None:
        """Passes over the next block, which no quick test can run."""
        print(f"not run, since {reason}:\n{self.take(heading)}")

    def run(self, heading: str, cwd: str | Path = ".", expect: int = 0) -> str:
        return self.shell(self.take(heading), cwd, expect)

    def shell(self, script: str, cwd: str | Path = ".", expect: int = 0) -> str:
        """Runs commands up to the first failure, and returns what they print.

        `wire` then holds what they sent over ssh.
        """
        for address in re.findall(r"\w+://\S*", script):
            if not address.startswith(tuple(self._stand_ins)):
                raise AssertionError(f"{address} has no local stand-in")
        for example, local in self._stand_ins.items():
            script = script.replace(example, local)
        self.wire.take()
        done = self.box.run("bash", "-euo", "pipefail", "-c", script, cwd=cwd, expect=expect)
        return (done.stdout + done.stderr).decode()
