"""Two versions of a folder with every kind of change, and the commands that update one."""

from collections.abc import Sequence
from pathlib import Path

from tests.support.folders import Link, Program, Tree, read_tree, write_tree
from tests.support.samples import KIB, edit, random_bytes
from tests.support.sandbox import Argument, Sandbox

PLAIN = {f"lib/{n % 7}/file{n}": random_bytes(3 * KIB, n) for n in range(300)}
BIG = random_bytes(200 * KIB, 1000)
OLD: Tree = {
    **PLAIN,
    "big": BIG,
    "bin/run": Program(b"#!/bin/sh\n"),
    "bin/was a program": Program(b"text"),
    "becomes a folder": b"x",
    "becomes a file/inner": b"y",
    "becomes a link": None,
    "was a link": Link("lib"),
    "gone/deep/file": b"gone",
    "link": Link("big"),
    "logs": None,
}
NEW: Tree = {
    **PLAIN,
    "lib/1/file1": edit(PLAIN["lib/1/file1"], 2),
    "big": edit(BIG, 3),
    "bin/run": Program(b"#!/bin/sh\nexit\n"),
    "bin/was a program": b"text",
    "becomes a folder/inner": Program(b"x"),
    "becomes a file": b"y",
    "becomes a link": Link("/nowhere"),
    "was a link/0/file0": b"not through the link",
    "link": Link("../outside"),
    "logs": None,
    "new/empty": None,
    "odd \\ \n\udcff*": b"",
}


def summarize(box: Sandbox, old: Tree, new: Tree, *sizing: Argument) -> int:
    """Also leaves a copy of the old folder as `mine`."""
    for name, entries in (("old", old), ("new", new), ("mine", old)):
        write_tree(box.root / name, entries)
    box.run("docex", "summarize", "new/", *(sizing or ("--against", "old")), "-o", "update.dx")
    return len(box.read("update.dx"))


def apply(box: Sandbox, output: str = "mine", expect: int = 0, before: Sequence[str] = ()) -> str:
    command = [*before, "docex", "apply", "mine/", "update.dx", "-o", output]
    return box.run(*command, expect=expect).stderr.decode()


def tree(box: Sandbox, name: str = "mine") -> Tree:
    return read_tree(box.root / name)


def hidden(box: Sandbox) -> list[Path]:
    return list(box.root.rglob(".docex*"))
