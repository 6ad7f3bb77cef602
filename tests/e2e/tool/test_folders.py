"""`docex summarize`, `apply` and `inspect` on folders."""

import gzip
import hashlib
import json
import os

import pytest

from tests.support import programs
from tests.support.archives import prose
from tests.support.folder_updates import BIG, NEW, OLD, PLAIN, apply, hidden, summarize, tree
from tests.support.folders import Link, Program, write_tree
from tests.support.samples import KIB, edit
from tests.support.sandbox import OBEYING_MODES, PROJECT

GOLDEN = PROJECT / "tests" / "golden" / "folder"
SIZINGS = [("--against", "old"), ("--edits", 30, "--bytes", 300), ("--budget", "20k")]


@pytest.mark.parametrize("sizing", [*SIZINGS, (), ("--scheme", "whole")], ids=str)
def test_a_new_folder_is_the_senders(box, sizing):
    summarize(box, OLD, NEW, *(sizing or ("--seed", 0)))
    apply(box, "out/")
    assert tree(box, "out") == NEW and tree(box) == OLD and not hidden(box)
    assert json.loads(box.run("docex", "inspect", "--json", "update.dx").stdout)["folder"]


def test_in_place_touches_only_what_changed_and_twice_does_no_harm(box):
    assert summarize(box, OLD, NEW) < 600
    unchanged, private = box.root / "mine/lib/0/file0", box.root / "mine/big"
    before = unchanged.stat()
    private.chmod(0o600)
    for _ in range(2):
        assert apply(box) == "" and tree(box) == NEW and not hidden(box)
    assert (unchanged.stat().st_ino, unchanged.stat().st_mtime) == (before.st_ino, before.st_mtime)
    assert private.stat().st_mode & 0o777 == 0o600
    shown = box.run("docex", "inspect", "update.dx").stdout.decode()
    assert "folder size" in shown and "the one old folder" in shown and "docex 1.2" in shown


def test_from_inside_the_folder_and_into_an_empty_one(box):
    summarize(box, OLD, NEW)
    (box.root / "empty").mkdir()
    apply(box, "empty")
    box.run("docex", "apply", ".", "../update.dx", "-o", ".", cwd="mine")
    assert tree(box, "empty") == tree(box) == NEW


@pytest.mark.parametrize("old, new", [({}, {}), ({}, {"a": b""}), ({"a/b": b"x"}, {})], ids=str)
def test_empty_folders(box, old, new):
    summarize(box, old, new)
    apply(box)
    assert tree(box) == new


TEXT = prose(300 * KIB)
MOVES = {
    "renamed": ({"a": BIG}, {"z": BIG}),
    "moved": ({"a/x": BIG}, {"z/y/x": BIG}),
    "split": ({"a": BIG}, {"a": BIG[:77777], "z": BIG[77777:]}),
    "joined": ({"z": BIG[:77777], "a": BIG[77777:]}, {"m": BIG}),
    "folder renamed": tuple({f"{top}/{name}": PLAIN[name][::-1] for name in PLAIN} for top in "az"),
    "packed": tuple({"a.gz": gzip.compress(text, mtime=0)} for text in (TEXT, edit(TEXT, 1))),
}


@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize("sizing", [("--against", "old"), ("--edits", 6, "--inside")], ids=str)
def test_a_file_costs_only_its_edits(box, name, sizing):
    old, new = (PLAIN | each for each in MOVES[name])
    assert summarize(box, old, new, *sizing) < (400 if "old" in sizing else 3 * KIB)
    apply(box, "out")
    assert tree(box, "out") == new


def test_an_edit_may_change_its_files_size(box):
    new = PLAIN | {name: PLAIN[name][:1500] + b"+" + PLAIN[name][1500:] for name in [*PLAIN][::15]}
    summarize(box, PLAIN, new, "--edits", 20)
    assert (
        "any folder within 20 changed places (20 new bytes"
        in box.run("docex", "inspect", "update.dx").stdout.decode()
    )
    apply(box)
    assert tree(box) == new


def test_a_budget_is_kept_to(box):
    assert 3000 < summarize(box, OLD, NEW, "--budget", 4000) <= 4000
    said = box.run("docex", "summarize", "new", "--budget", 100, "-o", "-", expect=2).stderr
    enough = int(said.split(b"takes ")[1].split()[0])
    assert (
        b"within 1 changed"
        in box.run("docex", "summarize", "new", "--budget", enough, "-o", "-").stderr
    )


def many(pattern, count=400):
    return {pattern.format(n=n, folder=n % 7): b"%d" % n for n in range(count)}


ADDITIONS = {
    "settings": {"settings.json": b"{}", "lib/3/local": BIG[::-1], "cache": None, "me": Link("x")},
    "in a folder that goes": {"gone/deep/notes": b"mine"},
    "whole folders": many("cache/{folder}/{n}") | many("logs/{n}.log") | {"settings": b"1"},
    "scattered later": many("lib/{folder}/file{n}.pyc"),
}


