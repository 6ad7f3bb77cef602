"""The remote helper: what travels, what it says, and how it fails."""

import getpass
import re

import pytest

from tests.support import nginx
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sshd import HOST, sshd
from tests.support.transfers import AUTHOR, READER, SERVER, Situations, commit, expect_blob
from tests.support.wire import DOWN, UP

OLD = random_bytes(256 * KIB)
SAVED = re.compile(r"docex: 1 blob of 256\.0 KiB travelled as .*, .* saved")


@pytest.fixture
def world(box, wire):
    """Three repositories with one large file, joined by the wire."""
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    situations = Situations(box, OLD)
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")
    return situations


def said(done):
    return [line for line in done.stderr.decode().splitlines() if line.startswith("docex:")]


def git(box, repository, *arguments, **options):
    return box.run("git", *arguments, cwd=repository, **options)


def test_through_sshd(box):
    situations = Situations(box, OLD)
    with sshd(box) as server:
        box.git(".", "config", "--global", "core.sshCommand", server.command)
        situations.reach_through(lambda path: f"docex::{server.url(path)}")
        for step in situations.amended():
            assert SAVED.fullmatch(*said(git(box, step.repository, *step.command)))
            expect_blob(box, step.receiver, step.name, situations.new)
        (box.root / SERVER).rename(box.home / "it's moved.git")
        url = f"docex::[{getpass.getuser()}@{HOST}:{server.port}]:~/it's moved"
        box.git(".", "clone", url, "c")
    assert box.read("c/data.bin") == situations.new


def test_a_host_without_docex(box):
    situations = Situations(box, OLD)
    with sshd(box) as server:
        box.env["GIT_SSH_COMMAND"] = server.command
        box.git(".", "config", "--global", "docex.remoteProgram", "docex-is-absent")
        situations.reach_through(lambda path: f"docex::{server.url(path)}")
        for step in situations.ordinary():
            lines = git(box, step.repository, *step.command).stderr.decode().splitlines()
            assert re.fullmatch("docex: .* cannot run .*not found.; using plain git", lines[0])
            assert lines[1].startswith(("To ", "From "))
            expect_blob(box, step.receiver, step.name, situations.new)
        traced = git(box, READER, "fetch", "--quiet", env={"GIT_TRACE_PACKET": "1"})
        assert b"version 2" in traced.stderr and not said(traced)


@pytest.mark.parametrize(
    "far_end",
    [
        'exec git-shell -c "$last"',
        r"""case $last in docex*) printf 'docex\002\002';; *) exec sh -c "$last";; esac""",
        """case $last in docex*) printf 'sh: 1: ' >&2; sleep 0.2; echo 'docex: not found' >&2;;
        *) exec sh -c "$last";; esac""",
    ],
    ids=["git-shell", "newer protocol", "dash"],
)
def test_a_host_that_will_not_talk(box, world, far_end):
    box.env["GIT_SSH_COMMAND"] = f"run() {{ for last; do :; done; {far_end}; }}; run"
    for step in world.ordinary():
        first, second, *_ = git(box, step.repository, *step.command).stderr.decode().splitlines()
        assert re.fullmatch("docex: .*; using plain git", first)
        assert second.startswith(("To ", "From "))
        expect_blob(box, step.receiver, step.name, world.new)


def test_an_unreachable_host_is_tried_once(box, world):
    ssh = "echo 'ssh: no route to the docex host' >&2; exit 255;"
    done = git(box, READER, "fetch", env={"GIT_SSH_COMMAND": ssh}, expect=128)
    assert done.stderr.count(b"no route") == 1
    assert said(done) == [f"docex: cannot reach {HOST} through ssh"]


def test_https_is_plain_git(box, world):
    with nginx.serve(box.root / "nginx", tls=True) as server:
        box.git(".", "clone", "--bare", SERVER, server.root / "r.git")
        box.git(server.root / "r.git", "update-server-info")
        box.env["GIT_SSL_CAINFO"] = str(server.certificate)
        done = git(box, ".", "clone", f"docex::{server.tls_url('r.git')}", "c")
        assert said(done) == ["docex: summaries cannot travel over https; using plain git"]
        assert not git(box, "c", "fetch", "--quiet").stderr
        git(box, ".", "clone", f"docex::{server.tls_url('absent.git')}", expect=128)
    assert box.read("c/data.bin") == OLD


@pytest.mark.parametrize("url", ["{root}/server.git", "file://{root}/server.git", "server"])
def test_local_paths(box, world, url):
    box.git(".", "clone", "docex::" + url.format(root=box.root), "c")
    commit(box, "c", {"data.bin": world.new})
    assert SAVED.fullmatch(*said(git(box, "c", "push")))
    expect_blob(box, SERVER, "main:data.bin", world.new)


@pytest.mark.parametrize(
    "name, setting, url, arguments",
    [
        ("ssh", {}, "ssh://me@host:2222/r", "-4 -p 2222 me@host"),
        ("plink.exe", {}, "ssh://[::1]:2222/r", "-4 -P 2222 ::1"),
        ("my ssh", {}, "host:/r", "-4 host"),
        ("ssh", {"GIT_SSH_VARIANT": "tortoiseplink"}, "[host:22]:/r", "-4 -batch -P 22 host"),
    ],
)
def test_ssh_variants(box, name, setting, url, arguments):
    program = box.write(name, b'#!/bin/sh\n[ "$1" = -G ] && exit\necho "$*" >&2; exit 255\n')
    program.chmod(0o755)
    environment = {"GIT_SSH": str(program)} | setting
    done = git(box, ".", "clone", "-4", f"docex::{url}", env=environment, expect=128)
    assert f"{arguments} docex serve upload-pack -- '/r'\n" in done.stderr.decode()


