"""What people do in their own clones."""

from tests.e2e.walk.twins import FILES, Twins
from tests.support.repos import Repo
from tests.support.samples import edit, random_bytes


class InClones(Twins):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.earlier = []
        self.origin = "origin.git"

    def branches(self):
        return [ref.removeprefix("refs/heads/") for ref in self.tips(self.origin, "refs/heads")]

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
        other = f"origin/{self.random.choice(self.branches())}"
        command = self.random.choice(
            [
                ("merge", "--no-edit", other),
                ("rebase", "--reapply-cherry-picks", "--empty=keep", other),
                ("cherry-pick", "--keep-redundant-commits", other),
                ("reset", "--hard", other),
            ]
        )
        # docex 1.0 can get a merge with several merge bases wrong.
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

    def orphan(self, clone):
        branch = self.twins(clone)[1].git("branch", "--show-current")
        self.both(clone, "checkout", "--orphan", "afresh")
        self.commit(clone)
        self.both(clone, "branch", "-M", branch)

    def forget(self, clone):
        self.twins(clone)[0].drop_cache()

    def collect(self, clone):
        repo = self.twins(clone)[0]
        names = repo.git("for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes")
        repo.run("reflog", "expire", "--expire=now", "HEAD", *names.split(), expect=None)
        repo.git("docex", "prune")
        repo.git("gc", "--prune=now")
