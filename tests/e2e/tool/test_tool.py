"""The patch tool, as people run it."""

import hashlib
import json
import os
import pty
import signal
import subprocess
import time

import pytest

from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import OBEYING_MODES

OLD = random_bytes(300 * KIB)
NEW = edit(OLD, 5)
SIZINGS = [[], ["--edits", 5], ["--budget", "2%"], ["--budget", "2k"], ["--against", "old"]]


def summarize(box, *options, old=OLD, new=NEW):
    box.write("old", old)
    box.write("new", new)
    return box.run("docex", "summarize", "new", "-o", "summary", *options).stderr.decode()


def applies(box, new=NEW, old="old"):
    box.run("docex", "apply", old, "summary", "-o", "out")
    return box.read("out") == new


def files(box):
    return sorted(path.name for path in box.root.rglob("*") if path.is_file())


@pytest.mark.main
@pytest.mark.parametrize("sizing", SIZINGS + [["--against", "old", "--edits", 3]], ids=str)
def test_round_trip(box, sizing):
    said = summarize(box, *sizing)
    assert f"{len(box.read('summary')):,} bytes" in said and "it serves" in said
    assert len(box.read("summary")) <= len(NEW) // 50
    assert applies(box)


@pytest.mark.parametrize("old", [b"", b"a", b"a\r\nb\n"], ids=repr)
@pytest.mark.parametrize("new", [b"", b"b", b"\xff\xfea\0\r\0\n\0"], ids=repr)
def test_tiny_files(box, old, new):
    for sizing in SIZINGS[:2] + SIZINGS[3:]:
        summarize(box, *sizing, old=old, new=new)
        assert applies(box, new)


def test_against_serves_each_old_file(box):
    name = "[a,b] -x.bin"
    box.write(name, edit(NEW, 30, seed=1))
    summarize(box, "--against", "old", "--against", name)
    assert applies(box) and applies(box, old=name)


def test_a_seed_gives_another_summary_of_the_same_file(box):
    summaries = []
    for seed in (0, 0, 2**64 - 1):
        summarize(box, "--edits", 5, "--seed", seed)
        summaries.append(box.read("summary"))
        assert applies(box)
    assert summaries[0] == summaries[1] != summaries[2]


def test_bytes_cover_long_insertions(box):
    new = OLD[:1000] + random_bytes(20 * KIB, 1) + OLD[1000:]
    summarize(box, "--edits", 1, new=new)
    box.run("docex", "apply", "old", "summary", "-o", "out", expect=3)
    summarize(box, "--edits", 1, "--bytes", "20k", new=new)
    assert applies(box, new) and len(box.read("summary")) < 25 * KIB


def test_inspect(box):
    summarize(box, "--edits", 5, "--bytes", 40, "--seed", 7)
    digest = hashlib.sha256(NEW).hexdigest()
    assert json.loads(box.run("docex", "inspect", "summary", "--json").stdout) == {
        "scheme": "fast",
        "summary_size": len(box.read("summary")),
        "file_size": len(NEW),
        "sha256": digest,
        "seed": 7,
        "fitted": False,
        "tolerance": {"edits": 5, "bytes": 40},
    }
    shown = box.run("docex", "inspect", "-", stdin=box.read("summary")).stdout.decode()
    assert digest in shown and "5 changed places (40 new bytes in all)" in shown


@pytest.mark.parametrize(
    "old", [random_bytes(300 * KIB, 1), b"", edit(OLD, 200, 1)], ids=["unrelated", "empty", "far"]
)
def test_an_old_file_that_is_too_far_off(box, old):
    summarize(box, "--edits", 5, old=old)
    before = files(box)
    said = box.run("docex", "apply", "old", "summary", "-o", "out", expect=3).stderr
    assert b"'old' is too far" in said and b"--edits 10" in said
    assert files(box) == before
    box.run("docex", "apply", "old", "summary", "-o", "old", expect=3)
    assert box.read("old") == old
    assert box.run("docex", "apply", "old", "summary", "-o", "-", expect=3).stdout == b""


@pytest.mark.main
@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda good: good[:-1], b"damaged"),
        (lambda good: good[:60] + bytes([good[60] ^ 1]) + good[61:], b"damaged"),
        (lambda good: good[:3] + b"\x09" + good[4:], b"upgrade docex"),
        (lambda good: b"", b"not a docex summary"),
        (lambda good: OLD, b"not a docex summary"),
        (lambda good: b"\xd0CP" + good[3:], b"a published file, not a summary"),
    ],
)
def test_a_damaged_summary(box, damage, message):
    summarize(box)
    box.write("summary", damage(box.read("summary")))
    box.write("out", b"precious")
    assert message in box.run("docex", "apply", "old", "summary", "-o", "out", expect=4).stderr
    assert message in box.run("docex", "inspect", "summary", expect=4).stderr
    assert box.read("out") == b"precious"


