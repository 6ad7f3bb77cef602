"""`git docex fsck` and `check` do not pass while a file is lost, or is not what it should be."""

import pytest

from tests.support.repos import FILE, NO_DOCEX
from tests.support.samples import versions
from tests.support.sandbox import OBEYING_MODES

V = versions(3, 12_000)
POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:%s\nsize 12000\n" % (b"5" * 64)


@pytest.fixture
def work(work, remote):
    remote.git("config", "uploadpack.allowFilter", "true")
    work.commit(V[0])
    work.git("push")
    return work


def commit_without_docex(repo, content, name):
    repo.write(content, name)
    repo.git(*NO_DOCEX, "add", name)
    repo.git(*NO_DOCEX, "commit", "-m", "without docex")


def lose(repo, name):
    blob = repo.git("rev-parse", name)
    (repo.path / ".git/objects" / blob[:2] / blob[2:]).unlink()
    return blob


@pytest.mark.parametrize("name", [f"@:{FILE}", "@~:dir/old.bin", "@~:dir", "@:notes.md"])
def test_fsck_fails_on_a_lost_object(work, name):
    work.commit(V[1], "dir/old.bin")
    work.git("rm", "-r", "dir")
    work.write(b"text", "notes.md")
    work.commit(V[2])
    blob = lose(work, name)
    said = work.says("docex", "fsck", expect=1)
    assert blob in said and (name.endswith("dir") or name.split(":")[1] in said)


@pytest.mark.parametrize("harm", ["lost", "cut short"])
def test_both_fail_on_a_current_file_that_is_harmed(work, harm):
    work.commit(b"text", "notes.md")
    blob = work.git("rev-parse", f"HEAD:{FILE}")
    path = work.path / ".git/objects" / blob[:2] / blob[2:]
    start = path.read_bytes()[:3000]
    path.unlink()
    if harm == "cut short":
        path.write_bytes(start)
    for command in ("check", "fsck"):
        assert FILE in work.says("docex", command, expect=1)


@pytest.mark.parametrize("command", ["check", "fsck"])
def test_a_partial_clone_says_what_it_has_not_seen(work, remote, command):
    commit_without_docex(work, POINTER, "art.bin")
    work.git("push")
    ci = remote.clone("ci", "--filter=blob:none", "--no-checkout")
    assert "not looked at 2 tracked files" in ci.says("docex", command)
    assert "art.bin" in ci.says("docex", command, "--strict", expect=1)


def test_a_partial_clone_may_lack_only_what_its_remote_has(work, remote):
    work.commit(V[1], "gone.bin")
    work.git("rm", "gone.bin")
    work.commit_all()
    work.git("push")
    clone = remote.clone("clone", "--filter=blob:none")
    clone.commit(V[2])
    clone.git("docex", "fsck")
    assert lose(clone, f"HEAD:{FILE}") in clone.says("docex", "fsck", expect=1)


@pytest.mark.parametrize(
    "pointer",
    [
        POINTER,
        POINTER.replace(b"\n", b"\r\n"),
        b"\n" + POINTER.strip(),
        POINTER.replace(b"https://git-lfs.github.com/spec/v1", b"http://git-media.io/v/2"),
    ],
    ids=["canonical", "CR LF", "blanks", "alpha"],
)
@pytest.mark.parametrize("stored", [False, True])
def test_a_pointer_at_a_tracked_path_fails(work, pointer, stored):
    work.run("lfs", "pointer", "--check", "--stdin", stdin=pointer)
    work.commit(pointer, "untracked.dat")
    work.git("docex", "check", "--strict")
    if stored:
        work.commit(pointer, "art.bin")
    else:
        commit_without_docex(work, pointer, "art.bin")
    for command in ("check", "fsck"):
        said = work.says("docex", command, expect=1)
        assert "art.bin" in said and "Git LFS pointer" in said and "untracked.dat" not in said


@pytest.mark.parametrize("tracker, other", [("main", "topic"), ("topic", "main")])
@pytest.mark.parametrize("where", ["server", "blobless"])
def test_check_judges_what_the_merge_would_track(work, remote, tracker, other, where):
    """One side starts to track the path, and the other adds a pointer there."""
    work.git("branch", "topic")
    work.git("switch", other)
    work.commit(POINTER, "art.png")
    work.git("switch", tracker)
    work.git("docex", "track", "*.png")
    work.commit_all()
    work.git("push", "origin", "main", "topic")
    ci = remote if where == "server" else remote.clone("ci", "--filter=blob:none", "--no-checkout")
    topic = work.git("rev-parse", "topic")
    assert "art.png" in ci.says("docex", "check", topic, expect=1)


def test_a_branch_may_hand_a_path_to_git_lfs(work):
    work.git("docex", "untrack", "*.bin")
    work.commit(POINTER)
    work.git("docex", "check", "--strict")


@pytest.mark.parametrize("command", ["check", "fsck"])
@pytest.mark.parametrize("where", ["clone", "server"])
def test_a_file_committed_without_docex_is_named(box, work, remote, command, where):
    for name, content in {"empty.bin": b"", "readme": b"text", "dir/plain.bin": V[1]}.items():
        commit_without_docex(work, content, name)
    work.git("push")
    repo = work if where == "clone" else remote
    for options, code in (((), 0), (("--strict",), 1)):
        words = *OBEYING_MODES, "git", "docex", command, *options
        with box.read_only(remote.path):
            said = box.run(*words, cwd=repo.path, expect=code).stderr.decode()
        assert "1 tracked file" in said and "'dir/plain.bin'" in said and "docex detach" in said
    work.git("docex", "detach", "dir/plain.bin")
    work.commit_all()
    work.git("push")
    assert repo.says("docex", command, "--strict") == ""
