"""The same random git commands in a plain repository, a tracked one and one behind the helper.

After each command the three must agree on the exit code, the conflicts, the work tree and, after a
push or a fetch, the refs. Only these differences are allowed for, and the manual names each:

1. A merge follows a tracked file only through a rename that left it unchanged. So the other two
   worlds merge with EXACT_RENAMES. A stash takes no such option, and holds no file that moves.
2. A rebase cannot tell that a change to a tracked file is already upstream without trying it. So
   it tries every commit in all three.
3. Before git 2.44, conflict markers in a tracked file have other labels.
4. A tracked repository's remote may have the branch `docex-bases`.
5. Git takes another blob with the same content for a change, which conflicts with a deletion. The
   tracked world then removes the file and goes on.
6. Before a forced push the hook fetches the commits that it drops, so a later fetch follows their
   tags. The tracked world then deletes those.

A step is one of the commands in STEPS. DOCEX_WALK_SEED and DOCEX_WALK_STEPS choose another walk.
"""

import os
import random
import re

import pytest

from tests.support import repos
from tests.support.repos import Repo
from tests.support.samples import edit, random_bytes
from tests.support.sandbox import git_is_at_least

PLAIN, TRACKED, HELPER = WORLDS = ("plain", "tracked", "helper")
CLONES = ("c0", "c1")
REMOTE = "origin.git"
BRANCHES = ("main", "one", "two")
STEPS = {"commit", "merge", "rebase", "cherry-pick", "stash", "mv", "tag", "push", "fetch"}

FIXED = ("model.bin", "notes.txt")
# Each of these moves between its names.
MOVING = (("art.bin", "art-2.bin", "old/art.bin"), ("list.txt", "list-2.txt", "old/list.txt"))

# At 100%, git would no longer notice that a folder was renamed.
EXACT_RENAMES = "--strategy-option=find-renames=99.99%"
LABELS = re.compile(rb"(?m)^([<|>]{7,}) .*$")
MARKERS = re.compile(rb"(?m)^[<|=>]{7,}.*\n")
# Ids differ between the worlds. No two commits share a subject and a time.
REFS = "--format=%(refname) %(subject) %(committerdate:unix) %(*subject) %(*committerdate:unix)"


