"""A seeded random walk of git operations over three clones and two remotes.

The model is plain git: each step also runs in a twin world that does not use the filter, and the
two must agree on every outcome, every work file and, in the end, every version on the remotes.
DOCEX_WALK_SEED and DOCEX_WALK_STEPS choose another long walk.
"""

import os
import random
import shutil

import pytest

from tests.support import repos
from tests.support.repos import Repo
from tests.support.samples import edit, random_bytes

WORLDS = ("docex", "plain")
CLONES = ("c0", "c1", "c2")
REMOTES = ("origin.git", "second.git")
FILES = ("a.bin", "b.bin", "copy.bin", "notes.txt")
BRANCHES = ("main", "one", "two")


class Walk:
    def __init__(self, box, seed):
        self.box = box
        self.random = random.Random(seed)
        self.step = 0
        self.earlier = []
        box.git(".", "docex", "install")
        # So that one file is in parts, and the cache keeps losing files.
        box.git(".", "config", "--global", "docex.maxBlobSize", "16k")
        box.git(".", "config", "--global", "docex.cacheSize", "100k")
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
        return [Repo(self.box, f"{world}/{name}") for world in WORLDS]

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
        Repo(self.box, f"docex/{clone}").git("docex", "detach", self.random.choice(FILES))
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

    def push(self, clone):
        remote = self.random.choice(["origin", "origin", "../second.git"])
        force = self.random.choice(["+", "+", ""])
        self.both(clone, "push", remote, f"{force}HEAD:refs/heads/{self.random.choice(BRANCHES)}")

    def tag(self, clone):
        self.both(clone, "tag", "-m", "tag", f"v{self.step}")
        self.both(clone, "push", "origin", f"v{self.step}")

    def squash_on_server(self, _clone):
        branch = self.random.choice(BRANCHES[1:])
        if self.both("origin.git", "rev-parse", "--verify", branch):
            for remote in self.twins("origin.git"):
                tip = remote.git("commit-tree", "-p", "main", "-m", "squash", f"{branch}^{{tree}}")
                remote.git("update-ref", "refs/heads/main", tip)
                remote.git("branch", "-D", branch)

    def collect_on_server(self, _clone):
        Repo(self.box, f"docex/{self.random.choice(REMOTES)}").git("gc", "--prune=now")

    def replace_server_by_mirror(self, _clone):
        remote = Repo(self.box, "docex/origin.git")
        mirror = remote.clone("docex/mirror.git", "--mirror")
        shutil.rmtree(remote.path)
        mirror.path.rename(remote.path)

    def collect(self, clone):
        repo = Repo(self.box, f"docex/{clone}")
        names = repo.git("for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes")
        repo.run("reflog", "expire", "--expire=now", "HEAD", *names.split(), expect=None)
        repo.git("docex", "prune")
        repo.git("gc", "--prune=now")

    def clone_again(self, clone):
        options = self.random.choice([[], ["--single-branch"]])
        for world, remote in zip(WORLDS, self.twins("origin.git")):
            shutil.rmtree(self.box.root / world / clone, ignore_errors=True)
            remote.clone(f"{world}/{clone}", *options)

    def run(self, steps):
        moves = [self.edit_and_commit, self.amend, self.push, self.integrate] * 4
        moves += [self.squash, self.revert, self.stash, self.pop, self.detach, self.collect]
        moves += [self.squash_on_server, self.collect_on_server, self.replace_server_by_mirror]
        moves += [self.push, self.tag, self.collect, self.clone_again]
        for self.step in range(1, steps + 1):
            # Commits must be distinct, and ordered, alike in both worlds.
            self.box.env["GIT_COMMITTER_DATE"] = f"{2_000_000_000 + self.step} +0000"
            self.box.env["GIT_AUTHOR_DATE"] = self.box.env["GIT_COMMITTER_DATE"]
            clone, move = self.random.choice(CLONES), self.random.choice(moves)
            print(self.step, clone, move.__name__)
            move(clone)
            ours, plain = self.twins(clone)
            assert all(ours.read(name) == plain.read(name) for name in FILES)
            assert ours.is_clean()
            if self.step % 100 == 0:
                self.check_remotes()
        for clone in CLONES:
            Repo(self.box, f"docex/{clone}").git("docex", "fsck")
        self.check_remotes()

    def check_remotes(self):
        for name in REMOTES:
            remote, plain = self.twins(name)
            remote.git("gc", "--prune=now")
            shutil.rmtree(self.box.root / "fresh.git", ignore_errors=True)
            fresh = remote.clone("fresh.git", "--bare")
            fresh.git("docex", "fsck", "--remote", "origin")
            branches = plain.git("for-each-ref", "--format=%(refname)").split()
            if not branches:
                continue
            pairs = set(zip(*(self.blobs(repo, branches) for repo in (fresh, plain)), strict=True))
            for stored, expected in pairs:
                content = fresh.run("docex", "cat", stored).stdout
                assert content == plain.run("cat-file", "blob", expected).stdout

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
    Walk(box, seed).run(int(os.environ.get("DOCEX_WALK_STEPS", 600)))
