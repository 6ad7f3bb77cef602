import pytest

from tests.support import gitea as server
from tests.support.programs import find_program


@pytest.fixture(scope="session")
def running_gitea():
    with server.serve(find_program("gitea")) as running:
        yield running


@pytest.fixture
def gitea(running_gitea):
    yield running_gitea
    running_gitea.delete_all_repositories()
