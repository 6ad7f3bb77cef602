"""Summaries for one old file: with the patch tool, in the filter, and beside earlier releases."""

import json
import random
import shutil

import pytest

from tests.support import archives, encoders, repos
from tests.support.archives import prose
from tests.support.programs import machine_with
from tests.support.samples import KIB, MIB, edit, random_bytes, versions
from tests.support.transfers import Situations, expect_blob

OLD = prose(300 * KIB)
NEW = edit(OLD, 300)


def update(box, *options, old=OLD, new=NEW):
    """What `inspect` says of the summary, once it is checked to rebuild the file."""
    box.write("old", old)
    box.write("new", new)
    box.run("docex", "summarize", "new", "--against", "old", *options, "-o", "summary")
    box.run("docex", "apply", "old", "summary", "-o", "out")
    assert box.read("out") == new
    return json.loads(box.run("docex", "inspect", "--json", "summary").stdout)


def test_more_effort_gives_fewer_bytes(box):
    quick, normal, most = (update(box, "--effort", each) for each in ("quick", "normal", "max"))
    assert "work" not in quick and normal == update(box) and normal["work"] < 2**30
    assert most["summary_size"] <= normal["summary_size"] < quick["summary_size"] * 0.7
    assert b"docex 1.2" in box.run("docex", "inspect", "summary").stdout


def test_it_serves_one_old_file_and_may_be_applied_twice(box):
    update(box)
    box.write("near", edit(OLD, 1, seed=5))
    assert b"--against" in box.run("docex", "apply", "near", "summary", "-o", "x", expect=3).stderr
    for _ in range(2):
        box.run("docex", "apply", "old", "summary", "-o", "old")
        assert box.read("old") == NEW


@pytest.mark.parametrize(
    "options, plain, packed",
    [
        ("--compatible 1.2", "tailored", "tailored-inside"),
        ("--compatible 1.1", "fast", "inside"),
        ("--compatible 1.0", "fast", "whole"),
        ("--compatible 1.1 --raw", "fast", "whole"),
        ("--inside", "fast", "inside"),
    ],
)
def test_compatible(box, options, plain, packed):
    assert update(box, *options.split())["scheme"] == plain
    old, new = encoders.zlib(OLD, 6), encoders.zlib(b"first " + edit(OLD, 30), 9)
    assert update(box, *options.split(), old=old, new=new)["scheme"] == packed


@pytest.mark.parametrize(
    "options, complaint",
    [
        ("--effort most", b"quick, normal, max"),
        ("--compatible 2", b"1.0, 1.1, 1.2"),
        ("--compatible 1.0 --inside", b"docex 1.0 cannot read"),
        ("--raw --scheme tailored", b"docex 1.0 cannot read"),
        ("--scheme tailored --edits 3", b"one old file"),
    ],
)
def test_options_that_cannot_be_met(box, options, complaint):
    box.write("new", NEW)
    command = ("docex", "summarize", "new", "--against", "new", *options.split(), "-o", "out")
    assert complaint in box.run(*command, expect=2).stderr


def test_a_spreadsheet_whose_later_strings_are_all_renumbered(box):
    def sheet(labels):
        numbers = {}
        cells = (f'<c r="A{row}"><v>{numbers.setdefault(label, len(numbers))}</v></c>'
                 for row, label in enumerate(labels))
        return archives.zip_of({"sheet": "".join(cells).encode(), "strings": b" ".join(numbers)})

    chance = random.Random(1)
    labels = [b"%d" % chance.randrange(20_000) for _ in range(12_000)]
    new = sheet([*labels[:5], b"new", *labels[5:-1]])
    assert update(box, old=sheet(labels), new=new)["summary_size"] < len(new) / 4


def test_sync_looks_inside_though_the_old_file_is_not_compressed(box):
    box.write("old", OLD)
    new = box.write("new", encoders.zlib(edit(OLD, 2), 6))
    said = box.run("docex", "sync", "new", "old", "--stats").stdout.decode()
    total = next(line for line in said.splitlines() if line.startswith("Total bytes"))
    assert int(total.split()[-1].replace(",", "")) < 3 * KIB and box.read("old") == new.read_bytes()


@pytest.mark.slow
def test_a_large_dense_change_in_little_memory(box):
    box.write("old", OLD * 1000)
    box.write("new", b"".join(NEW + random_bytes(300 * KIB, seed) for seed in range(1000)))
    script = f"""ulimit -d {256 * KIB}
        docex summarize new --against old --effort max -o summary
        docex apply old summary -o out
        cmp new out"""
    box.run("bash", "-ec", script)


def stored_sizes(box, effort, count=1):
    work = repos.project(box, repos.bare(box, f"{effort}.git"), effort)
    work.git("config", "docex.effort", effort)
    text, sizes = OLD, []
    work.commit(text)
    for seed in range(count):
        work.git("push")
        text = edit(text, 40, seed)
        work.commit(text)
        sizes.append(work.info()["stored_size"] - 20 * work.info()["depth"])
    work.drop_cache()
    assert work.content() == text
    return sizes


