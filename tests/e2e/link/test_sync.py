"""`docex sync`, here and through ssh."""

import os
import re

import pytest

from tests.support import long_link
from tests.support.frames import GREETING, LAST, message, payloads, playback
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import PROJECT
from tests.support.sshd import HOST, sshd
from tests.support.wire import DOWN, UP

OLD = random_bytes(MIB)
NEW = edit(OLD, 10)


def stats(done):
    lines = re.findall(r"(.+): +([\d,]+)", done.stdout.decode())
    return {name: int(value.replace(",", "")) for name, value in lines}


def ends(box, direction):
    """SRC and DST, with the one at the far end of `direction` on a host."""
    source, target = box.root / "new", box.root / "old"
    return (source, f"{HOST}:{target}") if direction == UP else (f"{HOST}:{source}", target)


@pytest.fixture
def files(box):
    box.write("old", OLD)
    box.write("new", NEW)


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_through_sshd(box, files, direction):
    with sshd(box) as server:
        ssh = f"{server.command} -p {server.port}"
        done = box.run("docex", "sync", "-e", ssh, *ends(box, direction))
    assert box.read("old") == NEW
    assert done.stdout == done.stderr == b""


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_stats_count_what_passed(box, files, wire, direction):
    told = stats(box.run("docex", "sync", "-e", wire.command(), *ends(box, direction), "--stats"))
    pieces = wire.take()
    assert told["File size"] == len(NEW)
    assert told["Bytes sent"] == sum(size for way, size in pieces if way == UP)
    assert told["Total bytes"] == sum(size for _, size in pieces)
    assert told["Round trips"] <= 16


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_a_long_line_takes_few_round_trips_unless_they_are_said_to_be_free(box, files, direction):
    def sync(*options):
        box.write("old", OLD)
        far = [str(end).replace(HOST, "localhost") for end in ends(box, direction)]
        done = box.run("docex", "sync", "-e", long_link.shell_command(), *far, "--stats", *options)
        assert box.read("old") == NEW
        return stats(done)

    measured, free = sync(), sync("--request-cost", 0)
    assert measured["Round trips"] == 4 and free["Round trips"] > 10
    assert free["Total bytes"] < measured["Total bytes"] < 8 * KIB


def test_a_request_cost_holds_between_local_files_too(box, files):
    done = box.run("docex", "sync", "new", "old", "--stats", "--request-cost", "1M")
    assert stats(done)["Round trips"] == 4 and box.read("old") == NEW


@pytest.mark.parametrize("old", [None, b"", b"x", OLD, NEW], ids=lambda old: str(old)[:8])
@pytest.mark.parametrize("new", [b"", b"y", NEW], ids=len)
def test_any_old_file(box, old, new):
    if old is not None:
        box.write("old", old)
    box.write("new", new)
    box.run("docex", "sync", "new", "old")
    assert box.read("old") == new


def test_a_useless_old_file_costs_little(box):
    box.write("old", random_bytes(MIB, seed=1))
    box.write("new", NEW)
    assert stats(box.run("docex", "sync", "new", "old", "--stats"))["Total bytes"] < 1.01 * MIB
    assert box.read("old") == NEW


@pytest.mark.parametrize("name", ["a b", "-rf", "it's $(x)!", "line\nbreak", "*", "\udcff", "a:b"])
def test_names_stay_text(box, wire, name):
    box.write(name, b"content")
    box.run("docex", "sync", "-e", wire.command(), "--", f"./{name}", f"{HOST}:{name}")
    assert box.read(box.home / name) == b"content"
    (box.root / "back").mkdir()
    box.run("docex", "sync", "-e", wire.command(), f"{HOST}:~/{name}", "back")
    assert box.read(f"back/{name}") == b"content"


def test_into_the_home_folder(box, files, wire):
    box.run("docex", "sync", "-e", wire.command(), "new", f"{HOST}:")
    assert box.read("home/new") == NEW


def test_replaces_by_renaming_and_keeps_the_mode(box, files):
    (box.root / "old").chmod(0o750)
    os.link(box.root / "old", box.root / "reader")
    box.run("docex", "sync", "new", "old")
    assert (box.root / "old").stat().st_mode & 0o777 == 0o750
    assert box.read("reader") == OLD


@pytest.mark.parametrize(
    "source, target, code, reason",
    [
        ("missing", "old", 1, "cannot open 'missing'"),
        (f"{HOST}:missing", "old", 1, f"{HOST}: cannot open 'missing'"),
        ("new", f"{HOST}:no/such/folder", 1, f"{HOST}: cannot write 'no/such/folder'"),
        (f"{HOST}:/dev/null", "no/such/folder", 1, "cannot write 'no/such/folder'"),
        ("new", "no/such/folder", 1, "docex: cannot write 'no/such/folder'"),
        ("new", f"{HOST}:/dev/stdout", 2, "is the connection itself"),
        (f"{HOST}:/dev/stdin", "old", 2, "is the connection itself"),
        ("home", "old", 2, "is a folder"),
        ("-", "home", 2, "the source has no name"),
        ("-", f"{HOST}:", 2, "the source has no name"),
        (f"{HOST}:a", f"{HOST}:b", 2, "must be on this machine"),
        ("new", "-oProxyCommand=false:old", 2, "cannot begin with '-'"),
    ],
)
def test_refusals(box, files, wire, source, target, code, reason):
    done = box.run("docex", "sync", "-e", wire.command(), "--", source, target, expect=code)
    assert reason in done.stderr.decode()
    assert done.stderr.count(b"\n") == 1
    assert box.read("old") == OLD