class Walk:
    def __init__(self, box, seed):
        self.box = box
        self.random = random.Random(seed)
        self.steps = 0
        self.clock = 0
        self.clone = CLONES[0]
        self.earlier = {}
        self.conflicts = 0
        self.carried = 0
        self.has_labels = git_is_at_least(2, 44)
        box.git(".", "docex", "install")
        box.git(".", "config", "--global", "docex.minBlobSize", "1k")
        box.git(".", "config", "--global", "maintenance.auto", "false")
        box.git(".", "config", "--global", "merge.conflictStyle", ("merge", "diff3")[seed % 2])
        self.start()

    def start(self):
        for world in WORLDS:
            repos.bare(self.box, f"{world}/{REMOTE}")
            self.make_clone(world, CLONES[0]).write(b"", ".gitattributes")
        self.repo(TRACKED).git("docex", "track", "*.bin", "*.txt")
        for seed, name in enumerate([*FIXED, *(names[0] for names in MOVING)]):
            lines = (random_bytes(20, 100 * seed + i).hex().encode() + b"\n" for i in range(60))
            binary = b"\0" + random_bytes(6000, seed)
            self.write(name, b"".join(lines) if name.endswith(".txt") else binary)
        self.git("add", "--all")
        self.git("commit", "-m", "start")
        self.git("push", "origin", *(f"main:{branch}" for branch in BRANCHES))
        for world in WORLDS:
            self.make_clone(world, CLONES[1])
        for self.clone in CLONES:
            for branch in BRANCHES[1:]:
                self.git("branch", branch, f"origin/{branch}")
        self.branch = dict.fromkeys(CLONES, "main")

    def make_clone(self, world, name):
        remote = Repo(self.box, f"{world}/{REMOTE}")
        return remote.clone(f"{world}/{name}", url="docex::" * (world == HELPER) + remote.url)

    def repo(self, world):
        return Repo(self.box, f"{world}/{self.clone}")

    # Running and comparing.

    def git(self, *arguments, merging=False):
        """Runs a command in every world, compares them, and returns whether it succeeded."""
        self.clock += 1
        self.steps += arguments[0] in STEPS
        date = f"{2_000_000_000 + self.clock} +0000"
        self.box.env |= {"GIT_AUTHOR_DATE": date, "GIT_COMMITTER_DATE": date}
        print(self.steps, self.clone, *arguments)
        done = {}
        for world in WORLDS:
            options = [EXACT_RENAMES] if merging and world != TRACKED else []
            done[world] = self.repo(world).run(arguments[0], *options, *arguments[1:], expect=None)
        while done[TRACKED].returncode != 0 and self.remove_unchanged():
            if not self.unmerged(TRACKED):
                done[TRACKED] = self.repo(TRACKED).run(arguments[0], "--continue", expect=None)
        said = "".join(f"\n{w}:\n{(d.stdout + d.stderr).decode()}" for w, d in done.items())
        self.carried += b"travelled as" in done[HELPER].stderr
        self.agree(lambda world: done[world].returncode, said)
        self.agree(self.work_tree, said)
        succeeded = done[PLAIN].returncode == 0
        if not succeeded and arguments[0] != "push":
            self.agree(self.unmerged, said)
        if arguments[0] == "fetch":
            self.drop_followed_tags()
        if arguments[0] in ("push", "fetch"):
            place = REMOTE if arguments[0] == "push" else self.clone
            self.agree(lambda world: self.refs(world, place), said)
        return succeeded

    def remove_unchanged(self):
        """Ends one conflict between a deletion and a blob with the base's content, if any."""
        repo, entries = self.repo(TRACKED), self.unmerged(TRACKED)
        for name in {entry[2:] for entry in entries} - {each[2:] for each in self.unmerged(PLAIN)}:
            stages = [entry[0] for entry in entries if entry[2:] == name]
            contents = {repo.run("cat-file", "--filters", f":{n}:{name}").stdout for n in stages}
            if stages in (["1", "2"], ["1", "3"]) and len(contents) == 1:
                print("removing", name)
                repo.git("rm", "--", name)
                return True
        return False

    def drop_followed_tags(self):
        tracked, plain = (set(self.repo(world).git("tag").split()) for world in (TRACKED, PLAIN))
        for tag in tracked - plain:
            assert Repo(self.box, f"{TRACKED}/{REMOTE}").has(f"refs/tags/{tag}")
            self.repo(TRACKED).git("tag", "--delete", tag)

    def agree(self, observe, said=""):
        expected = observe(PLAIN)
        for world in (TRACKED, HELPER):
            found = observe(world)
            assert found == expected, f"{world} differs at step {self.steps}{said}"
        return expected

    def files(self, world):
        top = self.repo(world).path
        paths = [*top.iterdir(), *top.glob("old/*")]
        chosen = (path for path in paths if path.is_file() and not path.name.startswith("."))
        return {str(path.relative_to(top)): path.read_bytes() for path in chosen}

    def work_tree(self, world):
        return {
            name: LABELS.sub(self.comparable_label, content) if name.endswith(".txt") else content
            for name, content in self.files(world).items()
        }

    def comparable_label(self, line):
        return re.sub(rb"\b[0-9a-f]{7,}\b", b"ID", line[0]) if self.has_labels else line[1]

    def unmerged(self, world):
        """The stage and the path of each conflict."""
        entries = self.repo(world).git("ls-files", "--unmerged").splitlines()
        return [entry.split(" ", 2)[2] for entry in entries]

    def refs(self, world, place):
        lines = self.box.git(f"{world}/{place}", "for-each-ref", REFS).splitlines()
        return [line for line in lines if "docex" not in line and "refs/stash" not in line]

    # Changing files.

    def write(self, name, content):
        for world in WORLDS:
            self.repo(world).write(content, name)

    def change(self, names=None):
        files = self.files(PLAIN)
        name = self.random.choice(names or sorted(files))
        earlier = self.earlier.setdefault(name, [])
        earlier.append(files[name])
        if self.random.random() < 0.15:
            # The same content again, perhaps as another blob.
            return self.write(name, self.random.choice(earlier[-6:]))
        if name.endswith(".bin"):
            return self.write(name, b"\0" + edit(files[name][1:], 3, self.clock))
        lines = files[name].splitlines(keepends=True)
        at = self.random.randrange(len(lines))
        lines[at:at + self.random.choice([0, 1, 1, 2])] = [b"changed at %d\n" % self.clock]
        return self.write(name, b"".join(lines))

    def resolve(self):
        """Keeps both sides of each text, and one name for each file."""
        self.conflicts += 1
        files = self.files(PLAIN)
        for name, content in files.items():
            if name.endswith(".txt") and MARKERS.search(content):
                lines = dict.fromkeys(MARKERS.sub(b"", content).splitlines(keepends=True))
                self.write(name, b"".join(list(lines)[:80]))
        for names in MOVING:
            for name in [name for name in names if name in files][1:]:
                for world in WORLDS:
                    (self.repo(world).path / name).unlink()
        self.git("add", "--all")

    def integrate(self, command, *arguments):
        """Runs a command that merges, and sees it through its conflicts or gives it up."""
        succeeded = self.git(command, *arguments, merging=True)
        for _ in range(3):
            if succeeded or not self.unmerged(PLAIN) or self.random.random() < 0.15:
                break
            self.resolve()
            succeeded = self.git(command, "--continue")
        if not succeeded:
            self.git(command, "--abort")

    def other(self):
        local = [branch for branch in BRANCHES if branch != self.branch[self.clone]]
        return self.random.choice(local + [f"origin/{branch}" for branch in BRANCHES])

    # The moves.

    def commit(self):
        self.change()
        if self.git("commit", "-am", f"commit {self.clock}") and self.random.random() < 0.15:
            self.change()
            # git refuses an amendment that undoes the commit.
            if not self.git("commit", "--all", "--amend", "-m", f"amended {self.clock}"):
                self.git("reset", "--hard")

    def switch(self, branch=None):
        self.branch[self.clone] = branch or self.random.choice(BRANCHES)
        assert self.git("switch", self.branch[self.clone])

    def merge(self, other=None):
        self.integrate("merge", "-m", f"merge {self.clock}", other or self.other())

    def criss_cross(self):
        """Two branches merge each other, go on, and then meet with two merge bases."""
        first = self.branch[self.clone]
        second = self.random.choice([branch for branch in BRANCHES if branch != first])
        self.commit()
        self.git("branch", "--force", "before")
        self.switch(second)
        self.commit()
        for branch, other in ((first, second), (second, "before")):
            self.switch(branch)
            self.merge(other)
            if self.random.random() < 0.6:
                self.commit()
        self.merge(first)

    def rebase(self):
        onto = self.other()
        # Of a long branch only the newest commit, or a long walk would spend its time on this.
        ahead = self.repo(PLAIN).git("rev-list", "--count", "--max-count=6", f"{onto}..")
        upstream = onto if int(ahead) < 6 else "HEAD~"
        self.integrate("rebase", "--reapply-cherry-picks", "--onto", onto, upstream)

    def cherry_pick(self):
        self.integrate("cherry-pick", "--mainline=1", self.other())

    def stash(self):
        self.change(FIXED)
        self.git("stash")

    def pop(self):
        if not self.git("stash", "pop"):
            if not self.unmerged(PLAIN):
                return
            self.resolve()
            self.git("stash", "drop")
        self.git("commit", "--all", "-m", f"popped {self.clock}")

    def rename(self):
        names = self.random.choice(MOVING)
        present = [name for name in names if name in self.files(PLAIN)]
        if len(present) != 1:
            return
        for world in WORLDS:
            (self.repo(world).path / "old").mkdir(exist_ok=True)
        new = self.random.choice([name for name in names if name not in present])
        self.git("mv", present[0], new)
        if self.random.random() < 0.3:
            self.change([new])
        self.git("commit", "--all", "-m", f"rename {self.clock}")

    def tag(self):
        name = f"v{self.random.randrange(6)}"
        self.git("tag", *self.some("--force", f"--message=tag {self.clock}"), name)
        self.git("push", *self.some("--force"), "origin", name)

    def push(self):
        branch, other = self.random.choices(BRANCHES, k=2)
        lease = self.random.choice(
            [
                [],
                ["--force-with-lease"],
                ["--force-with-lease", "--force-if-includes"],
                [f"--force-with-lease={branch}:origin/{other}"],
                ["--force"],
            ]
        )
        refspecs = [self.random.choice([branch, f"HEAD:{branch}"])]
        refspecs += self.some(self.random.choice(["HEAD:refs/heads/extra", ":extra"]))
        self.git("push", *lease, *self.some("--atomic", "--follow-tags"), "origin", *refspecs)

    def fetch(self):
        self.git("fetch", *self.some("--prune", "--tags", "--force"))

    def some(self, *options):
        return [option for option in options if self.random.random() < 0.4]

    def run(self, steps):
        moves = [self.commit] * 5 + [self.push] * 4 + [self.merge, self.fetch, self.switch] * 2
        moves += [self.criss_cross, self.rebase, self.rebase, self.cherry_pick, self.stash]
        moves += [self.pop, self.rename, self.tag]
        while self.steps < steps:
            self.clone = self.random.choice(CLONES)
            self.random.choice(moves)()
        self.check_remotes()

    def check_remotes(self):
        """A newcomer gets the same files at every ref, even after the servers have cleaned up."""
        for world in WORLDS:
            remote = Repo(self.box, f"{world}/{REMOTE}")
            remote.git("gc", "--quiet", "--prune=now")
            remote.git("fsck", "--strict")
            self.make_clone(world, "newcomer")
        self.clone = "newcomer"
        for line in self.agree(lambda world: self.refs(world, self.clone)):
            assert self.git("checkout", "--detach", line.split()[0])
        self.repo(TRACKED).git("docex", "fsck")


def test_short_walk(box):
    walk = Walk(box, seed=1)
    walk.run(60)
    assert walk.conflicts > 0 and walk.carried > 0


@pytest.mark.slow
def test_long_walk(box):
    seed = int(os.environ.get("DOCEX_WALK_SEED", 2))
    Walk(box, seed).run(int(os.environ.get("DOCEX_WALK_STEPS", 400)))
