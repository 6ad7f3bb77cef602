import pytest

from tests.support import gitea as server
from tests.support.programs import find_program


@pytest.fixture(scope="session")
def running_gitea():
    program = find_program("gitea")
    if program is None:
        pytest.skip("needs gitea on PATH, or micromamba to install it from conda-forge")
    with server.serve(program) as running:
        yield running


@pytest.fixture
def gitea(running_gitea):
    yield running_gitea
    running_gitea.delete_all_repositories()
