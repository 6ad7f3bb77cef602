"""When the hook has to write the branch of bases, it fits in with the host and with the user."""

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, FIRST_BASES, fresh, reject_pushes
from tests.support.samples import KIB, random_bytes, versions

V = versions(3)


@pytest.fixture
def work(work):
    """Every file is in parts, so every new one needs the branch."""
    work.git("config", "--global", "docex.maxBlobSize", "16k")
    return work


def log_pushes(remote):
    """Returns what reads the refs that the server has received, each with its push option."""
    script = b'#!/bin/sh\nwhile read -r _ _ ref; do echo $ref $GIT_PUSH_OPTION_0; done >> log\n'
    remote.write(script, "hooks/post-receive").chmod(0o755)
    return lambda: remote.read("log").decode().splitlines()


@pytest.mark.main
def test_a_base_that_the_remote_has_does_not_travel_again(work, remote):
    work.git("config", "--global", "--unset", "docex.maxBlobSize")
    remote.git("config", "receive.unpackLimit", "1")
    history = versions(2, 300 * KIB)
    work.commit(history[0])
    work.git("push")
    work.commit(history[1], amend=True)
    work.git("push", "--force")
    assert remote.has(BASES)
    assert sum(pack.stat().st_size for pack in remote.path.glob("objects/pack/*.pack")) < 320 * KIB
    assert fresh(remote).read() == history[1]


def test_it_passes_on_no_push_options(work, remote):
    remote.git("config", "receive.advertisePushOptions", "true")
    work.git("push")
    received = log_pushes(remote)
    work.git("config", "push.pushOption", "merge_request.create")
    work.commit(V[0])
    work.git("push")
    assert received() == [BASES, "refs/heads/main merge_request.create"]


@pytest.mark.parametrize("options", [(), ("--depth=1",)])
def test_it_signs_when_the_user_does(box, work, remote, options):
    work.git("push")
    work.commit(V[0])
    work.git("push")
    unsigned = remote.git("rev-parse", BASES)
    box.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key")
    signing = "gpg.format=ssh", f"user.signingKey={box.root}/key", "commit.gpgSign=true"
    clone = remote.clone("clone", *options, *(f"--config={setting}" for setting in signing))
    clone.commit(random_bytes(40 * KIB, 1))
    clone.git("push")
    commits = remote.git("rev-list", f"{unsigned}..{BASES}").split()
    assert len(commits) == 2 and all("gpgsig" in remote.git("cat-file", "-p", c) for c in commits)


def test_it_needs_no_identity(box, work, remote):
    work.git("push")
    work.commit(V[0])
    work.git("config", "--global", "--remove-section", "user")
    work.git("config", "user.useConfigOnly", "true")
    work.git("push")
    assert fresh(remote).read() == V[0]


@pytest.mark.parametrize("place", ["local", "global", "worktree", "command"])
def test_it_has_the_users_credentials(box, work, remote, place):
    work.git("push")
    work.commit(V[0])
    work.git("push")
    clone = remote.clone("ci", "--depth=1")
    ssh = repos.Logins(box).program
    del box.env["GIT_SSH_COMMAND"]
    box.git(".", "config", "--global", "core.sshCommand", "false")
    box.git(".", "config", "--file", "secret", "core.sshCommand", ssh)
    clone.git("remote", "set-url", "origin", remote.ssh_url)
    clone.git("config", "extensions.worktreeConfig", "true")
    include = f"includeIf.gitdir:{clone.path}/.git.path", f"{box.root}/secret"
    if place != "command":
        clone.git("config", f"--{place}", *include)
    clone.commit(random_bytes(40 * KIB, 1))
    clone.git(*["-c", "=".join(include)] * (place == "command"), "push")
    assert fresh(remote).read() == clone.read()


def test_it_splits_its_pushes_to_fit_the_hosts_cap(work, remote):
    work.git("push")
    remote.git("config", "receive.maxInputSize", "100k")
    received = log_pushes(remote)
    work.commit(random_bytes(400 * KIB))
    work.git("push")
    assert 4 <= received().count(BASES) <= 10 and fresh(remote).read() == work.read()


def test_it_gives_up_on_a_cap_below_one_part(work, remote):
    work.git("push")
    remote.git("config", "receive.maxInputSize", "8k")
    work.commit(V[0])
    assert "exceeds maximum allowed size" in work.says("push", expect=1)
    assert not remote.has(f"main:{FILE}")


