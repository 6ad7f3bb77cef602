"""What a whole history costs with each tool: on the server, to convert, and to clone."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.bench.measure import bytes_in, cpu_seconds
from tests.bench.report import Report
from tests.support import repos
from tests.support.programs import docex_1_1
from tests.support.sandbox import Sandbox

PLAIN, LFS, DOCEX, EARLIER = "plain git", "Git LFS", "docex", "docex 1.1"
PEERS = (PLAIN, LFS)
# DOCEX has the default effort.
EFFORTS = {"docex, quick": "quick", DOCEX: "normal", "docex, max": "max"}

METHOD = """Each history is converted from plain git by `migrate import`. The size is that of a bare
    clone's pack, or of the LFS objects. Times are CPU seconds of all processes. A clone is over
    `file://`, where bytes cost nothing and Git LFS makes hard links, and is the best of three."""


@dataclass
class Cost:
    size: int
    clone: float  # CPU seconds.
    converting: float = 0
    growth: float = 0  # `.git` after the clone, over its pack.


def committed(box: Sandbox, name: str, versions: Iterable[tuple[str, bytes]]) -> Path:
    """A plain repository with one commit for each path and content."""
    box.git(".", "init", name)
    work = repos.Repo(box, name)
    for path, content in versions:
        work.commit(content, path)
    return work.path


def measure(box: Sandbox, original: Path, tools: Sequence[str]) -> dict[str, Cost]:
    """Each tool takes every file of the plain work tree `original`."""
    return {tool: _measure_tool(Sandbox(box.root / "trial"), tool, original) for tool in tools}


def show(report: Report, costs: Mapping[str, Mapping[str, Cost]]) -> None:
    report.table(
        ("History", "Stored by", "Bytes", "Clone", "Import"),
        [
            (name, tool, cost.size, cost.clone, cost.converting or "")
            for name, tools in costs.items()
            for tool, cost in tools.items()
            if tool != EARLIER
        ],
    )


def _measure_tool(box: Sandbox, tool: str, original: Path) -> Cost:
    if tool == EARLIER:
        box.env["PATH"] = f"{docex_1_1()}:{box.env['PATH']}"
    box.git(".", "clone", "--bare", "--no-local", original, "server.git")
    converting = 0.0
    if tool != PLAIN:
        command = "lfs" if tool == LFS else "docex"
        box.git(".", command, "install")
        box.git("server.git", "config", "docex.effort", EFFORTS.get(tool, "normal"))
        convert = ("migrate", "import", "--everything", "--yes", "--include=*")
        converting = cpu_seconds(lambda: box.git("server.git", command, *convert))
    url = (box.root / "server.git").as_uri()
    box.git(".", "clone", "--bare", url, "packed.git")
    size = bytes_in(box.root / ("server.git/lfs/objects" if tool == LFS else "packed.git/objects"))
    if tool != LFS:
        url = (box.root / "packed.git").as_uri()
    clones = []
    for _ in range(3):
        shutil.rmtree(box.root / "clone", ignore_errors=True)
        clones.append(cpu_seconds(lambda: box.git(".", "clone", url, "clone")))
    box.run("diff", "-r", "--exclude=.git*", original, "clone")
    growth = bytes_in(box.root / "clone/.git") / bytes_in(box.root / "clone/.git/objects/pack")
    shutil.rmtree(box.root)
    return Cost(size, min(clones), converting, growth)
