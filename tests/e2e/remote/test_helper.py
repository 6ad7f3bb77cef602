"""The remote helper: what travels, what it says, and how it fails."""

import getpass
import re

import pytest

from tests.support import nginx
from tests.support.programs import docex_1_0
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import PROGRAMS
from tests.support.sshd import HOST, sshd
from tests.support.transfers import AUTHOR, READER, SERVER, Situations, commit, expect_blob
from tests.support.wire import DOWN, UP

OLD = random_bytes(256 * KIB)
CARRIED = re.compile(r"docex: 1 blob of 256\.0 KiB travelled as [^,]*")
SAVED = re.compile(CARRIED.pattern + r", 25\d\.\d KiB saved")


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
        r"""case $last in docex*) printf 'docex\077\077';; *) exec sh -c "$last";; esac""",
        """case $last in docex*) printf 'sh: 1: ' >&2; sleep 0.2; echo 'docex: not found' >&2;;
        *) exec sh -c "$last";; esac""",
        r"""case $last in git-*) exec sh -c "$last";; esac
        echo; printf 'error:\nerror: Invalid repository path\nerror:\n' >&2; exit 1""",
        """case $last in git-*) exec sh -c "$last";; esac
        echo 'Hello! There is no shell here.'; echo ==== >&2; echo "Refused: $last" >&2; exit 1""",
    ],
    ids=["git-shell", "newer protocol", "dash", "as Gitea", "refuses on both streams"],
)
def test_a_host_that_will_not_talk(box, world, far_end):
    box.env["GIT_SSH_COMMAND"] = f"run() {{ for last; do :; done; {far_end}; }}; run"
    for step in world.ordinary():
        first, second, *_ = git(box, step.repository, *step.command).stderr.decode().splitlines()
        assert re.fullmatch("docex: .*; using plain git", first)
        assert "shell must" not in first and "error" not in first
        assert second.startswith(("To ", "From "))
        expect_blob(box, step.receiver, step.name, world.new)


def test_a_talkative_shell_is_named(box, world):
    ssh = """run() { for last; do :; done; case $last in docex*) echo Hi;; esac; sh -c "$last"; }"""
    done = git(box, READER, "fetch", env={"GIT_SSH_COMMAND": f"{ssh}; run"})
    assert "its shell must print nothing" in done.stderr.decode().splitlines()[0]


def test_a_request_to_log_in_is_shown_while_ssh_waits(box, world):
    ssh = """run() {
        for last; do :; done; echo 'Visit the login page' >&2
        until grep -q Visit "$HOME/errors"; do sleep 0.1; done; sh -c "$last"; }; run"""
    fetch = 'timeout 60 git fetch 2>"$HOME/errors"'
    box.run("sh", "-c", fetch, cwd=READER, env={"GIT_SSH_COMMAND": ssh})
    assert box.read("home/errors") == b"Visit the login page\n"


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
    assert CARRIED.fullmatch(*said(git(box, "c", "push")))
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


@pytest.mark.parametrize("content", [OLD, bytes(2 * MIB)], ids=["random", "zeros"])
def test_no_saving_is_claimed_where_git_sends_a_delta(box, content):
    situations = Situations(box, content)
    situations.reach_through(lambda path: f"docex::{path}")
    for step in situations.ordinary():
        (line,) = said(git(box, step.repository, *step.command))
        assert "travelled as" in line and "saved" not in line


def test_no_saving_is_claimed_for_a_rename_after_an_edit(box, world):
    world.ordinary()
    world.new += b"more"
    for step in world.renamed():
        (line,) = said(git(box, step.repository, *step.command))
        assert "2 blobs" in line and "saved" not in line


def test_no_saving_is_claimed_for_a_snapshot_in_a_shallow_clone(box, world):
    commit(box, AUTHOR, {"README": b"second"})
    git(box, AUTHOR, "push")
    for clone in (AUTHOR, READER):
        git(box, clone, "fetch", "--depth=1")
    for step in world.orphan_snapshot():
        assert CARRIED.fullmatch(*said(git(box, step.repository, *step.command)))


@pytest.mark.parametrize("situation", [Situations.over_threshold, Situations.no_delta_attribute])
def test_the_senders_settings_decide_on_a_saving(box, world, situation):
    for step in situation(world):
        assert SAVED.fullmatch(*said(git(box, step.repository, *step.command)))


@pytest.mark.slow
@pytest.mark.parametrize("old_end", ["near", "far"])
def test_beside_docex_1_0(box, world, old_end):
    near, far = (docex_1_0(), PROGRAMS) if old_end == "near" else (PROGRAMS, docex_1_0())
    box.git(".", "config", "--global", "docex.remoteProgram", far / "docex")
    box.env["PATH"] = f"{near}:{box.env['PATH']}"
    commit(box, AUTHOR, {"new.bin": random_bytes(2 * MIB, seed=1)})
    for step in world.renamed():
        assert "1 blob of 256.0 KiB" in said(git(box, step.repository, *step.command))[0]
        expect_blob(box, step.receiver, step.name, world.new)