def test_a_host_without_docex(box, files):
    docex = box.run("sh", "-c", "command -v docex").stdout.decode().strip()
    with sshd(box, path="/nowhere") as server:
        command = ["docex", "sync", "-e", f"{server.command} -p {server.port}", *ends(box, UP)]
        assert b"install docex there" in box.run(*command, expect=1).stderr
        box.run(*command, "--remote-program", docex)
    assert box.read("old") == NEW


@pytest.mark.parametrize(
    "greeting, ending",
    [
        (r"docex\005\006", "versions 5 to 6 of the link protocol, and this docex versions 1 to 4; "
         "upgrade docex here"),
        (r"docex\000\000", "upgrade docex there"),
        (r"Welcome!\n", "its shell must print nothing when it starts"),
    ],
)
def test_a_host_that_speaks_otherwise(box, files, greeting, ending):
    ssh = f"printf '{greeting}'; cat >/dev/null #"
    done = box.run("docex", "sync", "-e", ssh, *ends(box, UP), expect=1)
    assert done.stderr.decode().endswith(ending + "\n")


@pytest.mark.parametrize("versions, advice", [(b"\5\6", b"here"), (b"\0\0", b"there")])
def test_a_client_that_speaks_otherwise(box, files, versions, advice):
    done = box.run("docex", "serve", "send-file", "new", stdin=b"docex" + versions, expect=4)
    assert done.stdout == GREETING and b"upgrade docex " + advice in done.stderr


@pytest.mark.parametrize("ssh", ["absent -x", "./new"])
@pytest.mark.parametrize("target", [f"{HOST}:old", f"ssh://{HOST}:1/old"])
def test_an_ssh_command_that_cannot_run(box, files, ssh, target):
    said = box.run("docex", "sync", "-e", ssh, "new", target, expect=1).stderr.decode()
    assert said.startswith(f"docex: cannot run the ssh command on this machine ({ssh.split()[0]}: ")


@pytest.mark.parametrize(
    "command",
    [
        "docex sync new /dev/stdout",
        "docex sync /dev/stdin - --stats <new",
        "cat new | docex sync - /dev/stdout --stats",
        f'docex sync -e "$0" {HOST}:"$PWD/new" /dev/stdout',
    ],
)
def test_standard_input_and_output(box, files, wire, command):
    done = box.run("sh", "-c", command, wire.command())
    assert done.stdout == NEW and (b"Round trips" in done.stderr) == ("--stats" in command)
    box.run("sh", "-c", f"echo before >out; {command} >>out", wire.command())
    assert box.read("out") == b"before\n" + NEW


def test_a_server_does_not_choose_the_name(box):
    said = (PROJECT / "tests/golden/link/send-file.server").read_bytes()
    heading, _opening, *rest = payloads(said, LAST)
    server = box.write("server", GREETING + b"".join(map(message, [heading + b"other", *rest])))
    box.run("docex", "sync", "-e", playback(server, box.root / "heard"), f"{HOST}:asked", "home")
    assert sorted(os.listdir(box.home)) == [".gitconfig", "asked"]


@pytest.mark.parametrize("direction", [UP, DOWN])
@pytest.mark.parametrize("fault", ["cut", "kill", "flip"])
def test_a_faulty_line_leaves_old_or_new(box, wire, direction, fault):
    old = random_bytes(100 * KIB)
    new = edit(old, 10)
    box.write("new", new)
    box.write("old", old)
    sync = ("docex", "sync", "--request-cost", "0", *ends(box, direction), "-e")
    box.run(*sync, wire.command())
    last_answer_end = sum(size for way, size in wire.take() if way == direction)
    for offset in [last_answer_end - 1, last_answer_end - 20]:
        box.write("old", old)
        done = box.run(*sync, wire.command(fault, direction, offset), expect=None)
        # A file that fails its digest is asked for again.
        assert (done.returncode, box.read("old")) == ((0, new) if fault == "flip" else (1, old))
        assert not list(box.root.glob(".docex*"))


@pytest.mark.parametrize("direction", [UP, DOWN])
@pytest.mark.parametrize(
    "old, change",
    [
        (OLD, "echo mine >>old"),
        (OLD, "echo mine >old"),
        (OLD, "echo mine >saved; mv saved old"),
        (b"small", "echo mine >>old"),
        (None, "echo mine >old"),
    ],
    ids=["appended", "truncated", "renamed over", "small", "created"],
)
def test_a_write_to_the_destination_is_not_lost(box, direction, old, change):
    box.write("new", NEW)
    if old is not None:
        box.write("old", old)
    # The receiver's ninth byte begins its first request.
    meddle = f"{{ dd bs=1 count=9 2>/dev/null; {change}; cat; }}"
    serve = 'sh -c "$last"'
    line = f"{serve} | {meddle}" if direction == UP else f"{meddle} | {serve}"
    box.write("ssh", f"for last; do :; done; {line}".encode())
    done = box.run("docex", "sync", "-e", "sh ssh", *ends(box, direction), expect=1)
    assert b"when nothing is writing to it" in done.stderr
    assert box.read("old").endswith(b"mine\n")
    assert not list(box.root.glob(".docex*"))
