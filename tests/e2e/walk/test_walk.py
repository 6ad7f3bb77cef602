"""A seeded random walk of git operations over three clones, two remotes and passing forks.

The model is plain git: each step also runs in a twin world that does not use the filter, and the
two must agree on every outcome, every work file and, in the end, every version on the remotes.
After each push, each accepted ref must rebuild its versions with the branch of bases alone.
In the long walk, one clone still runs docex 1.0. DOCEX_WALK_SEED and DOCEX_WALK_STEPS choose
another long walk.
"""

import os

import pytest

from tests.e2e.walk.hosts import BRANCHES, SECOND, OnHosts
from tests.e2e.walk.twins import CLONES, FILES, WORLDS
from tests.support import repos
from tests.support.repos import Repo
from tests.support.samples import random_bytes

# How often each move comes, relative to the others.
MOVES = {
    8: "edit_and_commit amend push integrate",
    4: "collect pull_request_from_a_fork squash_on_server",
    2: "squash revert stash pop detach tag delete forget clone_again collect_on_server "
    "git_flow change_default push_with_one_refused push_from_a_thin_clone fork_merges_upstream",
    1: "orphan rename_default move_to_a_partial_copy replace_server_by_mirror",
}


class Walk(OnHosts):
    def __init__(self, box, seed, with_docex_1_0=False):
        super().__init__(box, seed, with_docex_1_0)
        for world in WORLDS:
            for remote in (self.origin, SECOND):
                repos.bare(box, f"{world}/{remote}")
            first = Repo(box, f"{world}/{self.origin}").clone(f"{world}/c0")
            first.git("remote", "add", "second", f"../{SECOND}")
            first.write(b"", ".gitattributes")
        Repo(box, "docex/c0").git("docex", "track", "*.bin", "*.txt")
        lines = (random_bytes(12, i).hex().encode() + b"\n" for i in range(400))
        self.write("c0", "notes.txt", b"".join(lines))
        for name, size in (("a.bin", 12_000), ("b.bin", 40_000), ("copy.bin", 100)):
            self.write("c0", name, b"\0" + random_bytes(size, size))
        self.commit("c0")
        self.send("c0", self.origin, *(f"main:{branch}" for branch in BRANCHES))
        for clone in CLONES[1:]:
            self.clone_again(clone)

    def run(self, steps):
        """It deals the moves like cards, so that a walk of a hundred steps has made them all."""
        deck = []
        for self.step in range(1, steps + 1):
            if not deck:
                deck = [move for count, moves in MOVES.items() for move in moves.split() * count]
                self.random.shuffle(deck)
            # Commits must be distinct, and ordered, alike in both worlds.
            date = f"{2_000_000_000 + self.step} +0000"
            for machine in (self.box, *self.machines.values()):
                machine.env |= {"GIT_COMMITTER_DATE": date, "GIT_AUTHOR_DATE": date}
            clone, move = self.random.choice(CLONES), deck.pop()
            print(self.step, clone, move, flush=True)
            getattr(self, move)(clone)
            ours, plain = self.twins(clone)
            assert all(ours.read(name) == plain.read(name) for name in FILES)
            assert ours.is_clean()
            if self.step % 100 == 0 or self.step == steps:
                self.check_contents(self.origin)
                self.check_contents(SECOND)
        for clone in CLONES:
            self.twins(clone)[0].git("docex", "fsck")


def test_short_walk(box):
    Walk(box, seed=1).run(80)


@pytest.mark.slow
def test_long_walk(box):
    seed = int(os.environ.get("DOCEX_WALK_SEED", 2))
    Walk(box, seed, with_docex_1_0=True).run(int(os.environ.get("DOCEX_WALK_STEPS", 600)))
