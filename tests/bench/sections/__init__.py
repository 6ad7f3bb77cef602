"""The sections of the benchmark. To add one, write a module here and list it in NAMES."""

import importlib
from typing import Protocol, cast

from tests.bench.report import Report
from tests.support.sandbox import Sandbox

# In the order of the page.
NAMES = (
    "projects",
    "histories",
    "filter",
    "studio",
    "migrate",
    "helper",
    "overhead",
    "lfs",
    "sync",
    "against",
    "inside",
    "folders",
    "static",
    "network",
    "edits",
    "speed",
    "scaling",
    "paper",
)


class Section(Protocol):
    """What each module defines."""

    TITLE: str

    def measure(self, report: Report, box: Sandbox) -> None:
        """Fills `report` with targets, method and figures. `box` is new, and on the disk."""


def load(name: str) -> Section:
    return cast(Section, importlib.import_module(f"{__name__}.{name}"))
