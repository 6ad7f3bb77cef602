"""docs/benchmarks.md, in which a run replaces only the sections that it measured."""

import os
import platform
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from tests.bench.report import CHART_FOLDER, Report, markdown_table

_MARKER = re.compile(r"^<!-- section: (\w+) -->\n", re.MULTILINE)

_INTRODUCTION = """\
# Benchmarks

docex beside its peers. `./dev bench` writes this page and the README's figures, and
`./dev bench SECTION...` rewrites only those sections.

The peers are the real programs, run on the same files in the same run. In each case the file that
docex rebuilds is compared with the original. Byte counts hardly depend on the machine. Times do, so
compare them only within a section, and measure on a machine that is otherwise idle.

Unless a section says otherwise, a generated file is seeded random bytes, and an edit is a one-byte
insertion, deletion or substitution at a random place. KB is 1,000 bytes and KiB is 1,024."""


def sections_of(page: str) -> dict[str, str]:
    parts = _MARKER.split(page)
    return {key: text.strip() for key, text in zip(parts[1::2], parts[2::2])}


def update(page: Path, order: Sequence[str], name: str, title: str, report: Report) -> None:
    """Puts `report` in `page` as section `name`, and its charts beside the page."""
    sections = sections_of(page.read_text(encoding="utf-8")) if page.exists() else {}
    footer = f"Measured by `./dev bench {name}` on {_machine()}."
    sections[name] = _wrap(f"## {title}\n\n{report.markdown()}\n\n{footer}")
    kept = {key: sections[key] for key in order if key in sections}

    charts = page.parent / CHART_FOLDER
    charts.mkdir(parents=True, exist_ok=True)
    for file_name, svg in report.charts.items():
        (charts / file_name).write_text(svg, encoding="utf-8")
    bodies = [f"<!-- section: {key} -->\n{text}" for key, text in kept.items()]
    page.write_text("\n\n".join([_INTRODUCTION, _contents(kept), *bodies]) + "\n", encoding="utf-8")


def _contents(sections: dict[str, str]) -> str:
    rows = []
    for name, text in sections.items():
        title = text.splitlines()[0].removeprefix("## ")
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        rows.append((f"[{title}](#{anchor})", f"`{name}`"))
    return markdown_table(("Subject", "Section"), rows)


def _wrap(markdown: str) -> str:
    return "\n".join(
        line
        if line.startswith(("|", "!", "#"))
        else textwrap.fill(line, 100, break_long_words=False, break_on_hyphens=False)
        for line in markdown.splitlines()
    )


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    model = re.search(r"^model name\s*: (.*)$", cpuinfo, re.MULTILINE)
    flags = set(cpuinfo.split())
    features = {"avx2": "AVX2", "avx512f": "AVX-512", "sha_ni": "SHA extensions"}
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return ", ".join(
        [
            f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}",
            *(label for flag, label in features.items() if flag in flags),
            f"{memory / 2**30:.0f} GiB of memory",
            platform.freedesktop_os_release()["PRETTY_NAME"],
        ]
    )
