"""Whole histories of released files, and of a generated document."""

import random
from collections.abc import Iterator

from tests.bench import history, peers
from tests.bench.history import DOCEX, EARLIER, EFFORTS, PEERS
from tests.bench.pairs import releases
from tests.bench.report import Report
from tests.support import archives
from tests.support.sandbox import Sandbox

TITLE = "Whole histories: releases and documents"

_COMMITS = 60
_COPY_EVERY = 3


def measure(report: Report, box: Sandbox) -> None:
    every = (*PEERS, *EFFORTS, EARLIER)
    costs = {}
    for name in ("data-tgz", "program", "font"):
        tools = every if name == "data-tgz" else (*PEERS, DOCEX)
        versions = ((name, release.read_bytes()) for release in releases(name))
        costs[name] = history.measure(box, history.committed(box, name, versions), tools)
    generated = history.committed(box, "documents", _documents())
    documents = costs["documents"] = history.measure(box, generated, every)

    ours, earlier = documents[DOCEX], documents[EARLIER]
    with report.unpublished():
        for work, share, limit in (
            ("documents: bytes", ours.size / earlier.size, 0.7),
            ("documents: bytes, `max`", documents["docex, max"].size / earlier.size, 0.4),
            ("documents: CPU time of a clone", ours.clone / earlier.clone, 0.333),
            ("documents: CPU time of the import", ours.converting / earlier.converting, 0.5),
            ("data-tgz: bytes", costs["data-tgz"][DOCEX].size / costs["data-tgz"][EARLIER].size, 1),
        ):
            report.at_most(work, share, limit, f"of {EARLIER}'s")
        report.at_most("documents: `.git` after the clone", ours.growth, 1.25, "times its pack")
    report.text(
        f"""Three histories are one file from successive releases of an npm package, pinned in
        tests/bench/releases.tsv. *data-tgz* is 20 releases of caniuse-db, as a `.tgz`. *program* is
        10 of esbuild's Linux executable, and *font* is 10 of a Material Symbols `.woff2`.
        *documents* is generated: {_COMMITS} commits to a zip of 2 MB of XML, like a Word file. Each
        commit rewrites or adds 30 paragraphs and renumbers 300, and every third is saved under a
        new name. `quick` and `max` are values of `docex.effort`."""
    )
    report.text(f"{history.METHOD} {peers.versions(box, 'git', 'git-lfs')}")
    history.show(report, costs)


def _documents() -> Iterator[tuple[str, bytes]]:
    """The path and the content that each commit writes."""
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
