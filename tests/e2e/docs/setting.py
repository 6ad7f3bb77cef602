"""What the tests of the guides start from."""

from tests.support import repos
from tests.support.samples import KIB, versions

V = versions(4, size=256 * KIB)
# More than an edit costs with git's own talk, and far less than the file.
SMALL = 16 * KIB


def hosted_project(box):
    """An empty host:project.git, and a clone of it."""
    server = repos.bare(box, "host/project.git")
    return server, server.clone("work", url="host:project.git")


def sent_by(reader, repository, *command):
    reader.wire.take()
    repository.git(*command)
    return reader.wire.take_bytes()
