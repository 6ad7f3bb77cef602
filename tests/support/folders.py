"""Folders as dictionaries, for the end-to-end tests and the benchmark."""

import os
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Link:
    target: str


@dataclass(frozen=True)
class Program:
    content: bytes


# By path. None is an empty folder.
Tree = dict[str, bytes | Link | Program | None]


def write_tree(root: Path, tree: Tree) -> Path:
    root.mkdir(parents=True, exist_ok=True)
    for name, entry in tree.items():
        path = root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if entry is None:
            path.mkdir(exist_ok=True)
        elif isinstance(entry, Link):
            path.symlink_to(entry.target)
        elif isinstance(entry, Program):
            path.write_bytes(entry.content)
            path.chmod(0o755)
        else:
            path.write_bytes(entry)
    return root


def read_tree(root: Path) -> Tree:
    tree: Tree = {}
    for path in root.iterdir():
        if path.is_symlink():
            tree[path.name] = Link(os.readlink(path))
        elif path.is_dir():
            inside = {f"{path.name}/{name}": entry for name, entry in read_tree(path).items()}
            tree |= inside or {path.name: None}
        else:
            content = path.read_bytes()
            tree[path.name] = Program(content) if path.stat().st_mode & 0o100 else content
    return tree
