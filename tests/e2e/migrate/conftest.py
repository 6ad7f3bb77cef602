import pytest

from tests.e2e.migrate.stories import make_history, start


@pytest.fixture
def plain(box, remote):
    work = start(box, remote)
    make_history(work)
    return work


@pytest.fixture
def lfs(box, remote):
    box.git(".", "lfs", "install", "--skip-repo")
    work = start(box, remote)
    work.git("lfs", "install", "--local")
    work.git("lfs", "track", "*.bin")
    make_history(work)
    work.git("push", "--all")
    work.git("push", "--tags")
    return work


@pytest.fixture
def empty(box, remote):
    """A repository with no commit, for a user who has both docex and Git LFS."""
    box.git(".", "lfs", "install", "--skip-repo")
    return start(box, remote)
