"""Versions are stored against the trunk, so ordinary work needs no branch of bases."""

import pytest

from tests.support import repos
from tests.support.repos import BASES, FILE, fresh, reject_pushes, squash_merge
from tests.support.samples import KIB, MIB, edit, random_bytes, versions

V = versions(14)
NEW = versions(4, seed=1)


@pytest.fixture
def trunk(work):
    """The published blob of V[0]."""
    work.commit(V[0])
    work.git("push")
    return work.git("rev-parse", f"HEAD:{FILE}")


@pytest.fixture
def logins(box, work, remote):
    work.git("remote", "set-url", "origin", remote.ssh_url)
    return repos.Logins(box)


def refs(repo):
    return repo.git("for-each-ref", "--format=%(refname)").split()


@pytest.mark.parametrize("branch", ["main", "topic"])
def test_the_first_edits_are_stored_against_the_published_version(work, trunk, branch):
    work.git("switch", "--force-create", branch)
    for content in V[1:9]:
        work.commit(edit(content, 1))
        work.commit(content, amend=True)
        assert work.info()["base"] == trunk or content == V[8]


def test_no_discarded_version_is_published(work, remote, trunk):
    work.git("switch", "--create", "topic")
    work.commit(V[1])
    secret = work.git("rev-parse", f"HEAD:{FILE}")
    work.commit(V[2], amend=True)
    assert "docex" not in work.says("push").replace(remote.url, "")
    assert not remote.has(secret) and refs(remote) == ["refs/heads/main", "refs/heads/topic"]


def test_the_base_is_one_that_the_branch_has_in_its_history(work, trunk):
    work.commit(V[1])
    work.git("push")
    work.git("switch", "--create", "topic", "HEAD~")
    work.commit(V[2])
    assert work.info()["base"] == trunk


def test_a_long_lived_branch_moves_on_and_says_so(work, remote, trunk):
    work.git("switch", "--create", "topic")
    for count, content in enumerate(V[1:], 1):
        work.commit(content)
        said = [line for line in work.says("push").splitlines() if line.startswith("docex")]
        assert work.info()["form"] == "summary" and (work.info()["base"] == trunk) == (count <= 8)
        assert len(said) == (count > 8) and all("git docex seal" in line for line in said)
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == V[-1]


def test_a_file_that_a_branch_replaced_gets_a_base_of_its_own(work, remote, trunk):
    work.git("switch", "--create", "topic")
    for content in NEW:
        work.commit(content)
    assert work.info()["form"] == "summary"
    assert "'topic' depends on branch docex-bases" in work.says("push")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == NEW[-1]


def test_a_copy_outlives_the_file_that_it_was_stored_against(work, remote, trunk):
    work.git("switch", "--create", "topic")
    work.commit(NEW[0], "first.bin")
    work.commit(NEW[1], "copy.bin")
    work.git("push")
    assert work.info("copy.bin")["depth"] == 1
    work.git("rm", "first.bin")
    work.commit_all()
    work.git("push")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read("copy.bin") == NEW[1]


@pytest.mark.parametrize(
    "script",
    [
        "git branch -m trunk; git push -u origin trunk :main; git remote set-head origin trunk",
        "git branch -m trunk; git push -u origin trunk :main; git config init.defaultBranch trunk",
        "git branch -m master; git push -u origin master :main",
        "git push origin main:develop main~:main --force; git config docex.trunk develop",
        "git remote rename origin upstream; git remote add origin ../fork.git",
        "git remote rename origin project; git remote add origin ../fork.git",
        "git remote rename origin x; git remote add upstream ../fork.git; git config docex.trunk"
        " x/main",
    ],
)
def test_ways_to_find_the_trunk(box, work, remote, trunk, script):
    remote.git("config", "receive.denyDeleteCurrent", "ignore")
    fork = repos.bare(box, "fork.git")
    work.git("push", fork.url, "main~:refs/heads/main")
    box.run("sh", "-ec", script + "; git fetch --all", cwd=work.path)
    work.git("switch", "--create", "topic")
    work.commit(V[1])
    work.commit(V[2])
    assert work.info()["base"] == trunk


