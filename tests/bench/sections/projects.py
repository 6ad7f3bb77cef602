"""The large files of two public projects, with their whole histories."""

import os
from pathlib import Path

from tests.bench import history, peers
from tests.bench.report import Report
from tests.support.sandbox import Sandbox

TITLE = "Whole histories: two real projects"

# Names a folder with a git bundle or a repository for each. The files are not ours to commit.
FOLDER_VARIABLE = "DOCEX_BENCH_PROJECTS"
_PROJECTS = ("specification", "hardware")


def measure(report: Report, box: Sandbox) -> None:
    tools = (*history.PEERS, history.DOCEX, "docex, max")
    costs = {name: history.measure(box, _plain_clone(box, name), tools) for name in _PROJECTS}
    report.text(
        f"""*specification* is the 294 versions of the Word files in oasis-tcs/sarif-spec, up to
        commit b5620e5. *hardware* is 130 versions of the PDF, STEP, spreadsheet and picture files
        in OLIMEX/ESP32-POE. Each history holds only those files. To repeat this, put the two in a
        folder, as git bundles or repositories named `specification.bundle` and `hardware.bundle`,
        and name the folder in `{FOLDER_VARIABLE}`."""
    )
    report.text(f"{history.METHOD} {peers.versions(box, 'git', 'git-lfs')}")
    history.show(report, costs)


def _plain_clone(box: Sandbox, name: str) -> Path:
    source = Path(os.environ[FOLDER_VARIABLE]).resolve() / f"{name}.bundle"
    box.git(".", "docex", "install")
    box.git(".", "clone", "--bare", source, f"{name}.git")
    box.git(f"{name}.git", "docex", "migrate", "export", "--everything", "--yes")
    box.git(".", "clone", "--no-local", f"{name}.git", name)
    return box.root / name