def test_the_filter_counts_work_along_the_chain(box):
    quick, normal, most = (stored_sizes(box, each, 10) for each in ("quick", "normal", "max"))
    assert normal[0] < 0.85 * quick[0]
    # The first links have spent what the chain may take.
    assert normal[-1] > 0.95 * quick[-1] and most[-1] < 0.85 * quick[-1]


@pytest.mark.parametrize("setting", ["docex.effort=most", "docex.compatible=3"])
def test_a_wrong_setting_is_named_and_stops_only_storing(work, setting):
    work.commit(NEW)
    (work.path / repos.FILE).unlink()
    work.git("-c", setting, "checkout", "--", ".")
    assert work.read() == NEW
    work.write(OLD)
    said = work.says("-c", setting, "add", ".", expect=128)
    assert setting.split("=")[0] in said and "use one of" in said


def test_compatible_depends_on_no_later_version(work):
    first, second, third = versions(3)
    work.commit(first)
    work.git("push")
    root = work.info()["blob"]
    work.commit(second)
    work.git("push")
    work.git("config", "docex.compatible", "1.1")
    work.commit(third)
    assert work.info()["base"] == root and b"\xd0CX\1\1" in work.blob()
    work.commit(second, "copy.bin")
    assert b"\xd0CX\1\1" in work.blob(name="copy.bin")
    assert "docex.compatible = 1.1" in work.git("docex", "env")


def test_a_clone_shares_bases_and_leaves_the_cache_empty(work, remote):
    text, files = OLD, {}
    for number in range(70):
        text = edit(text, 2, number)
        files[f"{number * 37 % 70}.bin"] = encoders.zlib(text, 1) if number < 45 else text
    for name, content in files.items():
        work.commit(content, name)
    work.git("push")
    clone = remote.clone("clone")
    assert all(clone.read(name) == content for name, content in files.items())
    assert not list(clone.path.glob(".git/docex/cache/*")) and clone.is_clean()
    (clone.path / "1.bin").unlink()
    clone.git("checkout", "--", "1.bin")
    assert list(clone.path.glob(".git/docex/cache/*"))


def test_a_copied_folder_is_not_pushed_again(box, work, remote):
    work.commit(random_bytes(MIB), "boards/a/parts/case.bin")
    work.git("push")
    clone = remote.clone("clone")
    shutil.copytree(clone.path / "boards/a", clone.path / "boards/b")
    clone.commit(b"notes", "boards/b/notes")
    pack = box.root / "pack"
    clone.git("push", f"--receive-pack=tee '{pack}' | git receive-pack")
    assert pack.stat().st_size < 10 * KIB
    clone.git("docex", "uninstall")
    assert b"sparse" not in clone.read(".git/config").lower()


def test_a_choice_of_sparse_pushes_stays(work):
    work.git("config", "pack.useSparse", "true")
    work.commit(OLD)
    work.git("docex", "uninstall")
    assert work.git("config", "pack.useSparse") == "true"


@pytest.mark.slow
@pytest.mark.parametrize("version", ["1.0", "1.1"])
class TestAnEarlierRelease:
    def test_asks_for_an_upgrade_or_reads_what_is_compatible(self, box, version):
        theirs = machine_with(box, version)
        for old, new in ((OLD, NEW), (encoders.zlib(OLD, 6), encoders.zlib(NEW, 6))):
            update(box, old=old, new=new)
            refusal = theirs.run("docex", "apply", "old", "summary", "-o", "theirs", expect=4)
            assert b"upgrade docex" in refusal.stderr
            update(box, "--compatible", version, old=old, new=new)
            assert theirs.run("docex", "apply", "old", "summary", "-o", "-").stdout == new

    def test_keeps_the_bases_of_what_it_cannot_read(self, box, work, remote, version):
        first, second, third = versions(3)
        work.commit(first)
        work.commit(second, amend=True)
        work.git("push")
        theirs = machine_with(box, version)
        theirs.git(".", "clone", "--no-checkout", remote.url, "theirs")
        refusal = theirs.run("git", "reset", "--hard", cwd="theirs", expect=128)
        assert b"upgrade docex" in refusal.stderr
        work.git("-c", "docex.keepBases=always", "docex", "push", "origin")
        theirs.git("theirs", "docex", "push", "--rebuild", "origin")
        remote.git("gc", "--quiet", "--prune=now")
        assert repos.fresh(remote).read() == second
        work.git("config", "docex.compatible", version)
        work.commit(third)
        work.git("push")
        theirs.git(".", "clone", remote.url, "again")
        assert box.read("again/a.bin") == third

    def test_at_the_other_end_of_a_link(self, box, version):
        path = machine_with(box, version).env["PATH"]
        box.env["GIT_SSH_VARIANT"] = "simple"
        box.env["GIT_SSH_COMMAND"] = f"""run() {{ PATH='{path}' sh -c "$2"; }}; run"""
        world = Situations(box, random_bytes(300 * KIB))
        steps = world.ordinary()
        world.reach_through(lambda folder: f"docex::host:{folder}")
        for step in steps:
            said = box.run("git", *step.command, cwd=step.repository).stderr
            assert b"plain git" not in said
            expect_blob(box, step.receiver, step.name, world.new)
