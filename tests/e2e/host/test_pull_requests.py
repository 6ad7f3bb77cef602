"""What a team does on a real Gitea. Afterwards every commit of every branch must check out."""

import shutil

import pytest

from tests.support.gitea import wait_until
from tests.support.repos import FILE, Repo
from tests.support.samples import KIB, versions

V = versions(6, 12 * KIB)
NEW = versions(3, 12 * KIB, seed=1)
LARGE = versions(2, 48 * KIB, seed=2)
METHODS = ["merge", "rebase", "rebase-merge", "squash", "fast-forward-only"]
PROJECT, FORK = "owner/project", "contributor/project"


class Team:
    """`owner` has a project whose main branch holds V[0]. LARGE is in parts."""

    def __init__(self, box, gitea):
        self.box, self.gitea = box, gitea
        box.git(".", "docex", "install")
        box.git(".", "config", "--global", "docex.maxBlobSize", "16k")
        box.git(".", "config", "--global", "push.autoSetupRemote", "true")
        project = gitea.api("owner", "POST", "/user/repos", name="project")
        # So that Gitea cannot take a commit for one of an earlier test's.
        box.env["GIT_AUTHOR_DATE"] = f"{1_900_000_000 + project['id']} +0000"
        self.work = self.clone(PROJECT, "owner", "work")
        self.work.git("docex", "track", "*.bin")
        self.work.commit(V[0])

    def clone(self, repository, user, folder):
        shutil.rmtree(self.box.root / folder, ignore_errors=True)
        self.box.git(".", "clone", self.gitea.url(repository, user), folder)
        return Repo(self.box, folder)

    def project_api(self, method, path="", **body):
        return self.gitea.api("owner", method, f"/repos/{PROJECT}{path}", **body)

    def publish(self):
        self.work.git("push")
        wait_until(lambda: not self.project_api("GET")["empty"], "the project has a branch")

    def fork(self):
        self.gitea.api("contributor", "POST", f"/repos/{PROJECT}/forks")
        return self.clone(FORK, "contributor", "theirs")

    def start_branch(self, repository, name="topic"):
        if repository == FORK:
            clone = self.fork()
        else:
            self.project_api("PUT", "/collaborators/contributor", permission="write")
            clone = self.clone(PROJECT, "contributor", "theirs")
        clone.git("switch", "--create", name)
        return clone

    def open_pull_request(self, repository, branch="topic"):
        head = f"{repository.split('/')[0]}:{branch}"
        path = f"/repos/{PROJECT}/pulls"
        self.gitea.insist("contributor", "POST", path, head=head, base="main", title="change")

    def check(self, theirs, expect=0):
        """As CI would."""
        tip, pull = theirs.git("rev-parse", "HEAD"), "refs/pull/1/head"
        wait_until(lambda: tip in self.work.git("ls-remote", "origin", pull), "it has the push")
        ci = self.clone(PROJECT, "owner", "ci")
        ci.git("fetch", "origin", pull)
        ci.run("docex", "check", "FETCH_HEAD", expect=expect)

    def merge(self, method, repository=PROJECT):
        """Merges, and then removes all that the host lets one remove."""
        path = f"/repos/{PROJECT}/pulls/1/merge"
        body = {"Do": method, "delete_branch_after_merge": repository == PROJECT}
        self.gitea.insist("owner", "POST", path, **body)
        if repository == FORK:
            self.gitea.api("contributor", "DELETE", f"/repos/{FORK}")

    def verify(self, repository, files):
        """It clones a copy of the branches and tags, so that a pull request's ref cannot help."""
        self.gitea.collect_garbage()
        shutil.rmtree(self.box.root / "copy.git", ignore_errors=True)
        self.box.git(".", "clone", "--bare", self.gitea.url(repository, "owner"), "copy.git")
        shutil.rmtree(self.box.root / "fresh", ignore_errors=True)
        fresh = Repo(self.box, "copy.git").clone("fresh", "-c", "docex.cacheSize=0")
        assert {name: fresh.read(name) for name in files} == files and fresh.is_clean()
        for commit in fresh.git("rev-list", "--exclude=*/docex-bases", "--remotes").split():
            fresh.git("checkout", commit)
            assert all(path.read_bytes() in V + NEW + LARGE for path in fresh.path.glob("*.bin"))
        direct = self.clone(repository, "owner", "direct")
        assert {name: direct.read(name) for name in files} == files
        return fresh.git("branch", "--remotes", "--format=%(refname:lstrip=3)").split()


@pytest.fixture
def team(box, gitea):
    team = Team(box, gitea)
    team.publish()
    return team


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("amended", [False, True], ids=["plain", "amended"])
@pytest.mark.parametrize("repository", [PROJECT, FORK], ids=["branch", "fork"])
def test_a_pull_request_with_edits(team, repository, amended, method):
    theirs = team.start_branch(repository)
    theirs.commit(V[1])
    theirs.commit(V[2])
    theirs.git("push")
    team.open_pull_request(repository)
    if amended:
        theirs.commit(V[3], amend=True)
        theirs.git("push", "--force")
    if method != "fast-forward-only":
        team.work.commit(b"the trunk moves on", "readme")
        team.work.git("push")
    team.check(theirs)
    team.merge(method, repository)
    assert team.verify(PROJECT, {FILE: theirs.read()}) == ["HEAD", "main"]