def test_a_saving_is_counted_against_the_compressed_size(box):
    situations = Situations(box, OLD.hex().encode())
    situations.reach_through(lambda path: f"docex::{path}")
    for step in situations.renamed():
        (line,) = said(git(box, step.repository, *step.command))
        assert 256 < float(re.search(r"([\d.]+) KiB saved", line)[1]) < 330


TEXT = "".join(f"line {number}\n" for number in range(20_000)).encode()


@pytest.mark.parametrize(
    "situation, carried",
    [
        (Situations.ordinary, False),
        (Situations.over_threshold, True),
        (Situations.no_delta_attribute, True),
        (Situations.amended, True),
        (Situations.renamed, True),
        (Situations.versioned_name, True),
    ],
)
def test_text_is_left_to_git_only_where_it_sends_a_delta(box, wire, situation, carried):
    box.env |= {"GIT_SSH_COMMAND": wire.command(), "GIT_SSH_VARIANT": "ssh"}
    situations = Situations(box, TEXT)
    steps = situation(situations)
    situations.reach_through(lambda path: f"docex::{HOST}:{path}")
    for step in steps:
        assert bool(said(git(box, step.repository, *step.command))) == carried
        assert wire.take_bytes() < 3_000
        expect_blob(box, step.receiver, step.name, situations.new)


def test_a_new_text_is_offered_only_if_it_may_have_an_old_version(box, world, wire):
    commit(box, AUTHOR, {"rows.txt": TEXT})
    git(box, AUTHOR, "push", env={"GIT_SSH_COMMAND": f"tee ../sent | {wire.command()}"})
    assert b"rows.txt" not in box.read("sent")
    commit(box, AUTHOR, {"rows.txt": edit(TEXT, 3)}, "--amend")
    assert "saved" in said(git(box, AUTHOR, "push", "--force"))[0]


@pytest.mark.parametrize(
    "setting", ["feature.experimental", "pack.usePathWalk", "pack.useBitmapBoundaryTraversal"]
)
@pytest.mark.parametrize("bitmaps", [False, True])
def test_no_setting_sends_a_blob_twice(box, world, wire, setting, bitmaps):
    box.git(".", "config", "--global", setting, "true")
    for step, sender in zip(world.over_threshold(), (AUTHOR, SERVER)):
        if bitmaps:
            box.git(sender, "repack", "-adbq")
        git(box, step.repository, *step.command)
        assert wire.take_bytes() < 6_000
        expect_blob(box, step.receiver, step.name, world.new)


@pytest.mark.parametrize("option, deltas", [("--thin", 1), ("--no-thin", 0)])
def test_a_pack_that_is_made_again_is_thin_as_asked(box, world, option, deltas):
    commit(box, AUTHOR, {"rows": TEXT[:9000]})
    git(box, AUTHOR, "push")
    commit(box, AUTHOR, {"rows": TEXT[:9001], "new.bin": random_bytes(2 * MIB, seed=1)})
    progress = git(box, AUTHOR, "push", "--progress", option).stderr.decode()
    assert re.findall(r"Total (\d) \(delta (\d)", progress)[-1] == ("4", str(deltas))


def test_borrowed_objects_serve_as_old_versions(box, world, wire):
    box.git(".", "init", "--bare", "fork.git")
    box.write("fork.git/objects/info/alternates", f"../../{SERVER}/objects\n".encode())
    world.renamed()
    url = f"docex::{HOST}:{box.root}/fork.git"
    git(box, AUTHOR, "push", url, "main")
    git(box, ".", "clone", "--reference", READER, url, "c")
    assert wire.take_bytes() < 6_000
    assert box.read("c/assets/model.dat") == world.new


def test_settings_are_read_as_git_reads_them(box, world):
    box.write("included", b"[docex]\nminBlobSize = 1m\n")
    for step in world.ordinary():
        box.git(step.repository, "config", "extensions.worktreeConfig", "true")
        box.git(step.repository, "config", "--worktree", "include.path", box.root / "included")
        # Only `git config` obeys this variable.
        assert not said(git(box, step.repository, *step.command, env={"GIT_CONFIG": "/dev/null"}))


def test_a_shared_repository_stays_open_to_its_group(box):
    situations = Situations(box, random_bytes(5 * MIB))
    situations.reach_through(lambda path: f"docex::{path}")
    for step, directory in zip(situations.ordinary(), (SERVER, f"{READER}/.git")):
        box.git(step.receiver, "config", "core.sharedRepository", "group")
        box.run("sh", "-c", 'umask 077; git "$@"', "sh", *step.command, cwd=step.repository)
        packs = list(box.root.glob(f"{directory}/objects/pack/*"))
        assert packs and all(pack.stat().st_mode & 0o040 for pack in packs)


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
