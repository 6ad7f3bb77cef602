"""Locks on tracked files, with Gitea's own lock service."""

from tests.support.repos import FILE, Repo
from tests.support.samples import versions

V = versions(4)
PROJECT = "owner/project"


def test_a_lock_holds_off_everyone_but_its_owner(box, gitea):
    box.git(".", "docex", "install")
    gitea.api("owner", "POST", "/user/repos", name="project")
    gitea.api("owner", "PUT", f"/repos/{PROJECT}/collaborators/contributor", permission="write")

    def clone(user):
        box.git(".", "clone", gitea.url(PROJECT, user), user)
        return Repo(box, user)

    owner = clone("owner")
    owner.git("docex", "track", "--lockable", "*.bin")
    owner.commit(V[0])
    owner.git("push", "origin", "main")
    owner.git("lfs", "lock", FILE)

    other = clone("contributor")
    other.commit(V[1], "free.bin")
    other.git("push", "origin", "HEAD:topic")
    other.commit(V[2])
    assert f"{FILE} (locked by owner)" in other.says("push", "origin", "HEAD:topic", expect=1)

    owner.commit(V[3])
    owner.git("push", "origin", "main")
    owner.git("lfs", "unlock", FILE)
    other.git("push", "origin", "HEAD:topic")

    other.git("lfs", "install", "--local")
    other.git("checkout", "HEAD~")
    assert other.read() == V[0] and (other.path / FILE).stat().st_mode & 0o222 == 0