@pytest.mark.parametrize("method", ["merge", "rebase", "squash"])
@pytest.mark.parametrize("repository", [PROJECT, FORK], ids=["branch", "sealed fork"])
def test_an_amended_pull_request_with_new_files(team, repository, method):
    theirs = team.start_branch(repository)
    for step in (0, 1):
        theirs.write(LARGE[step], "large.bin")
        theirs.commit(NEW[step], "new.bin")
    theirs.git("push")
    team.open_pull_request(repository)
    theirs.commit(NEW[2], "new.bin", amend=True)
    assert "git docex seal" in theirs.says("push", "--force")
    if repository == FORK:
        team.check(theirs, expect=1)
        theirs.git("docex", "seal")
        theirs.git("push", "--force-with-lease")
    team.check(theirs)
    team.merge(method, repository)
    team.verify(PROJECT, {"new.bin": NEW[2], "large.bin": LARGE[1]})


def test_sync_fork(team):
    def sync():
        path = f"/repos/{FORK}/merge-upstream"
        answer = team.gitea.api("contributor", "POST", path, branch="main")
        return answer["merge_type"] != "up-to-date"

    team.fork()
    team.work.git("switch", "--create", "topic")
    team.work.commit(V[1])
    team.work.commit(V[2])
    team.work.git("push")
    team.project_api("POST", "/pulls", head="topic", base="main", title="change")
    team.merge("squash")
    wait_until(sync, "the fork is synced")
    team.verify(FORK, {FILE: V[2]})

    # Parts on the trunk are on the branch of bases, which a sync does not copy.
    team.work.git("switch", "main")
    team.work.git("pull")
    team.work.commit(LARGE[0], "large.bin")
    team.work.git("push")
    wait_until(sync, "the fork is synced")
    theirs = Repo(team.box, "theirs")
    theirs.git("remote", "add", "upstream", team.gitea.url(PROJECT, "contributor"))
    theirs.git("pull")
    theirs.git("docex", "push", "origin")
    team.verify(FORK, {FILE: V[2], "large.bin": LARGE[0]})


def test_a_template(team):
    team.work.write(LARGE[0], "large.bin")
    team.work.commit(V[1])
    team.work.git("docex", "seal", "--standalone")
    team.work.git("push")
    team.project_api("PATCH", template=True)
    team.project_api("POST", "/generate", owner="owner", name="made", git_content=True)
    assert team.verify("owner/made", {FILE: V[1], "large.bin": LARGE[0]}) == ["HEAD", "main"]


@pytest.mark.parametrize("target", ["feature/x", "refs/for/main/x"])
def test_protected_branches(team, target):
    theirs = team.start_branch(PROJECT, "feature/x")
    team.project_api("POST", "/branch_protections", rule_name="*")
    theirs.commit(V[1])
    theirs.write(LARGE[0], "large.bin")
    theirs.commit(V[2])
    assert "git docex seal" in theirs.says("push", "origin", f"HEAD:{target}", expect=1)
    theirs.git("docex", "seal")
    theirs.run("push", "origin", "HEAD:main", expect=1)
    theirs.git("push", "origin", f"HEAD:{target}")
    if target == "feature/x":
        team.open_pull_request(PROJECT, target)
    team.check(theirs)
    team.merge("squash")
    assert "docex-bases" not in team.verify(PROJECT, {FILE: V[2], "large.bin": LARGE[0]})


def test_the_first_push_of_a_large_file_keeps_main_the_default(box, gitea):
    team = Team(box, gitea)
    team.work.commit(LARGE[0], "large.bin")
    team.publish()
    assert team.project_api("GET")["default_branch"] == "main"
    team.verify(PROJECT, {"large.bin": LARGE[0]})


@pytest.mark.parametrize("how", ["orphan", "git-flow"])
def test_the_default_branch_changes_and_the_old_one_goes(team, how):
    work = team.work
    if how == "git-flow":
        work.git("push", "origin", "main:develop")
        wait_until(lambda: len(team.project_api("GET", "/branches")) == 2, "it has develop")
        team.project_api("PATCH", default_branch="develop")
        work = team.clone(PROJECT, "owner", "flow")
        old, new = "develop", "main"
    else:
        work.commit(V[1])
        work.git("push")
        work.git("checkout", "--orphan", "afresh")
        work.commit_all()
        work.git("push")
        wait_until(lambda: len(team.project_api("GET", "/branches")) > 1, "it has the orphan")
        old, new = "main", "afresh"
    # The clone's origin/HEAD goes on naming the old one.
    team.gitea.insist("owner", "PATCH", f"/repos/{PROJECT}", default_branch=new)
    assert f"ref: refs/heads/{new}\t" in work.git("ls-remote", "--symref", "origin", "HEAD")
    for content in V[2:5]:
        work.commit(content)
        work.git("push")
    if how == "git-flow":
        path = f"/repos/{PROJECT}/pulls"
        team.gitea.insist("owner", "POST", path, head=old, base=new, title="release")
        team.merge("squash")
    else:
        work.git("push", "origin", f":{old}")
    assert team.verify(PROJECT, {FILE: V[4]}) == sorted(["HEAD", new, "docex-bases"])
