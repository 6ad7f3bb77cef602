import shutil

import pytest

from tests.support.sandbox import Sandbox


@pytest.fixture
def box(tmp_path):
    yield Sandbox(tmp_path)
    shutil.rmtree(tmp_path, ignore_errors=True)
