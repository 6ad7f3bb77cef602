import shutil

import pytest

from tests.support import repos
from tests.support.sandbox import Sandbox
from tests.support.wire import Wire


@pytest.fixture
def box(tmp_path):
    yield Sandbox(tmp_path)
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