def add(box, additions, later):
    """With the time of the other files, unless `later`."""
    write_tree(box.root / "mine", additions)
    for path in [*(box.root / "mine").rglob("*")]:
        is_later = later and str(path.relative_to(box.root / "mine")) in additions
        os.utime(path, (1e9, 1e9 + is_later), follow_symlinks=False)


@pytest.mark.parametrize("name", ADDITIONS)
@pytest.mark.parametrize("output", ["mine", "out"])
def test_what_the_receiver_added_is_kept(box, name, output):
    summarize(box, OLD, NEW)
    add(box, ADDITIONS[name], later="later" in name)
    apply(box, output)
    expected = NEW | ADDITIONS[name]
    if "logs/0.log" in expected:
        del expected["logs"]
    assert tree(box, output) == expected
    if name == "settings":
        box.run("docex", "apply", output, "update.dx", "-o", output)
        assert tree(box, output) == expected


def test_files_added_to_each_of_many_folders_are_told_by_their_times(box):
    old = many("{n}/file") | {"logs": None}
    summarize(box, old, old | {"0/file": b"new"})
    add(box, {}, later=False)
    additions = many("{n}/.DS_Store") | many("logs/{n}", 30)
    write_tree(box.root / "mine", additions)
    apply(box)
    assert tree(box) == many("{n}/file") | additions | {"0/file": b"new"}


def test_what_the_sender_dropped_does_not_pass_for_the_receivers(box):
    summarize(box, {"keep": b"1", "a": b"2", "b": b"3"}, {"keep": b"1"})
    (box.root / "mine/a").unlink()
    assert "1 of its entries is missing" in apply(box, expect=3)


def test_where_the_roster_fails_nothing_is_replaced_in_place(box):
    summarize(box, PLAIN, PLAIN | {"config": b"theirs"}, "--against", "old", "--edits", 1)
    add(box, many("lib/{folder}/file{n}.own") | {"config": b"mine"}, later=False)
    apply(box, expect=3)
    assert box.read("mine/config") == b"mine"


def test_only_a_real_workshop_is_passed_over(box):
    summarize(box, {}, {".docex-updates.txt": b"1"})
    box.write("mine/.docex-update/notes", b"mine")
    assert "in the way" in apply(box, expect=1) and box.read("mine/.docex-update/notes") == b"mine"
    apply(box, "out")
    assert tree(box, "out") == {".docex-updates.txt": b"1"}


def test_what_cannot_be_read_stays(box):
    summarize(box, OLD, NEW)
    os.mkfifo(box.root / "mine/pipe")
    box.write("mine/secret", b"mine").chmod(0)
    box.write("mine/closed/file", b"mine").parent.chmod(0)
    blind = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if OBEYING_MODES else []
    assert "lacks 3 of" in apply(box, "out", before=blind) and tree(box, "out") == NEW
    apply(box, before=blind)
    (box.root / "mine/closed").chmod(0o700)
    assert (box.root / "mine/pipe").is_fifo() and box.read("mine/closed/file") == b"mine"
    said = box.run("docex", "summarize", "mine", "-o", "-", expect=2).stderr
    assert b"'mine/pipe' is a pipe" in said


def test_without_the_old_folder_nothing_is_removed(box):
    summarize(box, PLAIN | {"obsolete": b"1"}, PLAIN | {"a": b"2"}, "--edits", 5, "--bytes", 20)
    box.write("mine/settings", BIG)
    assert "lacks 2 of the old one's entries, such as 'obsolete'" in apply(box)
    assert tree(box) == PLAIN | {"a": b"2", "obsolete": b"1", "settings": BIG}


def test_with_edits_to_spare_an_old_file_may_differ(box):
    summarize(box, OLD, NEW, "--against", "old", "--edits", 5, "--bytes", 20)
    write_tree(box.root / "mine", {"big": edit(BIG, 1, 5), "gone/deep/file": b"mine", "s": b"1"})
    apply(box, "out")
    assert tree(box, "out") == NEW | {"s": b"1"}
    assert "needs the place of 'mine/becomes a file'" in apply(box, expect=1)
    (box.root / "mine/becomes a file/inner").unlink()
    assert "'gone/deep/file'" in apply(box)
    assert tree(box) == NEW | {"gone/deep/file": b"mine", "s": b"1"}


@pytest.mark.parametrize("changed", [{}, {"big": edit(BIG, 1, 5)}], ids=["exact", "changed"])
def test_a_dropped_file_goes_only_if_the_whole_folder_is_the_senders(box, changed):
    new, dropped = PLAIN | {"big": BIG}, {"dropped": b"1"}
    summarize(box, new | dropped, new, "--against", "old", "--edits", 5)
    write_tree(box.root / "mine", changed)
    assert ("'dropped'" in apply(box)) == bool(changed)
    assert tree(box) == (new | dropped if changed else new)


def test_each_of_several_old_folders_is_served(box):
    middle = OLD | {"short-lived": b"x"}
    write_tree(box.root / "middle", middle)
    summarize(box, OLD, NEW, "--against", "old", "--against", "middle")
    for name in ("mine", "middle"):
        box.run("docex", "apply", name, "update.dx", "-o", name)
        assert tree(box, name) == NEW


