"""Pushes, and what happens on the servers. The rule is tested after each push."""

import shutil

from tests.e2e.walk.clones import InClones
from tests.e2e.walk.twins import CLONES, WORLDS
from tests.support import repos
from tests.support.samples import random_bytes

BRANCHES = ("main", "develop", "one", "two")
SECOND = "second.git"
FOLLOWER = "follower.git"
PULL = "refs/pull/1/head"


class OnHosts(InClones):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.default = "main"
        # The branches that the hook has judged by today's default branch. The host may squash those
        # into it unchecked.
        self.judged = set()

    def send(self, clone, server, *refspecs):
        """Pushes, and tests the rule on each ref that the server has accepted."""
        before = self.tips(server)
        name = {self.origin: "origin", SECOND: "second"}.get(server, f"../{server}")
        pushed = self.both(clone, "push", name, *refspecs)
        moved = [ref for ref, tip in self.tips(server).items() if before.get(ref) != tip]
        names = {ref.removeprefix("refs/heads/") for ref in moved}
        if clone in self.machines and refspecs[0][0] == "+" and self.default in names:
            # As the guide asks, since docex 1.0's hook knows nothing of the default branch.
            self.repair(server)
        for ref in moved:
            self.check_alone(server, ref)
        if server == self.origin:
            # The hook may let a branch move forward without asking.
            self.judged |= {name for name in names if f"refs/heads/{name}" not in before}
        return pushed

    def repair(self, server):
        colleague = self.twins(server)[0].clone("colleague.git", "--bare")
        for old in self.box.root.glob("docex/old*.git"):
            colleague.git("remote", "add", old.stem, old)
        colleague.git("docex", "push", "origin")
        colleague.git("docex", "fsck", "--remote", "origin")
        shutil.rmtree(colleague.path)
        if server == self.origin:
            self.judged = set(self.branches())

    def fetch_all(self, clone):
        assert self.both(clone, "fetch", "--prune", "origin", "+refs/heads/*:refs/remotes/origin/*")

    def start_from(self, clone, branch):
        self.fetch_all(clone)
        assert self.both(clone, "reset", "--hard", f"origin/{branch}")

    def push(self, clone):
        # The second remote lags, since it gets fewer pushes.
        server = self.random.choice([self.origin] * 3 + [SECOND])
        force = self.random.choice(["+", "+", ""])
        commit = self.random.choice(["HEAD"] * 4 + ["HEAD~", "HEAD~3"])
        branch = self.random.choice([*BRANCHES, self.default])
        self.send(clone, server, f"{force}{commit}:refs/heads/{branch}")

    def tag(self, clone):
        self.both(clone, "tag", "-m", "tag", f"v{self.step}")
        self.send(clone, self.origin, f"v{self.step}")

    def delete(self, clone):
        refs = sorted(set(self.tips(self.origin)) - {f"refs/heads/{self.default}"})
        if refs:
            self.send(clone, self.origin, ":" + self.random.choice(refs))

    def push_with_one_refused(self, clone):
        """The default branch, a branch with the same commits, and a tag with only their result."""
        self.start_from(clone, self.default)
        self.edit_and_commit(clone)
        for repo in self.twins(clone):
            parent = "-p", f"origin/{self.default}"
            repo.git("tag", f"v{self.step}", repo.git("commit-tree", *parent, "-mx", "@^{tree}"))
        refs = [f"refs/heads/{self.default}", "refs/heads/two", f"refs/tags/v{self.step}"]
        refused = self.random.choice(refs[:1] + refs)
        for server in self.twins(self.origin):
            repos.reject_pushes(server, refused)
        refspecs = {f"HEAD:{refs[0]}", f"+HEAD:{refs[1]}", refs[2]}
        if refs[0] == refs[1]:
            refspecs.remove(f"+HEAD:{refs[1]}")
        assert not self.send(clone, self.origin, *sorted(refspecs))
        for server in self.twins(self.origin):
            (server.path / "hooks/update").unlink()

    def push_from_a_thin_clone(self, _clone):
        option = self.random.choice(["--depth=1", "--depth=3", "--filter=blob:none"])
        branch = self.random.choice(self.branches())
        for world, server in zip(WORLDS, self.twins(self.origin)):
            server.git("config", "uploadpack.allowFilter", "true")
            server.clone(f"{world}/thin", option, f"--branch={branch}")
        self.edit_and_commit("thin")
        target = self.random.choice([branch, *BRANCHES])
        self.send("thin", self.origin, f"+HEAD:refs/heads/{target}")
        for repo in self.twins("thin"):
            shutil.rmtree(repo.path)

    def squash_into(self, target, branch):
        """The merge button. Only where the hook has promised nothing may `check` need a remedy."""
        ours = self.twins(self.origin)[0]
        check = "-c", f"docex.trunk={target}", "docex", "check", f"refs/heads/{branch}"
        promised = target == self.default and branch in self.judged
        if ours.run(*check, expect=0 if promised else None).returncode != 0:
            self.repair(self.origin)
            if ours.run(*check, expect=0 if target == self.default else None).returncode != 0:
                return
        for server in self.twins(self.origin):
            repos.squash_merge(server, f"refs/heads/{branch}", target)
        if branch not in self.judged:
            self.judged.discard(target)
        self.check_alone(self.origin, f"refs/heads/{target}")

    def squash_on_server(self, _clone):
        branch = self.random.choice(self.branches())
        if branch != self.default:
            self.squash_into(self.default, branch)
            self.both(self.origin, "branch", "-D", branch)

    def git_flow(self, clone):
        """A feature is squashed into develop, and that sometimes into the default branch."""
        if "develop" not in self.branches():
            self.send(clone, self.origin, "HEAD:refs/heads/develop")
        self.start_from(clone, "develop")
        self.edit_and_commit(clone)
        assert self.send(clone, self.origin, "HEAD:refs/heads/feature")
        self.squash_into("develop", "feature")
        assert self.send(clone, self.origin, ":feature")
        if self.default != "develop" and self.random.random() < 0.5:
            self.squash_into(self.default, "develop")

    def set_default(self, branch):
        self.both(self.origin, "symbolic-ref", "HEAD", f"refs/heads/{branch}")
        self.default = branch

    def change_default(self, clone):
        old = self.default
        self.set_default(self.random.choice(self.branches()))
        if self.default != old:
            self.judged.clear()
            if self.random.random() < 0.5:
                assert self.send(clone, self.origin, f":refs/heads/{old}")

    def rename_default(self, clone):
        old, new = self.default, self.random.choice(["main", "trunk"])
        if new in self.branches():
            return
        if self.random.random() < 0.5:
            self.both(self.origin, "branch", "-m", old, new)
            return self.set_default(new)
        self.fetch_all(clone)
        assert self.send(clone, self.origin, f"origin/{old}:refs/heads/{new}")
        self.set_default(new)
        assert self.send(clone, self.origin, f":refs/heads/{old}")

    def move_to_a_partial_copy(self, _clone):
        """Only the default branch is copied. One push that carries a version must mend it."""
        mover = self.random.choice(CLONES[:2])
        self.start_from(mover, self.default)
        old, self.origin = self.origin, f"origin{self.step}.git"
        for world, server in zip(WORLDS, self.twins(old)):
            copy = server.clone(f"{world}/{self.origin}", "--bare", "--single-branch", "--no-tags")
            copy.git("remote", "remove", "origin")
            server.path.rename(server.path.with_name(f"old{self.step}.git"))
        for clone in CLONES:
            for repo, server in zip(self.twins(clone), self.twins(self.origin)):
                repo.git("remote", "set-url", "origin", server.url)
        self.write(mover, "b.bin", b"\0" + random_bytes(20_000, self.step))
        self.commit(mover)
        assert self.send(mover, self.origin, f"HEAD:refs/heads/{self.default}")
        # For the bases of unpushed work, in a clone that never fetched them.
        for clone in CLONES:
            self.twins(clone)[0].git("remote", "add", f"old{self.step}", f"../old{self.step}.git")

    def fork_merges_upstream(self, clone):
        """A fork that lags takes its upstream's commits on a branch, and squashes that."""
        if not self.twins(FOLLOWER)[0].path.exists():
            for world, server in zip(WORLDS, self.twins(self.origin)):
                server.clone(f"{world}/{FOLLOWER}", "--bare").git("remote", "remove", "origin")
        for repo, server in zip(self.twins(clone), self.twins(self.origin)):
            options = "--fetch", "--no-tags", "-m", self.default
            repo.git("remote", "add", *options, "upstream", server.url)
        assert self.both(clone, "reset", "--hard", f"upstream/{self.default}")
        self.edit_and_commit(clone)
        assert self.send(clone, FOLLOWER, "+HEAD:refs/heads/sync")
        self.both(clone, "remote", "remove", "upstream")
        for fork in self.twins(FOLLOWER):
            repos.squash_merge(fork, "sync", fork.git("branch", "--show-current"))
            fork.git("branch", "-D", "sync")
        self.check_alone(FOLLOWER, "HEAD")

    def pull_request_from_a_fork(self, clone):
        """It is merged only once `check` passes, and then the fork is deleted."""
        # `seal` goes by the trunk that the clone knows.
        self.fetch_all(clone)
        self.both(clone, "remote", "set-head", "origin", self.default)
        only_main = ["--single-branch"] * self.random.randrange(2)
        for world, remote in zip(WORLDS, self.twins(self.origin)):
            remote.clone(f"{world}/fork.git", "--bare", *only_main)
        for amend in range(self.random.randint(1, 2)):
            if amend:
                self.amend(clone)
            self.update_pull_request(clone)
        sealed = self.satisfy_check(clone)
        squash = sealed or self.random.random() < 0.5
        for remote, fork in zip(self.twins(self.origin), self.twins("fork.git")):
            parents = ["-p", self.default] + ["-p", PULL] * (not squash)
            tip = remote.git("commit-tree", *parents, "-m", "merge", PULL + "^{tree}")
            if sealed:
                # The trunk's history now keeps the parts, so the twins can have the same files.
                files = remote.run("ls-tree", tip).stdout.splitlines(keepends=True)
                rest = b"".join(line for line in files if not line.endswith(b"\t.docex\n"))
                tree = remote.run("mktree", stdin=rest).stdout.decode().strip()
                tip = remote.git("commit-tree", "-p", tip, "-m", "tidy", tree)
            remote.git("update-ref", f"refs/heads/{self.default}", tip)
            remote.git("update-ref", "-d", PULL)
            shutil.rmtree(fork.path)

    def update_pull_request(self, clone):
        assert self.send(clone, "fork.git", "+HEAD:refs/heads/topic")
        assert self.both(self.origin, "fetch", "--no-tags", "../fork.git", f"+topic:{PULL}")

    def satisfy_check(self, clone):
        """Takes one of the remedies that `check` names. Returns whether that was to seal."""
        ours, server = self.twins(clone)[0], self.twins(self.origin)[0]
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
        self.twins(self.random.choice([self.origin, SECOND]))[0].git("gc", "--prune=now")

    def replace_server_by_mirror(self, _clone):
        remote = self.twins(self.origin)[0]
        mirror = remote.clone("docex/mirror.git", "--mirror")
        mirror.git("config", "--remove-section", "remote.origin")
        shutil.rmtree(remote.path)
        mirror.path.rename(remote.path)

    def clone_again(self, clone):
        options = self.random.choice([[], ["--single-branch"]])
        for repo, remote in zip(self.twins(clone), self.twins(self.origin)):
            shutil.rmtree(repo.path, ignore_errors=True)
            repo.box.git(".", "clone", *options, remote.url, repo.path)
            repo.git("remote", "add", "second", f"../{SECOND}")
