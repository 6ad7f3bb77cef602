"""Runs sections of the benchmark, prints them and rewrites them in docs/benchmarks.md."""

import argparse
import os
import sys
import time
import traceback
from pathlib import Path

from tests.bench import document, readme, sections
from tests.bench.measure import sandbox
from tests.bench.report import Report, Target
from tests.bench.sections.projects import FOLDER_VARIABLE


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="SECTION", help=f"{', '.join(sections.NAMES)} (default: all)"
    )
    parser.add_argument(
        "--page",
        type=Path,
        default=readme.PAGE,
        help="the page to rewrite, to leave docs/ alone during a trial",
    )
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in sections.NAMES:
            parser.error(f"no section '{name}'; choose from {', '.join(sections.NAMES)}")
    return arguments


def _run_section(name: str, page: Path) -> Report:
    section = sections.load(name)
    print(f"## {section.TITLE}\n", flush=True)
    report = Report()
    start = time.monotonic()
    with sandbox() as box:
        section.measure(report, box)
    document.update(page, sections.NAMES, name, section.TITLE, report)
    took = f"({name} took {time.monotonic() - start:.0f} s)"
    print(report.markdown(), report.verdicts(), took, "", sep="\n\n", flush=True)
    return report


def main() -> int:
    """A missed target is a result. Only a section that cannot finish is a failure."""
    arguments = _parse_arguments()
    targets: list[Target] = []
    broken: list[str] = []
    names = arguments.names or list(sections.NAMES)
    if "projects" in names and FOLDER_VARIABLE not in os.environ:
        print(f"projects: left as it was, since {FOLDER_VARIABLE} is not set", file=sys.stderr)
        names.remove("projects")
        broken += ["projects"] * bool(arguments.names)
    for name in names:
        try:
            targets += _run_section(name, arguments.page).targets
        except Exception:  # The other sections are still worth having.
            traceback.print_exc()
            broken.append(name)
    if arguments.page == readme.PAGE:
        readme.update()
    missed = [target for target in targets if not target.met]
    for target in missed:
        print(f"missed: {target.work}: {target.measured}, wanted {target.wanted}")
    print(f"{len(targets) - len(missed)} of {len(targets)} targets met; see {arguments.page}")
    if broken:
        print(f"failed, and left as they were: {', '.join(broken)}", file=sys.stderr)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
