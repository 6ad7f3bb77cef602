"""The diff and merge drivers."""

import hashlib

import pytest

from tests.support.repos import FILE, NO_DOCEX
from tests.support.samples import edit, random_bytes, versions

TEXT = "notes.txt"
COMMANDS = ["merge", "merge -X renormalize", "rebase", "rebase --apply", "cherry-pick"]
LINES = [f"line {i} {random_bytes(8, i).hex()}\n" for i in range(2000)]


def text(**changes):
    return "".join(changes.get(f"n{i}", line) for i, line in enumerate(LINES)).encode()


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


def test_a_binary_diff_is_one_line_a_side(work):
    old, new = versions(2)
    work.commit(old)
    work.commit(new)
    digest = hashlib.sha256(new).hexdigest()
    assert f"+binary file of {len(new):,} bytes, SHA-256 {digest}" in work.git("show")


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
    marked = text(n5="<<<<<<< ours\nours\n=======\ntheirs\n>>>>>>> theirs\n")
    assert work.read(TEXT) == marked
    work.git("checkout", "--theirs", TEXT)
    work.git("checkout", "--merge", TEXT)
    assert work.read(TEXT) == marked
    work.commit(text(n5="both\n"), TEXT)
    assert work.content("HEAD", TEXT) == text(n5="both\n") and work.is_clean()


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