def test_lost_executable_bits_do_not_matter(box):
    summarize(box, OLD, NEW)
    (box.root / "mine/bin/run").chmod(0o644)
    (box.root / "mine/lib/0/file0").chmod(0o755)
    apply(box)
    assert tree(box) == NEW


@pytest.mark.parametrize(
    "additions", [{}, ADDITIONS["settings"], many("lib/{folder}/{n}.pyc")], ids=len
)
@pytest.mark.parametrize(
    "names", [["big"], ["lib/2/file2", "gone/deep/file", "lib/5/file5"]], ids=len
)
def test_an_old_file_that_differs_is_named(box, additions, names):
    summarize(box, OLD, NEW)
    add(box, additions | {name: b"changed" for name in names}, later=True)
    before = tree(box)
    said = apply(box, expect=3)
    assert all(f"'{name}' differs" in said for name in names) and said.count("differs") == len(
        names
    )
    assert tree(box) == before and not hidden(box)


def test_a_small_folder_that_travels_whole_is_checked_too(box):
    summarize(box, {"a": b"1", "b": b"2"}, {"a": b"3"})
    box.write("mine/b", b"mine")
    assert "'b' differs" in apply(box, expect=3)
    (box.root / "mine/b").unlink()
    assert "1 of its entries is missing" in apply(box, expect=3)


@pytest.mark.parametrize("path", ["new", "becomes a file/mine", "becomes a link/mine"])
@pytest.mark.parametrize("output", ["mine", "out"])
def test_what_the_receiver_added_is_never_replaced(box, path, output):
    summarize(box, OLD, NEW)
    box.write(f"mine/{path}", b"mine")
    before = tree(box)
    assert f"'mine/{path.split('/')[0]}', which may be your own" in apply(box, output, expect=1)
    assert tree(box) == before and not (box.root / "out").exists()


def test_the_sender_is_warned_of_names_that_others_cannot_hold(box):
    for number, names in enumerate((["a", "A"], ["nul.txt"], ["a:b"], ["dot."])):
        folder = write_tree(box.root / str(number), dict.fromkeys(names, b""))
        assert (
            b"some receivers will refuse" in box.run("docex", "summarize", folder, "-o", "-").stderr
        )


@pytest.mark.parametrize(
    "command, reason",
    [
        ("summarize new --against update.dx -o x", "both be files, or both folders"),
        ("summarize update.dx --against old -o x", "both be files, or both folders"),
        ("summarize new -o new/big", "would replace"),
        ("summarize new --compatible 1.1 -o x", "needs docex 1.2"),
        ("summarize new --scheme ims --edits 1 -o x", "take no folder"),
        ("apply old/big update.dx -o x", "is of a folder"),
        ("apply old update.dx -o -", "standard output"),
        ("apply old update.dx -o new", "'new' exists"),
        ("apply old file.dx -o x", "is of one file"),
    ],
)
def test_refusals(box, command, reason):
    summarize(box, {"big": BIG}, {"big": BIG[1:]})
    box.run("docex", "summarize", "old/big", "-o", "file.dx")
    assert reason in box.run("docex", *command.split(), expect=2).stderr.decode()
    assert not (box.root / "x").exists() and tree(box, "new") == {"big": BIG[1:]}


@pytest.mark.slow
def test_both_releases_ask_for_an_upgrade(box):
    summarize(box, OLD, NEW)
    for release in (programs.docex_1_0(), programs.docex_1_1()):
        done = box.run(release / "docex", "apply", "old/big", "update.dx", "-o", "x", expect=4)
        assert b"upgrade docex" in done.stderr


def golden_tree(version):
    """In bytes that no library has a say in, and that every system can hold."""
    files = {f"d{n % 3}/f{n}": hashlib.shake_128(b"%d" % n).digest(500) for n in range(20)}
    if version == "old":
        return files | {"gone": b"1"}
    return files | {"d1/f1": files["d1/f1"][9:], "empty": None, "run": Program(b"#!/bin/sh\n")}


def without_modes(entries):
    """Windows has no executable bit, and wine makes one up from a file's access list."""
    return {name: e.content if isinstance(e, Program) else e for name, e in entries.items()}


@pytest.mark.main
@pytest.mark.parametrize("name, sizing", [("against", SIZINGS[0]), ("edits", ("--edits", 6))])
def test_golden_summaries(box, name, sizing):
    old, new, path = golden_tree("old"), golden_tree("new"), GOLDEN / f"{name}.dx"
    if os.environ.get("DOCEX_ADD_GOLDEN") and not path.exists():
        summarize(box, old, new, *sizing)
        path.write_bytes(box.read("update.dx"))
    write_tree(box.root / "mine", old | {"settings": b"mine"})
    box.run("docex", "apply", "mine", path, "-o", "mine")
    expected = new | {"settings": b"mine"} | ({"gone": b"1"} if name == "edits" else {})
    found = tree(box)
    if os.environ.get("DOCEX_TARGET", "").startswith("windows"):
        found, expected = without_modes(found), without_modes(expected)
    assert found == expected