@pytest.mark.parametrize("ref", ["refs/heads/feature/x", "refs/for/main"])
def test_a_host_that_allows_few_refs(work, remote, trunk, ref):
    reject_pushes(remote, "refs/heads/main | */docex-*")
    work.commit(V[1])
    work.commit(V[2])
    work.git("push", "origin", f"HEAD:{ref}")
    squash_merge(remote, ref)
    remote.git("update-ref", "-d", ref)
    assert fresh(remote).read() == V[2]


@pytest.mark.parametrize("option", ["--depth=1", "--filter=blob:none", "--filter=tree:0"])
def test_a_thin_clone_on_a_host_that_allows_few_refs(work, remote, logins, trunk, option):
    remote.git("config", "uploadpack.allowFilter", "true")
    for content in V[1:4]:
        work.commit(content)
        work.git("push")
    clone = remote.clone("clone", option)
    work.commit(b"the default branch moves on", "notes.md")
    work.git("push")
    reject_pushes(remote, "refs/heads/main | */docex-*")
    for step in (4, 5):
        clone.commit(V[step], amend=step == 5)
        assert clone.says("push", "--quiet", "--force", "origin", "HEAD:feature/x") == ""
    clone.git("remote", "set-url", "origin", remote.ssh_url)
    assert logins.of(clone, "push", "origin", "HEAD:feature/y") <= 4
    assert clone.git("rev-parse", "--is-shallow-repository") == str(option == "--depth=1").lower()
    squash_merge(remote, "feature/x")
    remote.git("branch", "-D", "feature/x", "feature/y")
    assert fresh(remote).read() == V[5]


def test_a_fork_that_is_behind_needs_no_branch_of_bases(box, work, remote, trunk):
    fork = remote.clone("fork.git", "--bare")
    work.commit(V[1])
    work.commit(V[2])
    work.git("push")
    theirs = fork.clone("theirs")
    theirs.git("remote", "add", "upstream", remote.url)
    theirs.git("pull", "upstream", "main")
    for content in V[3:6]:
        theirs.commit(content)
        theirs.git("push", "origin", "main")
    assert refs(fork) == ["refs/heads/main"] and fresh(fork).read() == V[5]
    remote.git("fetch", fork.url, "main")
    squash_merge(remote, "FETCH_HEAD")
    assert fresh(remote).read() == V[5]


def test_a_refused_trunk_does_not_count(work, remote, trunk):
    reject_pushes(remote, "refs/heads/main")
    work.commit(NEW[0], "new.bin")
    work.git("switch", "--create", "topic")
    work.commit(NEW[1], "new.bin")
    work.run("push", "origin", "main", "topic", expect=1)
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read("new.bin") == NEW[1]


@pytest.mark.parametrize("options", [(), ("--single-branch",), ("--depth=2",)])
def test_rewriting_the_trunk_keeps_what_other_branches_need(work, remote, trunk, options):
    clone = remote.clone("clone", *options)
    work.git("switch", "--create", "topic")
    work.commit(V[1])
    work.git("push")
    clone.git("push", "--force", "origin", "HEAD~:main")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == V[1]


def test_a_branchs_next_version_makes_up_for_a_rewrite_without_the_hook(work, remote, trunk):
    work.git("switch", "--create", "topic")
    work.commit(V[1])
    work.git("push")
    remote.git("update-ref", "refs/heads/main", "main~")
    remote.run("docex", "check", "topic", expect=1)
    work.commit(V[2])
    work.git("push")
    squash_merge(remote, "topic")
    remote.git("branch", "-D", "topic")
    assert fresh(remote).read() == V[2]


def test_a_version_that_is_forced_off_the_trunk_is_gone(work, remote, trunk):
    work.git("push", "--force", "origin", "HEAD~:main")
    fresh(remote)
    assert not remote.has(trunk) and refs(remote) == ["refs/heads/main"]


def test_keep_bases_always_survives_a_rewrite_without_the_hook(work, remote):
    work.git("config", "docex.keepBases", "always")
    for content in V[:3]:
        work.commit(content)
        work.git("push")
    remote.git("update-ref", "refs/heads/main", remote.git("commit-tree", "-m", "x", "main^{tree}"))
    assert fresh(remote).read() == V[2]
    assert "'auto' or 'always'" in work.says("-c", "docex.keepBases=yes", "docex", "env", expect=2)