@pytest.mark.parametrize(
    "url, message",
    [
        ("ssh://-oProxyCommand=false/r", "cannot begin with '-'"),
        ("host:--upload-pack=false", "not begin with '-'"),
        ("git://host/r", "only through ssh"),
        ("docex://host/r", "write docex::HOST:PATH"),
        ("ssh://host:2222/r", "variant 'simple'"),
    ],
)
def test_refused_urls(box, url, message):
    environment = {"GIT_SSH_COMMAND": "false", "GIT_SSH_VARIANT": "simple"}
    done = git(box, ".", "ls-remote", f"docex::{url}", env=environment, expect=128)
    assert message in said(done)[0]


def test_the_prefix_does_not_lift_the_ban_on_local_submodules(box, world):
    box.git(".", "config", "--global", "protocol.docex.allow", "always")
    done = git(box, READER, "submodule", "add", f"docex::{box.root / SERVER}", expect=128)
    assert b"transport 'file' not allowed" in done.stderr


def test_quiet_verbose_and_progress(box, world):
    world.ordinary()
    assert git(box, AUTHOR, "push", "--quiet").stderr == b""
    done = git(box, READER, "fetch", "--verbose", "--progress")
    assert re.fullmatch(r"docex: data.bin: 256.0 KiB, rebuilt from \w+", said(done)[0])
    assert "in 2 round trips" in said(done)[1]
    assert b"Counting objects" in done.stderr
    commit(box, AUTHOR, {"data.bin": OLD + b"more"})
    assert b"Writing objects" in git(box, AUTHOR, "push", "--progress").stderr
    assert git(box, READER, "fetch", "--quiet").stderr == b""


@pytest.mark.parametrize("setting, carried", [("300k", False), ("200k", True)])
def test_the_threshold(box, world, setting, carried):
    for step in world.ordinary():
        done = git(box, step.repository, "-c", f"docex.minBlobSize={setting}", *step.command)
        assert bool(said(done)) == carried


def test_new_and_unrelated_files_travel_as_git_sends_them(box, world):
    commit(box, AUTHOR, {"other.bin": random_bytes(len(OLD), seed=1)})
    assert not said(git(box, AUTHOR, "push")) and not said(git(box, READER, "pull"))


@pytest.mark.parametrize("hidden_by", ["uploadpack.hideRefs", "transfer.hideRefs"])
def test_a_hidden_blob_is_never_an_old_version(box, world, hidden_by):
    secret = random_bytes(len(OLD), seed=1)
    commit(box, AUTHOR, {"secret.bin": secret})
    box.git(AUTHOR, "push", "origin", "main:refs/hidden/main")
    box.git(SERVER, "config", hidden_by, "refs/hidden")
    commit(box, READER, {"secret.bin": edit(secret, 1), "copy.bin": secret})
    assert not said(git(box, READER, "push"))


def test_a_refused_ref_sends_nothing(box, world, wire):
    world.unknown_tip()
    wire.take()
    assert not said(git(box, AUTHOR, "push", expect=1))
    assert sum(size for direction, size in wire.take() if direction == UP) < 20


@pytest.mark.parametrize(
    "situation", [Situations.ordinary, Situations.pruned_server, Situations.unknown_tip]
)
def test_a_faulty_line_loses_nothing(box, world, wire, situation):
    for step in situation(world):
        direction = UP if step.direction == "push" else DOWN
        ref = step.name.partition(":")[0]
        before = box.git(step.receiver, "rev-parse", ref)
        box.run("cp", "-a", step.receiver, "saved")
        wire.take()
        git(box, step.repository, *step.command)
        total = sum(size for way, size in wire.take() if way == direction)
        box.run("sh", "-c", 'rm -r "$0" && mv saved "$0"', step.receiver)
        among_blobs, in_pack = total // 2, total - 60
        for fault, offset in [
            ("cut", among_blobs),
            ("cut", in_pack),
            ("kill", among_blobs),
            ("kill", in_pack),
            ("spoil", 20),
            ("flip", in_pack),
        ]:
            faulty = {"GIT_SSH_COMMAND": wire.command(fault, direction, offset)}
            done = git(box, step.repository, *step.command, env=faulty, expect=None)
            assert done.returncode != 0 and said(done), fault
            assert box.git(step.receiver, "rev-parse", ref) == before
            box.git(step.receiver, "fsck", "--strict")
        git(box, step.repository, *step.command)
        expect_blob(box, step.receiver, step.name, world.new)
    assert not list((box.root / "tmp").iterdir())


def test_a_full_disk_at_the_far_end(box, wire):
    situations = Situations(box, random_bytes(2 * MIB))
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")
    box.env["GIT_SSH_COMMAND"] = wire.command()
    for step in situations.ordinary():
        cramped = "docex.remoteProgram=ulimit -f 1000; docex"
        done = git(box, step.repository, "-c", cramped, *step.command, expect=None)
        assert done.returncode != 0 and re.match(f"docex: {HOST}: cannot write", *said(done))
        git(box, step.repository, *step.command)
        expect_blob(box, step.receiver, step.name, situations.new)


@pytest.mark.parametrize("service", ["upload-pack", "receive-pack", "send-file", "receive-file"])
@pytest.mark.parametrize("junk", [b"", b"\xff" * 9, b"\x0c\x14\x00\x00", b"\x04\x02" * 40])
def test_the_far_end_refuses_nonsense(box, service, junk):
    box.git(".", "init", "--bare", SERVER)
    path = SERVER if "pack" in service else box.write("file", b"content")
    done = box.run("docex", "serve", service, path, stdin=b"docex\1\1" + junk, expect=None)
    assert done.returncode in (1, 4)
    assert "pack" in service or box.read("file") == b"content"
