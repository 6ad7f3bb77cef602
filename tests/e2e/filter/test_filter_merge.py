"""The diff and merge drivers."""

import hashlib
import random
import re

import pytest

from tests.support.repos import FILE, NO_DOCEX
from tests.support.samples import edit, random_bytes, versions
from tests.support.sandbox import git_is_at_least

TEXT = "notes.txt"
COMMANDS = ["merge", "merge -X renormalize", "rebase", "rebase --apply", "cherry-pick"]
LINES = [f"line {i} {random_bytes(8, i).hex()}\n" for i in range(2000)]


def text(**changes):
    return "".join(changes.get(f"n{i}", line) for i, line in enumerate(LINES)).encode()


def unlabelled(content):
    return re.sub(rb"(?m)^([<|>]{7,}) .*$", rb"\1", content)


def diverge(work, base, theirs, ours, name=TEXT):
    work.commit(base, name)
    work.git("checkout", "-b", "topic")
    work.commit(theirs, name)
    work.git("checkout", "main")
    work.commit(ours, name)


def test_diff_log_and_show_give_real_content(work):
    work.commit(text(), TEXT)
    work.write(text(n5="changed\n"), TEXT)
    change = f"-{LINES[5]}+changed\n"
    assert change in work.git("diff")
    work.commit_all()
    work.drop_cache()
    assert change in work.git("show", "HEAD") and change in work.git("log", "-p", "-1")
    assert work.git("blame", "-s", "-L6,6", "HEAD", "--", TEXT).endswith(" changed")
    assert work.run("cat-file", "--filters", f"HEAD~:{TEXT}").stdout == text()


@pytest.mark.main
def test_a_binary_diff_is_one_line_a_side(work):
    old, new = versions(2)
    work.commit(old)
    work.commit(new)
    digest = hashlib.sha256(new).hexdigest()
    assert f"+binary file of {len(new):,} bytes, SHA-256 {digest}" in work.git("show")


@pytest.mark.main
@pytest.mark.parametrize("command", COMMANDS)
def test_distant_lines_merge(work, remote, command):
    diverge(work, text(), text(n5="theirs\n"), text(n1900="ours\n"))
    work.git(*command.split(), "topic")
    assert work.is_clean() and work.info(TEXT)["form"] == "summary"
    work.git("branch", "-D", "topic")
    work.collect_garbage()
    work.git("push")
    assert remote.clone("clone").read(TEXT) == text(n5="theirs\n", n1900="ours\n")


def test_a_stash_merges_with_a_later_commit(work):
    work.commit(text(), TEXT)
    work.write(text(n5="stashed\n"), TEXT)
    work.git("stash")
    work.commit(text(n99="committed\n"), TEXT)
    work.git("stash", "pop")
    assert work.read(TEXT) == text(n5="stashed\n", n99="committed\n")


def test_a_text_conflict_has_markers(work):
    diverge(work, text(), text(n5="theirs\n"), text(n5="ours\n"))
    work.run("merge", "topic", expect=1)
    assert unlabelled(work.read(TEXT)) == text(n5="<<<<<<<\nours\n=======\ntheirs\n>>>>>>>\n")
    marked = text(n5="<<<<<<< ours\nours\n=======\ntheirs\n>>>>>>> theirs\n")
    work.git("checkout", "--theirs", TEXT)
    work.git("checkout", "--merge", TEXT)
    assert work.read(TEXT) == marked
    work.commit(text(n5="both\n"), TEXT)
    assert work.content("HEAD", TEXT) == text(n5="both\n") and work.is_clean()


@pytest.mark.main
def test_a_binary_conflict_leaves_real_versions(work):
    base = random_bytes(50_000)
    theirs, ours = edit(base, 2, 1), edit(base, 2, 2)
    diverge(work, base, theirs, ours, FILE)
    assert "--theirs" in work.says("merge", "topic", expect=1)
    assert work.read() == ours and work.git("status", "--porcelain") == f"UU {FILE}"
    for side, content in (("--theirs", theirs), ("--ours", ours), ("--theirs", theirs)):
        work.git("checkout", side, FILE)
        assert work.read() == content
    work.commit_all()
    assert work.blob() == work.blob("topic")


@pytest.mark.parametrize("detached", [0, 1])
def test_the_same_content_in_other_blobs_is_no_conflict(work, detached):
    first, *history = versions(3)
    work.commit(first)
    work.commit(history[0])
    work.git("checkout", "-b", "topic")
    work.commit(history[1])
    work.git("checkout", "main")
    work.write(history[detached])
    work.git("docex", "detach", FILE)
    work.commit_all()
    work.git("merge", "topic")
    assert work.read() == history[1] and work.is_clean()


def test_a_long_rebase_over_changing_blobs_stays_clean(work):
    work.commit(text(), TEXT)
    work.git("checkout", "-b", "topic")
    changes = {}
    for i in range(5):
        changes[f"n{100 * i + 100}"] = "topic\n"
        work.commit(text(**changes), TEXT)
        work.git("docex", "detach", TEXT)
        work.commit_all()
    work.git("checkout", "main")
    work.commit(text(n1="main\n"), TEXT)
    work.git("rebase", "main", "topic")
    assert work.read(TEXT) == text(n1="main\n", **changes) and work.is_clean()


def test_rerere_replays_a_resolution_as_content(work):
    work.git("config", "rerere.enabled", "true")
    diverge(work, text(), text(n5="theirs\n"), text(n5="ours\n"))
    work.run("merge", "topic", expect=1)
    work.commit(text(n5="both\n"), TEXT)
    work.git("reset", "--hard", "HEAD~")
    work.commit(text(n5="ours\n", n1900="later\n"), TEXT)
    assert "previous resolution" in work.says("merge", "topic", expect=1)
    assert work.read(TEXT) == text(n5="both\n", n1900="later\n")


