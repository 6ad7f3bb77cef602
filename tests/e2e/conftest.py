import os
import shutil
import signal

import pytest

from tests.support import repos
from tests.support.machines import chosen_sandbox
from tests.support.wire import Wire

# A shell starts a background job with SIGINT ignored, which the programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_assertrepr_compare(op, left, right):
    """pytest's own diff of two large files takes minutes, and buries the failure."""
    large = all(isinstance(side, bytes) and len(side) > 4096 for side in (left, right))
    if op != "==" or not large:
        return None
    same = len(os.path.commonprefix([left, right]))
    return [f"{len(left)} bytes == {len(right)} bytes", f"they differ from byte {same} on"]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.skipped and os.environ.get("DOCEX_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"DOCEX_NO_SKIPS is set, and this cannot run. {report.longrepr[-1]}"


@pytest.fixture
def box(tmp_path):
    yield chosen_sandbox(tmp_path)
    shutil.rmtree(tmp_path, ignore_errors=True)


@pytest.fixture
def wire(box):
    return Wire(box.root / "wire.log")


@pytest.fixture
def remote(box):
    return repos.bare(box)


@pytest.fixture
def work(box, remote):
    return repos.project(box, remote)
