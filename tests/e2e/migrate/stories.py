"""The histories that the tests of a migration start from, and what they check afterwards."""

from tests.support.repos import FILE, Repo
from tests.support.samples import versions

V = versions(5)
OTHER = versions(3, seed=1)
IMPORT = "docex", "migrate", "import"
EXPORT = "docex", "migrate", "export"
UNDO = "docex", "migrate", "undo"
LFS = "filter=lfs diff=lfs merge=lfs -text"
STORY = "--format=%an %ae %ad %cn %ce %cd %B%d"


def start(box, remote, *options):
    box.git(".", "docex", "install")
    box.git(".", "init", *options, "work")
    work = Repo(box, "work")
    work.git("remote", "add", "origin", remote.url)
    work.follow_origin()
    return work


def make_history(work):
    """A branch, a merge, a rename, a mode, a link, an empty file and two kinds of tag."""
    work.write(b"text\n", "docs/readme.md")
    work.write(b"", "empty.bin")
    (work.path / "link.bin").symlink_to(FILE)
    work.commit(V[0])
    work.git("tag", "-m", "the first", "v1")
    work.git("switch", "--create", "side")
    work.commit(OTHER[0], "art/b c.bin")
    (work.path / "art/b c.bin").chmod(0o755)
    work.commit(OTHER[1], "art/b c.bin")
    work.git("switch", "main")
    work.commit(V[1])
    work.git("tag", "light")
    work.git("merge", "--no-edit", "side")
    work.git("mv", FILE, "renamed.bin")
    work.commit(V[2], "renamed.bin")


FINAL = {"renamed.bin": V[2], "art/b c.bin": OTHER[1], "empty.bin": b""}


def refs(repo):
    return repo.git("for-each-ref")


def tips(repo):
    return repo.git("for-each-ref", "refs/heads", "refs/tags")


def story(repo):
    return repo.git("log", "--graph", "--topo-order", STORY, "--decorate-refs=refs/tags", "main")


def assert_holds(repo, files):
    assert {name: repo.read(name) for name in files} == files and repo.is_clean()


def filter_of(repo, name):
    return repo.git("check-attr", "filter", "--", name).split(": ")[-1]
