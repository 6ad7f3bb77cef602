"""The guides to the filter, its hook, teams and migration."""

from tests.e2e.docs.setting import SMALL, V, hosted_project, sent_by
from tests.support import repos
from tests.support.guides import follows
from tests.support.repos import Repo
from tests.support.samples import KIB, random_bytes, versions


def compare_with_other_programs(reader, box):
    """Stand-ins for the two programs print the last bytes of the files that they get."""
    box.write("bin/my-viewer", b'#!/bin/sh\ntail -qc 9 "$@"').chmod(0o755)
    box.write("bin/pdftotext", b'#!/bin/sh\ntail -c 9 "$2"').chmod(0o755)
    box.git(".", "init", "viewed")
    work = Repo(box, "viewed")
    work.git("docex", "track", "*.png", "*.pdf")
    for ending in (b"version1\n", b"version2\n"):
        work.write(V[0] + ending, "poster.png")
        work.commit(V[1] + ending, "manual.pdf")
    said = reader.run("Diffs", work.path)
    assert said.startswith("version1\nversion2\n") and "-version1\n+version2\n" in said


@follows("docs/filter.md", "Getting started", "Discarded versions", "Diffs", "Leaving docex")
def test_the_filter(reader, box):
    server, work = hosted_project(box)
    work.write(V[0], "model.bin")
    reader.run("Getting started", work.path)
    work.commit(V[1], "model.bin")
    assert sent_by(reader, work, "push") < SMALL

    box.git(".", "docex", "uninstall")  # As on the colleague's machine.
    assert "Restored 1 file" in reader.run("Getting started")
    assert box.read("project/model.bin") == V[1]

    other = versions(2, size=256 * KIB, seed=1)
    work.commit(other[0], "model.bin")
    discarded = work.git("rev-parse", "HEAD:model.bin")
    work.commit(other[1], "model.bin", amend=True)
    assert "discarded" in work.says("push", "--dry-run")
    reader.run("Discarded versions", work.path)
    work.git("push")
    assert not server.has(discarded) and server.content("main", "model.bin") == other[1]

    compare_with_other_programs(reader, box)
    reader.run("Diffs", work.path)
    assert work.read("copy1.dat") == work.read("copy2.dat") == other[1]
    work.git("clean", "--force")

    reader.run("Leaving docex", work.path)
    assert work.blob("HEAD", "model.bin") == other[1] and work.is_clean()
    work.git("checkout", "HEAD~2")
    assert work.read("model.bin") == V[1]


@follows("docs/filter.md", "Locking files")
def test_locks(reader, box):
    work = repos.project(box, repos.bare(box))
    reader.run("Locking files", work.path)
    assert work.git("check-attr", "lockable", "poster.psd").endswith(": set")


@follows("docs/filter.md", "A partial clone", "Restoring files later", "A ZIP from the host")
def test_large_repositories(reader, box):
    server = repos.bare(box, "host/project.git")
    server.git("config", "uploadpack.allowFilter", "true")
    work = repos.project(box, server)
    work.commit(V[0][::-1], "models/a.bin")
    work.write(random_bytes(256 * KIB, 9), "other/b.bin")
    for content in V[:2]:
        work.commit(content, "models/a.bin")
        work.git("push")
    for folder, files in (("project", 2), ("some-folders", 1)):
        reader.run("A partial clone")
        assert box.read(f"{folder}/models/a.bin") == V[1]
        assert reader.wire.take_bytes() < files * len(V[1]) + 2 * SMALL
    reader.run("Restoring files later")
    assert box.read("later/models/a.bin") == V[1]
    assert box.read("later/other/b.bin") == work.blob(name="other/b.bin")
    box.write("zip/b.bin", work.blob(name="other/b.bin"))
    reader.run("A ZIP from the host", "zip")
    assert box.read("zip/b.bin") == work.read("other/b.bin")


@follows("docs/hooks.md")
def test_the_hook(reader, box):
    server = repos.bare(box)
    work = repos.project(box, server)
    work.git("config", "docex.maxBlobSize", "64k")
    assert "(installed)" in reader.run("Where docex puts it", work.path)
    script = reader.take("Running docex after your checks").encode()
    work.write(script, ".git/hooks/pre-push").chmod(0o755)
    work.write(b"#!/bin/sh\ngrep -q refs/heads/main\n", "check-secrets").chmod(0o755)
    work.commit(V[0])
    reader.run("Running docex after your checks", work.path)
    work.git("push")
    assert server.content("main") == V[0]


@follows("docs/teams.md")
def test_teams(reader, box):
    server = repos.bare(box, "host/project.git")
    server.git("config", "uploadpack.allowFilter", "true")
    work = repos.project(box, server)
    work.git("push")
    fork = server.clone("host/fork.git", "--bare")
    theirs = fork.clone("theirs")
    theirs.git("switch", "--create", "topic")

    def add_and_edit(name):
        for content in versions(2, seed=len(name)):
            theirs.commit(content, name)
        said = theirs.says("push", "--set-upstream", "origin", "topic")
        server.git("fetch", fork.url, "+topic:refs/pull/1/head")
        return said

    (shown,) = (block.text for block in reader.page.blocks if block.language == "text")
    assert shown in add_and_edit("new.bin")
    reader.run("Pull requests from a fork", theirs.path)
    assert "trunk = upstream/main" in theirs.git("docex", "env")
    reader.run("Pull requests from a fork", theirs.path)
    server.git("fetch", fork.url, "+topic:refs/pull/1/head")
    assert "Safe to merge" in reader.run("Checking pull requests in CI")

    add_and_edit("another.bin")
    server.run("docex", "check", "refs/pull/1/head", expect=1)
    reader.run("Checking pull requests in CI", work.path)
    server.git("docex", "check", "refs/pull/1/head")

    work.git("merge", "contributor/topic")
    reader.run("Templates, bundles and archives", work.path)
    assert work.info("another.bin", "origin/main")["form"] == "whole"


@follows("docs/coming-from-lfs.md")
def test_coming_from_lfs(reader, box):
    server = repos.bare(box, "host/project.git")
    # Git LFS reaches a path with no server of its own.
    reader.stand_in("host:project.git", server.url)
    box.git(".", "lfs", "install", "--skip-repo")
    work = server.clone("work")
    work.git("lfs", "install", "--local")
    work.git("lfs", "track", "*.bin")
    for content in V:
        work.commit(content)
    work.git("tag", "v1")
    work.git("push", "origin", "main", "v1")
    in_lfs = server.git("rev-parse", "main")

    assert "4.0 times smaller" in reader.run("See what you would gain", work.path)
    reader.run("Convert the whole history")
    assert server.clone("converted").info()["depth"] == 3
    bare = Repo(box, "convert.git")
    reader.run("Undoing it", bare.path)
    assert bare.git("rev-parse", "main") == in_lfs
    bare.git("docex", "migrate", "import", "--everything")
    reader.run("Undoing it", bare.path)
    assert "backup" not in bare.git("for-each-ref")

    for ref in ("refs/heads/main", "refs/tags/v1"):
        server.git("update-ref", ref, in_lfs)
    reader.run("Or keep the history as it is", work.path)
    assert server.clone("kept").info()["form"] == "whole"
    reader.run("The way back", work.path)
    assert server.git("rev-parse", "main^{tree}") == server.git("rev-parse", in_lfs + "^{tree}")
    assert server.clone("back").read() == V[3]