@pytest.mark.parametrize(
    "words, code, message",
    [
        ("", 2, "name a command"),
        ("please apply", 2, "there is no command 'please'"),
        ("summarize new", 2, "--output"),
        ("summarize new -o s --edits -1", 2, "--edits"),
        ("summarize new -o s --edits many", 2, "whole number"),
        ("summarize new -o s --bytes 5", 2, "--bytes needs --edits"),
        ("summarize new -o s --budget 1% --edits 5", 2, "choose one"),
        ("summarize new -o s --budget 10x", 2, "64k"),
        ("summarize new -o s --budget 60", 2, "give at least"),
        ("summarize new -o s --budget 1k --scheme whole", 2, "cannot keep to a budget"),
        ("summarize new -o s --scheme best", 2, "use one of"),
        ("summarize - -o s --against -", 2, "standard input"),
        ("summarize new -o new", 2, "would replace"),
        ("summarize new -o ./old --against old", 2, "would replace"),
        ("apply - - -o s", 2, "standard input"),
        ("summarize absent -o s", 1, "'absent': No such file"),
        ("inspect home", 1, "'home': Is a directory"),
        ("summarize new -o absent/s", 1, "'absent/s': No such file"),
        ("summarize new -o /dev/full", 1, "free some space"),
    ],
)
def test_refusals(box, words, code, message):
    box.write("old", OLD)
    box.write("new", NEW)
    before = files(box)
    assert message in box.run("docex", *words.split(), expect=code).stderr.decode()
    assert files(box) == before and box.read("new") == NEW and box.read("old") == OLD


@pytest.mark.parametrize(
    "script",
    [
        "cat new | docex summarize - --against old -o piped && cmp piped summary",
        "cat old | docex summarize new --against - -o - | cmp - summary",
        "docex summarize <(cat new) --against <(cat old) -o /dev/stdout | cmp - summary",
        "cat old | docex apply - summary -o out && cmp out new",
        "cat summary | docex apply old - -o - | cmp - new",
        "docex apply - summary -o - < old | cmp - new",
        "mkfifo pipe && { docex apply old summary -o pipe & cmp pipe new && wait $!; }",
    ],
)
def test_pipes_give_the_same_result(box, script):
    old = random_bytes(3 * MIB)
    summarize(box, "--against", "old", old=old, new=edit(old, 5))
    assert box.run("bash", "-o", "pipefail", "-c", script).stdout == b""


def test_a_summary_never_replaces_its_input(box):
    box.write("new", NEW)
    said = box.run("bash", "-c", "docex summarize - -o new < new", expect=2).stderr
    assert b"would replace 'new'" in said and box.read("new") == NEW


def test_a_descriptor_is_written_where_it_stands(box):
    summarize(box)
    box.write("log", b"before")
    box.run("bash", "-c", "docex apply old summary -o /dev/fd/3 3>> log")
    assert box.read("log") == b"before" + NEW


def test_in_place_keeps_the_mode_and_the_link(box):
    summarize(box)
    (box.root / "old").chmod(0o750)
    (box.root / "link").symlink_to("old")
    box.run("docex", "apply", "link", "summary", "-o", "link")
    assert box.read("old") == NEW and (box.root / "link").is_symlink()
    assert (box.root / "old").stat().st_mode & 0o777 == 0o750


def bytes_written(pid):
    with open(f"/proc/{pid}/io") as counters:
        return int(dict(line.split(": ") for line in counters)["wchar"])


def stop_while_writing(process):
    """False if it finished between two looks."""
    while process.poll() is None:
        os.kill(process.pid, signal.SIGSTOP)
        os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        if MIB < bytes_written(process.pid) < 64 * MIB:
            return True
        process.send_signal(signal.SIGCONT)
        time.sleep(0.0005)
    assert process.returncode == 0
    return False


def start_writing(box, *words, **streams):
    """Starts docex and stops it once it has written part of its output, "old" or "out"."""
    old = box.read("old")
    for _ in range(10):
        process = subprocess.Popen(["nice", "docex", *words], cwd=box.root, env=box.env, **streams)
        if stop_while_writing(process):
            return process
        box.write("old", old)
        (box.root / "out").unlink(missing_ok=True)
    pytest.fail("docex was never seen writing")


@pytest.fixture
def large(box):
    old = random_bytes(96 * MIB)
    new = edit(old, 5)
    summarize(box, "--edits", 5, old=old, new=new)
    return old, new