@pytest.mark.parametrize("options", [(), NO_DOCEX], ids=["stored", "plain"])
def test_a_series_of_patches_merges(work, options):
    def commit(**changes):
        work.write(text(**changes), TEXT)
        work.git(*options, "add", TEXT)
        work.git(*options, "commit", "-m", "change")

    commit()
    work.git("checkout", "-b", "topic")
    commit(n5="theirs\n")
    work.git("checkout", "main")
    commit(n900="first\n")
    commit(n900="first\n", n1900="second\n")
    work.git("rebase", "--apply", "topic")
    assert work.read(TEXT) == text(n5="theirs\n", n900="first\n", n1900="second\n")
    assert work.is_clean()


# Each of these tests gives a plain twin the same history, so git itself says what is right.
TWIN = "plain.dat"
DOCEX_1_0_DRIVER = "git-docex merge-driver -- %O %A %B %L %P"


def commit_twins(work, content):
    work.write(content, TWIN)
    return work.commit(content, TEXT)


def assert_merged_alike(work, labels=True):
    states = {line[3:]: line[:2] for line in work.git("status", "--porcelain").splitlines()}
    assert states.get(TEXT) == states.get(TWIN)
    view = bytes if labels and git_is_at_least(2, 44) else unlabelled
    assert view(work.read(TEXT)) == view(work.read(TWIN))


@pytest.mark.parametrize(
    "setting",
    ["merge.conflictStyle=merge", "merge.conflictStyle=zdiff3", "diff.algorithm=myers"],
)
def test_repetitive_text_merges_as_in_plain_git(work, setting):
    """Among many equal lines, the way of aligning them decides what is a conflict."""
    chance = random.Random(1)
    words = ["a\n", "b\n", "c\n", "}\n", "}\n", "\n", "\n", "\n"]

    def changed(lines):
        lines = list(lines)
        for _ in range(3):
            at = chance.randrange(len(lines))
            lines[at:at + chance.randrange(3)] = chance.choices(words, k=chance.randrange(3))
        return lines

    bases = [chance.choices(words, k=20) for _ in range(12)]

    def commit(change):
        for number, base in enumerate(bases):
            content = "".join(change(base)).encode()
            work.write(content, f"{number}.txt")
            work.write(content, f"{number}.dat")
        work.commit_all()

    commit(list)
    work.git("checkout", "-b", "topic")
    commit(changed)
    work.git("checkout", "main")
    commit(changed)
    work.run("-c", setting, "merge", "topic", expect=1)
    view = bytes if git_is_at_least(2, 44) else unlabelled
    conflicts = work.git("diff", "--name-only", "--diff-filter=U").split()
    for number in range(len(bases)):
        assert view(work.read(f"{number}.txt")) == view(work.read(f"{number}.dat"))
        assert (f"{number}.txt" in conflicts) == (f"{number}.dat" in conflicts)


def cross(work, base, mine, other):
    """Two branches that each merged the other, and kept their own version."""
    commit_twins(work, base)
    work.git("checkout", "-b", "topic")
    theirs = commit_twins(work, other)
    work.git("checkout", "main")
    ours = commit_twins(work, mine)
    for branch, merged in (("topic", ours), ("main", theirs)):
        work.git("checkout", branch)
        work.git("merge", "--strategy=ours", merged)


@pytest.mark.main
@pytest.mark.parametrize("start", [b"", b"\0"], ids=["text", "binary"])
@pytest.mark.parametrize("setup", ["today's", "docex 1.0's", "long markers"])
def test_several_merge_bases_keep_a_conflict(work, start, setup):
    if setup != "today's":
        work.git("config", "merge.docex.driver", DOCEX_1_0_DRIVER)
    if setup == "long markers":
        work.write(b"* conflict-marker-size=20\n", ".git/info/attributes")
    work.git("config", "merge.conflictStyle", "diff3")
    cross(work, start + text(), start + text(n5="ours\n"), start + text(n5="theirs\n"))
    assert "unable" not in work.says("merge", "topic", expect=1)
    assert_merged_alike(work, labels=setup == "today's")


def test_a_merge_base_that_cannot_be_rebuilt_keeps_a_conflict(work):
    base, mine, other = (b"\0" + text(n5=line) for line in ("base\n", "ours\n", "theirs\n"))
    cross(work, base, mine, other)
    for branch in ("topic", "main"):
        work.git("checkout", branch)
        work.git("docex", "detach", TEXT)
        work.commit_all()
    first = work.git("rev-parse", f"HEAD~3:{TEXT}")
    work.drop_cache()
    # git has to find the first version, but docex cannot decode it.
    newer = work.blob("HEAD~3", TEXT).replace(b"\n\0\1", b"\n\0\x7f", 1)
    stand_in = work.run("hash-object", "-w", "--stdin", stdin=newer).stdout.decode().strip()
    objects = work.path / ".git/objects"
    (objects / stand_in[:2] / stand_in[2:]).replace(objects / first[:2] / first[2:])
    work.run("merge", "topic", expect=1)
    assert work.git("status", "--porcelain", TEXT) == f"UU {TEXT}" and work.read(TEXT) == mine


@pytest.mark.parametrize("added", [b"text\n", b"\0binary"])
def test_an_empty_file_added_beside_another(work, added):
    work.git("checkout", "-b", "topic")
    commit_twins(work, added)
    work.git("checkout", "main")
    commit_twins(work, b"")
    work.run("merge", "topic", expect=int(added.startswith(b"\0")))
    assert_merged_alike(work)