def test_it_needs_no_grafts(box, work, remote):
    work.git("config", "docex.maxBlobSize", "1m")
    work.git("remote", "set-url", "origin", remote.ssh_url)
    wire = repos.counting_wire(box)
    work.commit(V[0])
    work.git("push")
    work.commit(V[1], amend=True)
    wire.take()
    box.env |= {"GIT_TRACE": str(box.root / "trace")}
    work.git("push", "--force")
    assert wire.take_bytes() < 8 * KIB and b"GRAFT_FILE=" not in box.read("trace")
    assert fresh(remote).read() == V[1]


class TestEmptyRemote:
    def test_the_users_branch_comes_first(self, work, remote):
        received = log_pushes(remote)
        work.commit(V[0])
        work.git("push")
        assert received() == [FIRST_BASES, "refs/heads/main"]
        assert fresh(remote, "--depth=1").read() == V[0]
        work.git("docex", "fsck", "--remote", "origin")

    @pytest.mark.parametrize("how", ["push", "shallow push", "docex push", "push --mirror"])
    def test_the_branch_takes_over_from_the_tag(self, work, remote, how):
        work.commit(V[0])
        work.git("push")
        if how == "push --mirror":
            work.git("update-ref", "-d", FIRST_BASES)
        if how == "shallow push":
            work = remote.clone("shallow", "--depth=1")
        if how.endswith("push") and how != "docex push":
            work.commit(random_bytes(40 * KIB, 1), "other.bin")
        work.git(*how.removeprefix("shallow ").split())
        assert remote.has(BASES) and not remote.has(FIRST_BASES)
        assert fresh(remote).read() == V[0]

    def test_deleting_the_tag_loses_nothing(self, work, remote):
        work.commit(V[0])
        work.git("push")
        work.git("push", "origin", f":{FIRST_BASES}")
        assert not remote.has(FIRST_BASES) and fresh(remote).read() == V[0]

    def test_a_host_that_refuses_the_tag_gets_the_branch_and_a_warning(self, work, remote):
        reject_pushes(remote, "refs/tags/*")
        work.commit(V[0])
        assert "if the host makes it the default" in work.says("push")
        assert fresh(remote).read() == V[0]


@pytest.mark.parametrize("options", [(), ("--single-branch",), ("--depth=1",)])
def test_it_trusts_what_the_branch_holds_and_not_its_list(work, remote, options):
    work.git("push")
    work.git("switch", "--create", "topic")
    work.commit(V[0])
    work.git("push")
    remote.git("update-ref", BASES, remote.git("commit-tree", "-m", "cut", BASES + "^{tree}"))
    remote.git("branch", "-D", "topic")
    remote.git("gc", "--prune=now")
    clone = remote.clone("clone", *options)
    clone.git("pull", work.url, "topic")
    clone.git("push")
    assert fresh(remote).read() == V[0]


def test_whoever_may_not_write_the_branch_can_push_what_it_holds(work, remote):
    work.git("push")
    clone = remote.clone("clone", "--single-branch")
    work.git("switch", "--create", "topic")
    work.commit(V[0])
    work.git("push")
    reject_pushes(remote, BASES)
    clone.git("pull", "origin", "topic")
    clone.git("push")
    assert fresh(remote).read() == V[0]


def test_a_stale_clone_adds_again_what_a_rebuild_dropped(work, remote):
    work.git("push")
    work.git("switch", "--create", "topic")
    work.commit(V[0])
    work.git("push")
    remote.git("branch", "-D", "topic")
    remote.clone("janitor").git("docex", "push", "--rebuild")
    remote.git("gc", "--prune=now")
    work.commit(random_bytes(40 * KIB, 1), "other.bin")
    work.git("push", "origin", "topic:main")
    assert fresh(remote).read() == V[0]


def test_a_newer_blob_stops_a_rebuild_and_fsck_names_it(work, remote):
    work.git("push")
    work.commit(V[0])
    work.git("push")
    blob = bytearray(work.blob())
    blob[blob.index(0) + 1] = 99
    newer = work.run("hash-object", "-w", "--stdin", stdin=bytes(blob)).stdout.decode().strip()
    work.git("update-index", "--cacheinfo", f"100644,{newer},{FILE}")
    commit = work.git("commit-tree", "-p", "HEAD~", "-m", "newer", work.git("write-tree"))
    work.git("update-ref", "HEAD", commit)
    assert "newer docex" in work.says("push", "--force", expect=1)
    work.git("push", "--force", "--no-verify")
    before = remote.git("rev-parse", BASES)
    assert newer in work.says("docex", "push", "--rebuild", expect=4)
    assert remote.git("rev-parse", BASES) == before
    for options in ((), ("--remote", "origin")):
        said = work.says("docex", "fsck", *options, expect=1)
        assert newer in said and "newer" in said
