"""A seeded random walk of git operations over three clones, two remotes and passing forks.

The model is plain git: each step also runs in a twin world that does not use the filter, and the
two must agree on every outcome, every work file and, in the end, every version on the remotes.
In the long walk, one clone still runs release 1. DOCEX_WALK_SEED and DOCEX_WALK_STEPS choose
another long walk.
"""

import hashlib
import io
import os
import random
import re
import shutil

import pytest

from tests.support import repos
from tests.support.programs import release_1_machine
from tests.support.repos import Repo
from tests.support.samples import edit, random_bytes

WORLDS = ("docex", "plain")
CLONES = ("c0", "c1", "c2")
REMOTES = ("origin.git", "second.git")
FILES = ("a.bin", "b.bin", "copy.bin", "notes.txt")
BRANCHES = ("main", "one", "two")
PULL = "refs/pull/1/head"


def stated_digest(blob):
    """The SHA-256 in a stored blob's header, as docs/filter-format.md lays it out."""
    body = re.sub(rb"(?<=[\r$])\xff", b"", blob[blob.index(0):][2:100])
    return re.match(rb"[\x80-\xff]*.(.{32})", body, re.S)[1]


class Walk:
    def __init__(self, box, seed, with_release_1=False):
        self.box = box
        self.random = random.Random(seed)
        self.step = 0
        self.earlier = []
        box.git(".", "docex", "install")
        self.machines = {"c2": release_1_machine(box)} if with_release_1 else {}
        for machine in (box, *self.machines.values()):
            # So that one file is in parts, and the cache keeps losing files.
            machine.git(".", "config", "--global", "docex.maxBlobSize", "16k")
            machine.git(".", "config", "--global", "docex.cacheSize", "100k")
        for world in WORLDS:
            for remote in REMOTES:
                repos.bare(box, f"{world}/{remote}")
            seed_clone = Repo(box, f"{world}/origin.git").clone(f"{world}/c0")
            seed_clone.write(b"", ".gitattributes")
        Repo(box, "docex/c0").git("docex", "track", "*.bin", "*.txt")
        lines = (random_bytes(12, i).hex().encode() + b"\n" for i in range(400))
        self.write("c0", "notes.txt", b"".join(lines))
        for name, size in (("a.bin", 12_000), ("b.bin", 40_000), ("copy.bin", 100)):
            self.write("c0", name, b"\0" + random_bytes(size, size))
        self.commit("c0")
        self.both("c0", "push", "origin", *(f"main:{branch}" for branch in BRANCHES))
        for clone in CLONES[1:]:
            self.clone_again(clone)

    def twins(self, name):
        return [Repo(self.machines.get(name, self.box), f"{world}/{name}") for world in WORLDS]

    def both(self, name, *arguments):
        """Runs git in both worlds, and returns whether it succeeded."""
        ours, plain = (repo.run(*arguments, expect=None) for repo in self.twins(name))
        assert ours.returncode == plain.returncode, (arguments, ours.stderr, plain.stderr)
        return ours.returncode == 0

    def write(self, clone, name, content):
        for repo in self.twins(clone):
            repo.write(content, name)

    def change(self, clone):
        name = self.random.choice(FILES)
        old = Repo(self.box, f"plain/{clone}").read(name)
        kind = self.random.random()
        if name.endswith(".txt"):
            lines = old.splitlines(keepends=True)
            lines[self.random.randrange(len(lines))] = b"step %d\n" % self.step
            return self.write(clone, name, b"".join(lines))
        self.earlier.append(old)
        if kind < 0.1:
            new = b"\0" + random_bytes(self.random.randrange(10, 30_000), self.step)
        elif kind < 0.25:
            new = self.random.choice(self.earlier)
        else:
            new = b"\0" + edit(old[1:], 3, self.step)
        self.write(clone, name, new)

    def commit(self, clone, *options):
        # A file of its own keeps a commit from being empty in only one world.
        self.write(clone, f"step{self.step}", b"%d" % self.step)
        self.both(clone, "add", "--all")
        self.both(clone, "commit", "--allow-empty", "-m", f"step {self.step}", *options)

    def edit_and_commit(self, clone):
        for _ in range(self.random.randint(1, 3)):
            self.change(clone)
            self.commit(clone)

    def amend(self, clone):
        self.change(clone)
        self.commit(clone, "--amend")

    def squash(self, clone):
        if self.both(clone, "reset", "--soft", "HEAD~2"):
            self.commit(clone)

    def detach(self, clone):
        self.change(clone)
        self.twins(clone)[0].git("docex", "detach", self.random.choice(FILES))
        self.commit(clone)

    def integrate(self, clone):
        self.both(clone, "fetch", "--prune")
        other = f"origin/{self.random.choice(BRANCHES)}"
        command = self.random.choice(
            [
                ("merge", "--no-edit", other),
                ("rebase", "--reapply-cherry-picks", "--empty=keep", other),
                ("cherry-pick", "--keep-redundant-commits", other),
                ("reset", "--hard", other),
            ]
        )
        # Release 1 can get a merge with several merge bases wrong.
        if command[0] == "merge" and clone in self.machines:
            return
        if not self.both(clone, *command):
            self.both(clone, command[0], "--abort")

    def revert(self, clone):
        if self.both(clone, "rev-parse", "HEAD~") and self.both(clone, "revert", "-n", "HEAD"):
            self.commit(clone)

    def stash(self, clone):
        self.write(clone, "a.bin", b"\0stashed %d" % self.step + self.twins(clone)[1].read()[1:])
        self.change(clone)
        self.both(clone, "stash")

    def pop(self, clone):
        if self.both(clone, "stash", "pop"):
            self.commit(clone)
        else:
            self.both(clone, "reset", "--hard")

    def learn_of_a_rewritten_trunk(self, clone):
        """As the guide asks. Otherwise a clone's idea of the trunk may be as stale as it likes."""
        known = self.twins(clone)[1].git("rev-parse", "origin/main")
        server = self.twins("origin.git")[1]
        if server.run("merge-base", "--is-ancestor", known, "main", expect=None).returncode != 0:
            self.both(clone, "fetch", "--prune")

    def push(self, clone):
        self.learn_of_a_rewritten_trunk(clone)
        remote = self.random.choice(["origin", "origin", "../second.git"])
        force = self.random.choice(["+", "+", ""])
        branch = self.random.choice(BRANCHES)
        self.both(clone, "push", remote, f"{force}HEAD:refs/heads/{branch}")
        if clone in self.machines and force and (remote, branch) == ("origin", "main"):
            # As the guide asks, since release 1's hook knows nothing of the trunk.
            colleague = Repo(self.box, "docex/origin.git").clone("colleague.git", "--bare")
            colleague.git("docex", "push", "origin")
            shutil.rmtree(colleague.path)

    def tag(self, clone):
        self.learn_of_a_rewritten_trunk(clone)
        self.both(clone, "tag", "-m", "tag", f"v{self.step}")
        self.both(clone, "push", "origin", f"v{self.step}")

    def squash_on_server(self, _clone):
        branch = self.random.choice(BRANCHES[1:])
        if self.both("origin.git", "rev-parse", "--verify", branch):
            for remote in self.twins("origin.git"):
                repos.squash_merge(remote, branch)
                remote.git("branch", "-D", branch)

    def pull_request_from_a_fork(self, clone):
        """It is merged only once `check` passes, and then the fork is deleted."""
        self.learn_of_a_rewritten_trunk(clone)
        only_main = ["--single-branch"] * self.random.randrange(2)
        for world, remote in zip(WORLDS, self.twins("origin.git")):
            remote.clone(f"{world}/fork.git", "--bare", *only_main)
        for amend in range(self.random.randint(1, 2)):
            if amend:
                self.amend(clone)
            self.update_pull_request(clone)
        sealed = self.satisfy_check(clone)
        squash = sealed or self.random.random() < 0.5
        for remote, fork in zip(self.twins("origin.git"), self.twins("fork.git")):
            parents = ["-p", "main"] + ["-p", PULL] * (not squash)
            tip = remote.git("commit-tree", *parents, "-m", "merge", PULL + "^{tree}")
            if sealed:
                # The trunk's history now keeps the parts, so the twins can have the same files.
                files = remote.run("ls-tree", tip).stdout.splitlines(keepends=True)
                rest = b"".join(line for line in files if not line.endswith(b"\t.docex\n"))
                tree = remote.run("mktree", stdin=rest).stdout.decode().strip()
                tip = remote.git("commit-tree", "-p", tip, "-m", "tidy", tree)
            remote.git("update-ref", "refs/heads/main", tip)
            remote.git("update-ref", "-d", PULL)
            shutil.rmtree(fork.path)

    def update_pull_request(self, clone):
        assert self.both(clone, "push", "--force", "../fork.git", "HEAD:refs/heads/topic")
        assert self.both("origin.git", "fetch", "--no-tags", "../fork.git", f"+topic:{PULL}")

    def satisfy_check(self, clone):
        """Takes one of the remedies that `check` names. Returns whether that was to seal."""
        ours, server = self.twins(clone)[0], self.twins("origin.git")[0]
        if server.run("docex", "check", PULL, expect=None).returncode == 0:
            return False
        seal = clone not in self.machines and self.random.random() < 0.7
        if seal:
            # Aside, so that the twins' branches keep the same shape.
            ours.git("switch", "--detach")
            ours.git("docex", "seal")
            assert ours.is_clean()
            self.update_pull_request(clone)
            ours.git("switch", "-")
        else:
            ours.git("docex", "push", "origin", "HEAD")
        server.git("docex", "check", PULL)
        return seal

    def collect_on_server(self, _clone):
        Repo(self.box, f"docex/{self.random.choice(REMOTES)}").git("gc", "--prune=now")

    def replace_server_by_mirror(self, _clone):
        remote = Repo(self.box, "docex/origin.git")
        mirror = remote.clone("docex/mirror.git", "--mirror")
        shutil.rmtree(remote.path)
        mirror.path.rename(remote.path)

    def collect(self, clone):
        repo = self.twins(clone)[0]
        names = repo.git("for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes")
        repo.run("reflog", "expire", "--expire=now", "HEAD", *names.split(), expect=None)
        repo.git("docex", "prune")
        repo.git("gc", "--prune=now")

    def clone_again(self, clone):
        options = self.random.choice([[], ["--single-branch"]])
        for repo, remote in zip(self.twins(clone), self.twins("origin.git")):
            shutil.rmtree(repo.path, ignore_errors=True)
            repo.box.git(".", "clone", *options, remote.url, repo.path)

    def run(self, steps):
        moves = [self.edit_and_commit, self.amend, self.push, self.integrate] * 4
        moves += [self.squash, self.revert, self.stash, self.pop, self.detach, self.collect]
        moves += [self.squash_on_server, self.collect_on_server, self.replace_server_by_mirror]
        moves += [self.push, self.tag, self.collect, self.clone_again]
        moves += [self.pull_request_from_a_fork] * 2
        for self.step in range(1, steps + 1):
            # Commits must be distinct, and ordered, alike in both worlds.
            date = f"{2_000_000_000 + self.step} +0000"
            for machine in (self.box, *self.machines.values()):
                machine.env |= {"GIT_COMMITTER_DATE": date, "GIT_AUTHOR_DATE": date}
            clone, move = self.random.choice(CLONES), self.random.choice(moves)
            print(self.step, clone, move.__name__)
            move(clone)
            ours, plain = self.twins(clone)
            assert all(ours.read(name) == plain.read(name) for name in FILES)
            assert ours.is_clean()
            if self.step % 100 == 0:
                self.check_remotes()
        for clone in CLONES:
            self.twins(clone)[0].git("docex", "fsck")
        self.check_remotes()

    def check_remotes(self):
        for name in REMOTES:
            remote, plain = self.twins(name)
            remote.git("gc", "--prune=now")
            shutil.rmtree(self.box.root / "fresh.git", ignore_errors=True)
            fresh = remote.clone("fresh.git", "--bare")
            # This rebuilds every version, and checks it against the digest that it states.
            fresh.git("docex", "fsck")
            if name == "origin.git":
                fresh.git("docex", "fsck", "--remote", "origin")
            branches = plain.git("for-each-ref", "--format=%(refname)").split()
            if not branches:
                continue
            pairs = set(zip(*(self.blobs(repo, branches) for repo in (fresh, plain)), strict=True))
            stored, expected = map(self.read_all, (fresh, plain), zip(*pairs))
            for blob, content in zip(stored, expected, strict=True):
                assert stated_digest(blob) == hashlib.sha256(content).digest()

    def read_all(self, repo, blobs):
        answers = io.BytesIO(repo.run("cat-file", "--batch", stdin=b"\n".join(blobs)).stdout)
        return [answers.read(int(answers.readline().split()[2]) + 1)[:-1] for _ in blobs]

    def blobs(self, repo, branches):
        commits = repo.git("rev-list", "--topo-order", *branches).split()
        names = "".join(f"{commit}:{name}\n" for commit in commits for name in FILES)
        found = repo.run("cat-file", "--batch-check=%(objectname)", stdin=names.encode())
        return found.stdout.split()


def test_short_walk(box):
    Walk(box, seed=1).run(40)


@pytest.mark.slow
def test_long_walk(box):
    seed = int(os.environ.get("DOCEX_WALK_SEED", 2))
    Walk(box, seed, with_release_1=True).run(int(os.environ.get("DOCEX_WALK_STEPS", 600)))
