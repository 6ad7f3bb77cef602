"""Whole histories: what the server holds, and what a clone and an import cost."""

import random
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tests.bench import peers
from tests.bench.measure import bytes_in, cpu_seconds
from tests.bench.pairs import releases
from tests.bench.report import Cell, Report
from tests.support import archives, repos
from tests.support.programs import release_2
from tests.support.sandbox import Sandbox

TITLE = "Whole histories"

_PLAIN, _LFS, _EARLIER = "plain git", "Git LFS", "release 2"
_EFFORTS = ("quick", "normal", "max")
_COMMITS = 60
_COPY_EVERY = 3

# The path and the content that each commit writes.
History = Iterator[tuple[str, bytes]]


@dataclass
class _Cost:
    size: int
    clone: float  # CPU seconds.
    converting: float = 0
    growth: float = 0  # `.git` after the clone, over its pack.


def measure(report: Report, box: Sandbox) -> None:
    documents = _measure_history(box, "documents", _documents())
    packages = _measure_history(box, "packages", (("a.tgz", r.read_bytes()) for r in releases()))
    ours, earlier = documents["normal"], documents[_EARLIER]
    for work, share, limit in (
        ("bytes, `normal`", ours.size / earlier.size, 0.7),
        ("bytes, `max`", documents["max"].size / earlier.size, 0.4),
        ("CPU time of a clone", ours.clone / earlier.clone, 0.333),
        ("CPU time of the import", ours.converting / earlier.converting, 0.5),
    ):
        report.at_most(f"Documents: {work}", share, limit, "of release 2's")
    report.at_most("Documents: `.git` after the clone", ours.growth, 1.25, "times its pack")
    share = packages["normal"].size / packages[_EARLIER].size
    report.at_most("Packages: bytes, `normal`", share, 1, "of release 2's")
    report.text(
        f"""*Documents* is a generated history of {_COMMITS} commits to a zip of 2 MB of XML, like a
        Word file. Each commit rewrites or adds 30 paragraphs and renumbers 300, and every third
        is saved under a new name. *Packages* is twenty real releases of the npm package
        caniuse-db, as one `.tgz`. Each is committed to plain git, and converted by `migrate import`
        with each `docex.effort`. The size is that of a bare clone's pack, or of the LFS objects.
        Times are CPU seconds of all processes. A clone is over `file://`, and is the best of three.
        {peers.versions(box, "git", "git-lfs")}"""
    )
    rows: list[tuple[Cell, ...]] = [
        (f"{name}, {tool}", cost.size, cost.clone, cost.converting or "")
        for name, costs in (("Documents", documents), ("Packages", packages))
        for tool, cost in costs.items()
    ]
    report.table(("History", "Bytes", "Clone", "Import"), rows)


def _documents() -> History:
    chance = random.Random(1)
    words = archives.prose(100_000).decode().split()

    def paragraph() -> tuple[int, str]:
        runs = (" ".join(chance.choices(words, k=chance.randint(1, 9))) for _ in range(3))
        style = f'<w:r><w:rPr><w:rStyle w:val="S{chance.randrange(9)}"/></w:rPr>'
        return chance.randrange(200), "".join(f"{style}<w:t>{run}</w:t></w:r>" for run in runs)

    paragraphs = [paragraph() for _ in range(6500)]
    for commit in range(_COMMITS):
        for _ in range(30):
            place = chance.randrange(len(paragraphs))
            paragraphs[place:place + chance.randrange(2)] = [paragraph()]
        for place in chance.sample(range(len(paragraphs)), 300):
            paragraphs[place] = (200 + commit, paragraphs[place][1])
        xml = "".join(f'<w:p w:rsid="{n * 7919:08X}">{runs}</w:p>' for n, runs in paragraphs)
        document = archives.zip_of({"word/document.xml": xml.encode()})
        yield f"drafts/{commit}.docx" if commit % _COPY_EVERY == 0 else "current.docx", document


def _measure_history(parent: Sandbox, name: str, history: History) -> dict[str, _Cost]:
    home = Sandbox(parent.root / name)
    home.git(".", "init", "work")
    work = repos.Repo(home, "work")
    for path, content in history:
        work.commit(content, path)
    tools = (*_EFFORTS, _EARLIER, _PLAIN, _LFS)
    return {tool: _measure_tool(Sandbox(home.root / tool), tool, work.path) for tool in tools}


def _measure_tool(box: Sandbox, tool: str, original: Path) -> _Cost:
    if tool == _EARLIER:
        box.env["PATH"] = f"{release_2()}:{box.env['PATH']}"
    box.git(".", "clone", "--bare", "--no-local", original, "server.git")
    converting = 0.0
    if tool != _PLAIN:
        command = "lfs" if tool == _LFS else "docex"
        box.git(".", command, "install")
        box.git("server.git", "config", "docex.effort", tool if tool in _EFFORTS else "normal")
        convert = ("migrate", "import", "--everything", "--yes", "--include=*.docx,*.tgz")
        converting = cpu_seconds(lambda: box.git("server.git", command, *convert))
    url = (box.root / "server.git").as_uri()
    box.git(".", "clone", "--bare", url, "packed.git")
    size = bytes_in(box.root / ("server.git/lfs/objects" if tool == _LFS else "packed.git/objects"))
    if tool != _LFS:
        url = (box.root / "packed.git").as_uri()
    clones = []
    for _ in range(3):
        shutil.rmtree(box.root / "clone", ignore_errors=True)
        clones.append(cpu_seconds(lambda: box.git(".", "clone", url, "clone")))
    box.run("diff", "-r", "--exclude=.git*", original, "clone")
    growth = bytes_in(box.root / "clone/.git") / bytes_in(box.root / "clone/.git/objects/pack")
    shutil.rmtree(box.root)
    return _Cost(size, min(clones), converting, growth)
