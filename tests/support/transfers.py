"""The situations in which git sends a large, slightly changed blob whole."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

from tests.support.samples import edit
from tests.support.sandbox import Sandbox

EDITS = 10

SERVER = "server.git"
AUTHOR = "author"
READER = "reader"


def commit(box: Sandbox, repository: str, files: dict[str, bytes | None], *options: str) -> None:
    """Commits the files. None deletes one."""
    for name, content in files.items():
        if content is None:
            (box.root / repository / name).unlink()
        else:
            box.write(f"{repository}/{name}", content)
    box.git(repository, "add", "--all")
    box.git(repository, "commit", "--quiet", "--allow-empty", "--message=change", *options)


def expect_blob(box: Sandbox, repository: str, name: str, content: bytes) -> None:
    found = box.run("git", "cat-file", "blob", name, cwd=repository, env={"GIT_NO_LAZY_FETCH": "1"})
    if found.stdout != content:
        raise AssertionError(f"{name} in {repository} has the wrong content")


@dataclass(frozen=True)
class Step:
    """A git command, and where the new version must be after it."""

    direction: str
    repository: str
    command: tuple[str, ...]
    receiver: str
    name: str


def _push(path: str = "data.bin") -> Step:
    return Step("push", AUTHOR, ("push", "--force", "origin", "HEAD:main"), SERVER, f"main:{path}")


def _fetch(path: str = "data.bin") -> Step:
    return Step("fetch", READER, ("fetch", "origin"), READER, f"origin/main:{path}")


class Situations:
    """Each method goes on from three repositories that hold `old`, and gives the steps to take."""

    def __init__(self, box: Sandbox, old: bytes) -> None:
        self.box = box
        self.old = old
        self.new = edit(old, EDITS)
        box.git(".", "init", "--quiet", "--bare", SERVER)
        box.git(SERVER, "config", "uploadpack.allowFilter", "true")
        box.git(".", "clone", "--quiet", SERVER, AUTHOR)
        commit(box, AUTHOR, {"data.bin": old, "README": b"small"})
        self._publish()
        self._clone(READER)

    def ordinary(self) -> list[Step]:
        commit(self.box, AUTHOR, {"data.bin": self.new})
        return [_push(), _fetch()]

    def over_threshold(self) -> list[Step]:
        for repository in (AUTHOR, SERVER):
            self.box.git(repository, "config", "core.bigFileThreshold", str(len(self.old) // 2))
        return self.ordinary()

    def no_delta_attribute(self) -> list[Step]:
        for directory in (f"{AUTHOR}/.git", SERVER):
            self.box.write(f"{directory}/info/attributes", b"*.bin -delta\n")
        return self.ordinary()

    def renamed(self) -> list[Step]:
        commit(self.box, AUTHOR, {"data.bin": None, "assets/model.dat": self.new})
        return [_push("assets/model.dat"), _fetch("assets/model.dat")]

    def versioned_name(self) -> list[Step]:
        commit(self.box, AUTHOR, {"data.bin": None, "app-1.0.bin": self.old})
        self._publish()
        self.box.git(READER, "pull", "--quiet")
        commit(self.box, AUTHOR, {"app-1.1.bin": self.new})
        return [_push("app-1.1.bin"), _fetch("app-1.1.bin")]

    def amended(self) -> list[Step]:
        commit(self.box, AUTHOR, {"data.bin": self.new}, "--amend")
        return [_push(), _fetch()]

    def orphan_snapshot(self) -> list[Step]:
        self.box.git(AUTHOR, "checkout", "--quiet", "--orphan", "snapshot")
        return self.ordinary()

    def bitmaps(self) -> list[Step]:
        """git stores the longer version whole, and with bitmaps sends what it has stored."""
        edited = (edit(self.old, EDITS, seed) for seed in itertools.count())
        self.new = next(new for new in edited if len(new) > len(self.old))
        self.ordinary()
        self.box.git(AUTHOR, "repack", "-adbq")
        self.box.git(".", "clone", "--quiet", "--bare", "--no-local", AUTHOR, "packed.git")
        self.box.git("packed.git", "gc", "--quiet")
        self.box.git(READER, "remote", "set-url", "origin", str(self.box.root / "packed.git"))
        return [_push(), _fetch()]

    def pruned_server(self) -> list[Step]:
        self.amended()
        self._publish()
        self.box.git(SERVER, "gc", "--quiet", "--prune=now")
        return [_fetch()]

    def blobless_checkout(self) -> list[Step]:
        self._clone("blobless", "--filter=blob:none")
        self.ordinary()
        self._publish()
        self.box.git("blobless", "fetch", "--quiet")
        return [Step("fetch", "blobless", ("checkout", "origin/main"), "blobless", "HEAD:data.bin")]

    def unknown_tip(self) -> list[Step]:
        commit(self.box, READER, {"data.bin": edit(self.old, 1, seed=1)})
        self.box.git(READER, "push", "--quiet")
        self.ordinary()
        return [_push()]

    def reach_through(self, url_of: Callable[[str], str]) -> None:
        """Changes every clone's remote from a path to `url_of` that path."""
        for clone in self.box.root.glob("*/.git"):
            path = self.box.git(clone, "remote", "get-url", "origin").removeprefix("file://")
            self.box.git(clone, "remote", "set-url", "origin", url_of(path))

    def _publish(self) -> None:
        self.box.git(AUTHOR, "push", "--quiet", "--force", "origin", "HEAD:main")

    def _clone(self, name: str, *options: str) -> None:
        self.box.git(".", "clone", "--quiet", *options, f"file://{self.box.root / SERVER}", name)


Situation = Callable[[Situations], list[Step]]

SITUATIONS: dict[str, Situation] = {
    "Over `core.bigFileThreshold`": Situations.over_threshold,
    "The `-delta` attribute": Situations.no_delta_attribute,
    "Renamed and moved": Situations.renamed,
    "A versioned name": Situations.versioned_name,
    "An amended commit": Situations.amended,
    "An orphan snapshot": Situations.orphan_snapshot,
    "The sender has bitmaps": Situations.bitmaps,
    "The server was force-pushed and pruned": Situations.pruned_server,
    "A blobless clone checks it out": Situations.blobless_checkout,
    "The server's tip is unknown to the pusher": Situations.unknown_tip,
}