def test_a_new_server_behind_an_old_name_gets_the_parts(box, work, remote):
    work.git("config", "docex.maxBlobSize", "16k")
    work.git("push")
    work.commit(V[0])
    work.git("push")
    moved = repos.bare(box, "moved.git")
    work.git("remote", "set-url", "origin", moved.url)
    work.git("push", "origin", "main:topic")
    assert fresh(moved, "--branch=topic").read() == V[0]


class TestConnections:
    def test_only_a_push_that_may_concern_bases_asks(self, work, logins, trunk):
        work.commit(V[1])
        work.commit(V[2])
        assert logins.of(work, "push") == 2
        assert logins.of(work, "push") == 1
        for name, content in (("notes.md", b"text"), ("whole.bin", NEW[0])):
            work.commit(content, name)
            work.drop_cache()
            assert logins.of(work, "push") == 1
        work.git("switch", "--create", "topic")
        for amend in (False, True):
            work.commit(V[3 + amend], amend=amend)
            assert logins.of(work, "push", "--force") == 2
        assert logins.of(work, "push", "origin", ":topic") == 2

    def test_a_dependent_branch_writes_only_what_is_new(self, work, logins, trunk):
        work.git("switch", "--create", "topic")
        counts = []
        for content in NEW:
            work.commit(content, "new.bin")
            counts.append(logins.of(work, "push"))
        assert counts == [2, 3, 2, 2]

    @pytest.mark.parametrize("allow", ["true", "false"])
    def test_a_default_branch_that_has_moved_is_looked_at(self, work, remote, logins, trunk, allow):
        remote.git("config", "uploadpack.allowFilter", allow)
        other = remote.clone("other")
        theirs = other.commit(NEW[0], "theirs.bin")
        other.git("push")
        work.git("switch", "--create", "topic")
        work.commit(V[1])
        assert logins.of(work, "push") == 3
        assert not remote.has(BASES) and not work.has(theirs)
        assert "promisor" not in work.git("config", "--list")

    def test_a_shallow_clone_lists_what_it_cannot_see(self, work, remote, logins, trunk):
        for content in V[1:4]:
            work.commit(content)
            work.git("push")
        clone = remote.clone("clone", "--depth=1", url=remote.ssh_url)
        clone.commit(V[4])
        assert clone.says("push", "--quiet", "origin", "main:topic") == ""
        assert trunk in remote.git("rev-list", "--objects", BASES)
        listed = remote.git("rev-parse", BASES)
        clone.commit(V[5])
        clone.git("push", "origin", "main:topic")
        assert remote.git("rev-parse", BASES) == listed


class TestBytes:
    @pytest.fixture
    def wire(self, box, work, remote):
        work.git("remote", "set-url", "origin", remote.ssh_url)
        return repos.counting_wire(box)

    def test_a_version_pushed_with_its_successors_travels_once(self, work, remote, wire):
        for content in versions(3, MIB):
            work.commit(content)
        work.git("push")
        assert wire.take_bytes() < MIB + 16 * KIB
        remote.clone("clone", url=remote.ssh_url)
        assert wire.take_bytes() < MIB + 16 * KIB

    def test_a_colleagues_large_file_is_not_downloaded(self, work, remote, wire, trunk):
        remote.git("config", "uploadpack.allowFilter", "true")
        other = remote.clone("other")
        other.commit(random_bytes(MIB, 5), "theirs.bin")
        other.git("push")
        work.commit(V[1])
        wire.take()
        work.git("push", "origin", "main:topic")
        # git itself sends our history again, since it knows none of the remote's tips.
        assert wire.take_bytes() < len(V[0]) + 8000

    def test_a_rewritten_history_travels_once(self, work, remote, wire, trunk):
        work.git("switch", "--orphan", "new")
        work.git("docex", "track", "*.bin")
        for content in versions(3, MIB):
            work.commit(content)
        wire.take()
        work.git("push", "--force", "origin", "new:main", "new~:refs/heads/old")
        assert wire.take_bytes() < MIB + 16 * KIB and not remote.has(BASES)

    def test_a_branchs_new_file_is_not_sent_again_for_its_first_edit(self, work, wire, trunk):
        work.git("switch", "--create", "topic")
        content = random_bytes(MIB, 5)
        work.commit(content, "art/new.bin")
        work.git("push")
        wire.take()
        work.commit(edit(content, 10), "art/new.bin")
        work.git("push")
        assert wire.take_bytes() < 8000