@pytest.mark.parametrize("death", [signal.SIGKILL, signal.SIGINT])
def test_killed_in_place_leaves_one_whole_file(box, large, death):
    before = files(box)
    process = start_writing(box, "apply", "old", "summary", "-o", "old")
    process.send_signal(death)
    process.send_signal(signal.SIGCONT)
    process.wait()
    assert box.read("old") in large and files(box) == before


@pytest.mark.parametrize("change", ["shrinks", "changes"])
def test_a_file_that_changes_while_it_is_read(box, large, change):
    words = ["summarize", "new", "--scheme", "whole", "-o", "out"]
    process = start_writing(box, *words, stderr=subprocess.PIPE)
    with open(box.root / "new", "r+b") as file:
        file.truncate(MIB) if change == "shrinks" else file.write(b"changed")
    process.send_signal(signal.SIGCONT)
    assert b"while it was read" in process.communicate()[1] and process.returncode == 1
    assert "out" not in files(box)


def test_in_place_loses_nothing_that_is_appended_meanwhile(box, large):
    process = start_writing(box, "apply", "old", "summary", "-o", "old", stderr=subprocess.PIPE)
    with open(box.root / "old", "ab") as file:
        file.write(b"more")
    process.send_signal(signal.SIGCONT)
    assert b"changed meanwhile, so it was not replaced" in process.communicate()[1]
    assert box.read("old") == large[0] + b"more"


WRITERS = ["apply old summary", "summarize new --scheme whole", "encode new --edits 1"]


@pytest.mark.parametrize("command", WRITERS)
def test_a_failing_disk_loses_nothing(box, command):
    summarize(box)
    before = files(box)
    said = box.run("bash", "-c", f"ulimit -f 20; docex {command} -o old", expect=1).stderr
    assert b"cannot write 'old'" in said
    assert box.read("old") == OLD and files(box) == before
    said = box.run("docex", *command.split(), "-o", "/dev/full", expect=1).stderr
    assert b"No space left on device; free some space" in said


@pytest.mark.parametrize("command", WRITERS)
def test_a_read_only_folder_loses_nothing(box, command):
    summarize(box)
    with box.read_only("."):
        said = box.run(*OBEYING_MODES, "docex", *command.split(), "-o", "old", expect=1).stderr
    assert b"cannot write 'old': Permission denied; docex writes a new file beside it" in said
    assert box.read("old") == OLD


def test_long_work_shows_a_bar_on_a_terminal_only(box, large):
    ours, theirs = pty.openpty()
    process = start_writing(box, "apply", "old", "summary", "-o", "out", stderr=theirs)
    time.sleep(0.4)
    process.send_signal(signal.SIGCONT)
    assert process.wait() == 0
    os.close(theirs)
    assert b"applying [#" in os.read(ours, 4096)
    os.close(ours)
    assert box.run("docex", "apply", "old", "summary", "-o", "out").stderr == b""


def test_help_and_version(box):
    assert box.run("docex", "--version").stdout.startswith(b"docex 1.2.")
    for command in ([], ["summarize"], ["apply"], ["inspect"]):
        assert b"Examples:" in box.run("docex", *command, "--help").stdout
        assert box.run("docex", "help", *command).stdout == box.run("docex", *command, "-h").stdout


@pytest.mark.slow
@pytest.mark.parametrize("pattern", [b"\0", b"abcdefg"], ids=repr)
@pytest.mark.parametrize("size", [64 * MIB, 128 * MIB, 256 * MIB])
def test_repetitive_files_have_small_summaries(box, pattern, size):
    old = pattern * (size // len(pattern))
    half = size // 2
    new = b"insert".join([old[:1000], old[1000:half], old[half:], b""])
    for sizing in (["--edits", 3, "--bytes", 18], ["--against", "old"]):
        summarize(box, *sizing, old=old, new=new)
        assert len(box.read("summary")) < 3 * KIB and applies(box, new)


@pytest.mark.slow
def test_a_huge_file_in_bounded_memory(box):
    chunk = random_bytes(64 * MIB)
    with open(box.root / "old", "wb") as old, open(box.root / "new", "wb") as new:
        for number in range(82):
            part = chunk[number:] + chunk[:number]
            old.write(part)
            at_boundary = number * len(chunk) in (2**31, 2**32)
            before_boundary = (number + 1) * len(chunk) in (2**31, 2**32)
            new.write(b"x" + part[2:] if at_boundary else part + b"y" * before_boundary)
    # The data limit counts the heap and thread stacks, but not mapped files.
    for sizing in ("--edits 10", "--against old"):
        script = f"""ulimit -d {128 * KIB}
            docex summarize new {sizing} -o summary && docex apply old summary -o out"""
        box.run("bash", "-c", script)
        box.run("cmp", "new", "out")
        assert len(box.read("summary")) < 5 * KIB
