"""Runs the commands that the README and the guides show, as the Markdown has them."""

import gzip
import re

import pytest

from tests.support import archives, nginx, repos
from tests.support.guides import Page, Reader
from tests.support.repos import FILE, Repo
from tests.support.samples import KIB, random_bytes, versions
from tests.support.sandbox import PROJECT

MANUAL = ["README.md", *sorted(f"docs/{path.name}" for path in PROJECT.glob("docs/*.md"))]
V = versions(4, size=256 * KIB)
# More than an edit costs with git's own talk, and far less than the file.
SMALL = 16 * KIB

SCENARIOS = {}


def follows(name):
    """Registers the function that takes every block of that page, in order."""
    return lambda scenario: SCENARIOS.setdefault(name, scenario)


def hosted_project(box):
    """An empty host:project.git, and a clone of it."""
    server = repos.bare(box, "host/project.git")
    return server, server.clone("work", url="host:project.git")


def sent_by(reader, repository, *command):
    reader.wire.take()
    repository.git(*command)
    return reader.wire.take_bytes()


@follows("README.md")
def readme(reader, box):
    reader.excuse("Install", "it builds docex and runs these tests; test_filter.py runs the demo")
    reader.excuse("Install", "it installs a package, as `./dev test-install` does")

    _, work = hosted_project(box)
    work.write(V[0], "model.bin")
    reader.run("Which part to use", work.path)
    work.commit(V[1], "model.bin")
    work.git("push")
    assert work.info("model.bin")["depth"] == 1

    reader.run("Which part to use")
    assert box.read("project/model.bin") == V[1]

    box.write("old.bin", V[0])
    box.write("new.bin", V[1])
    script = reader.take("Which part to use")
    sender, receiver = script.splitlines()
    reader.shell(sender)
    (box.root / "new.bin").unlink()
    reader.shell(receiver)
    assert box.read("new.bin") == V[1] and len(box.read("update.dx")) < SMALL


@follows("docs/how-it-works.md")
def how_it_works(reader, box):
    reader.run("At full size")
    assert len(box.read("update.dx")) < 2000 and 6_500_000 < len(box.read("rebuilt.txt")) < 7e6

    # The worked example's arithmetic.
    new = b"The cat sat on the red mat today"
    small = [new[at:at + 4] for at in range(0, 32, 4)]
    top = [sum(new[at:at + 8]) for at in range(0, 32, 8)]
    found = [block for block in small if block != b"ed m"]
    text = (PROJECT / "docs/how-it-works.md").read_text()
    for values in (top, map(sum, zip(*small)), map(sum, zip(*found)), b"ed m"):
        assert ", ".join(map(str, values)) in text
    lefts = [sum(block) for block in small[::2]]
    assert f"{' + '.join(map(str, lefts))} | {sum(lefts)} |" in text


@follows("docs/large-repositories.md")
def large_repositories(reader, box):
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


@follows("docs/locks.md")
def locks(reader, box):
    work = repos.project(box, repos.bare(box))
    reader.run("Locking files", work.path)
    assert work.git("check-attr", "lockable", "poster.psd").endswith(": set")


@follows("docs/hooks.md")
def the_hook(reader, box):
    server = repos.bare(box)
    work = repos.project(box, server)
    work.git("config", "docex.maxBlobSize", "64k")
    assert "(installed)" in reader.run("The pre-push hook beside other hooks", work.path)
    script = reader.take("Calling docex yourself").encode()
    work.write(script, ".git/hooks/pre-push").chmod(0o755)
    work.write(b"#!/bin/sh\ngrep -q refs/heads/main\n", "check-secrets").chmod(0o755)
    work.commit(V[0])
    reader.run("Calling docex yourself", work.path)
    work.git("push")
    assert server.content("main") == V[0]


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


@follows("docs/filter.md")
def the_filter(reader, box):
    server, work = hosted_project(box)
    work.write(V[0], "model.bin")
    reader.run("The filter: large files on any git host", work.path)
    work.commit(V[1], "model.bin")
    assert sent_by(reader, work, "push") < SMALL

    box.git(".", "docex", "uninstall")  # As on the colleague's machine.
    assert "Restored 1 file" in reader.run("The filter: large files on any git host")
    assert box.read("project/model.bin") == V[1]

    compare_with_other_programs(reader, box)
    reader.run("Diffs", work.path)
    assert work.read("copy1.dat") == work.read("copy2.dat") == V[1]
    work.git("clean", "--force")

    other = versions(2, size=256 * KIB, seed=1)
    work.commit(other[0], "model.bin")
    discarded = work.git("rev-parse", "HEAD:model.bin")
    work.commit(other[1], "model.bin", amend=True)
    assert "discarded" in work.says("push", "--dry-run")
    reader.run("Discarded versions", work.path)
    work.git("push")
    assert not server.has(discarded) and server.content("main", "model.bin") == other[1]

    reader.run("Leaving docex", work.path)
    assert work.blob("HEAD", "model.bin") == other[1] and work.is_clean()
    work.git("checkout", "HEAD~2")
    assert work.read("model.bin") == V[1]


@follows("docs/teams.md")
def teams(reader, box):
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
    reader.run("Pull requests from a fork", theirs.path)
    assert "trunk = upstream/main" in theirs.git("docex", "env")
    server.git("fetch", fork.url, "+topic:refs/pull/1/head")
    assert "Safe to merge" in reader.run("Checking pull requests in CI")

    add_and_edit("another.bin")
    server.run("docex", "check", "refs/pull/1/head", expect=1)
    reader.run("Checking pull requests in CI", work.path)
    server.git("docex", "check", "refs/pull/1/head")

    work.git("merge", "contributor/topic")
    reader.run("Templates, bundles and archives", work.path)
    assert work.info("another.bin", "origin/main")["form"] == "whole"

    reader.run("Colleagues with an earlier release", work.path)
    assert "docex.compatible = 1.1" in work.git("docex", "env")


@follows("docs/coming-from-lfs.md")
def coming_from_lfs(reader, box):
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


@follows("docs/remote-helper.md")
def remote_helper(reader, box):
    server, work = hosted_project(box)
    work.commit(V[0])
    work.git("push")
    plain = server.clone("plain", url="host:project.git")
    reader.stand_in("ssh://host/srv", f"ssh://host{box.root}/host")

    reader.run("The remote helper")
    clone = Repo(box, "project")
    reader.run("The remote helper", work.path)
    # Plain git would send a renamed file whole.
    work.git("mv", FILE, "renamed.bin")
    work.commit(V[1], "renamed.bin")
    assert sent_by(reader, work, "push") < SMALL
    assert sent_by(reader, clone, "pull") < SMALL and clone.read("renamed.bin") == V[1]

    reader.run("The remote helper")
    assert "docex: 1 blob of 256.0 KiB travelled as" in plain.says("pull")
    assert plain.read("renamed.bin") == V[1]

    add_submodule = ("submodule", "add", "docex::host:project.git", "module")
    assert "not allowed" in work.says(*add_submodule, expect=128)
    reader.run("Settings")
    work.git(*add_submodule)
    assert work.read("module/renamed.bin") == V[1]


@follows("docs/lfs.md")
def lfs(reader, box):
    box.git(".", "lfs", "install", "--skip-repo")
    _, work = hosted_project(box)
    work.git("lfs", "track", "*.bin")
    work.commit(V[0])
    reader.run("Git LFS", work.path)
    work.commit(V[1])
    assert sent_by(reader, work, "push") < SMALL

    reader.run("Cloning")
    assert box.read(f"project/{FILE}") == V[1]

    # An empty repository stands in for the LFS server that Git LFS would look for on the host.
    no_server = f"lfs.url={repos.bare(box, 'empty.git').url}"
    failed = box.run("git", "-c", no_server, "clone", "host:project.git", "hasty", expect=128)
    assert b"smudge filter lfs failed" in failed.stderr
    hasty = Repo(box, "hasty")
    reader.run("Cloning", hasty.path)
    assert hasty.read() == V[1] and hasty.is_clean()

    (shown,) = (block.text for block in reader.page.blocks if block.language == "ini")
    settings = box.git(".", "config", "--list", "--file", box.write("shown", shown.encode()))
    assert set(settings.splitlines()) <= set(work.git("config", "--list").splitlines())


@follows("docs/patch-tool.md")
def patch_tool(reader, box):
    box.write("sender/new.bin", V[1])
    reader.run("The patch tool", "sender")
    box.write("receiver/old.bin", V[0])
    summary = box.write("receiver/update.dx", box.read("sender/update.dx"))
    assert "within 100 changed places" in reader.run("The patch tool", "receiver")
    assert box.read("receiver/new.bin") == V[1] and summary.stat().st_size < SMALL
    box.write("sender/old.bin", V[0])
    assert "the one old file" in reader.run("When you have the receiver's file", "sender")
    assert len(box.read("sender/update.dx")) < summary.stat().st_size / 10
    for name, content in (("app-1.0", V[0]), ("app-1.1", V[1]), ("app", V[0])):
        box.write(f"{name}/data", content)
    reader.run("Folders")
    assert box.read("app/data") == V[1]
    for number in (1, 2):
        xml = b"<d><p><t>Version %d</t></p></d>" % number
        box.write(f"report-{number}.docx", archives.zip_of({"word/document.xml": xml}))
    assert reader.run("Seeing what changed", expect=1).endswith("+  Version 2\n")


@follows("docs/inside.md")
def inside(reader, box):
    text = archives.prose(256 * KIB)
    box.write("old.tar.gz", gzip.compress(archives.tar({"a": text}), mtime=0))
    new = gzip.compress(archives.tar({"a": b"!" + text[1:]}), mtime=0)
    box.write("new.tar.gz", new)
    assert "unpacked" in reader.run("Zip, gzip, Office, PDF and PNG files")
    assert box.read("rebuilt.tar.gz") == new and len(box.read("update.dx")) < KIB
    (box.root / "rebuilt.tar.gz").unlink()
    reader.run("Without the old version")
    assert box.read("rebuilt.tar.gz") == new and len(box.read("update.dx")) < SMALL


@follows("docs/sync.md")
def sync(reader, box):
    for name in ("host/snapshots/data.db", "app.img"):
        box.write(name, V[0])
    box.write("data.db", V[1])
    box.write("host/out/app.img", V[2])
    assert "Round trips" in reader.run("Syncing one file")
    assert (box.read("host/snapshots/data.db"), box.read("app.img")) == (V[1], V[2])
    assert 0 < reader.wire.take_bytes() < SMALL


@follows("docs/static-hosting.md")
def static_hosting(reader, box):
    with nginx.serve(box.root / "publisher") as server:
        reader.stand_in("https://example.com/", server.url(""))
        box.write("publisher/www/data.bin", V[1])
        reader.run("Updates from a static web server", "publisher")
        box.write("data.bin", V[0])
        reader.run("Updates from a static web server")
        assert box.read("data.bin") == V[1]
        assert sum(request.wire_bytes for request in server.take_requests()) < SMALL


@follows("docs/schemes.md")
def schemes(reader, box):
    old, new = versions(2, size=4 * KIB)
    genome = bytes(b"ACGT"[byte % 4] for byte in random_bytes(4 * KIB))
    for name, content in (("old.bin", old), ("new.bin", new), ("genome.txt", genome)):
        box.write(name, content)
    # The block rebuilds its own inputs, so only a new inode shows that it wrote them.
    outputs = [box.root / "new.bin", box.root / "genome.txt"]
    inodes = [path.stat().st_ino for path in outputs]
    for path in outputs:
        path.with_suffix(".kept").hardlink_to(path)
    reader.run("The paper's schemes")
    assert [path.read_bytes() for path in outputs] == [new, genome]
    assert not set(inodes) & {path.stat().st_ino for path in outputs}
    codeword = box.read("genome.cw")
    assert codeword.startswith(genome) and set(codeword) == set(b"ACGT")


@follows("docs/library.md")
def library(reader, box):
    consumer = PROJECT / "tests" / "install" / "consumer"
    assert reader.take("An example", "cmake") == (consumer / "CMakeLists.txt").read_text()
    assert reader.take("An example", "cpp") == (consumer / "main.cpp").read_text()
    reader.excuse("An example", "it needs docex installed; `./dev test-install` builds those files")


@follows("docs/recovery.md")
def recovery(reader, box):
    server = repos.bare(box, "host/project.git")
    work = repos.project(box, server, "host/colleague")
    work.write(V[3][::-1], "sound.bin")
    work.commit(V[0])
    work.git("push")
    recover_from_a_stopped_pull(reader, server, work)
    recover_from_a_missing_base(reader, server, work)
    merge_a_renamed_file(reader, work)
    purge(reader, server, work)


def recover_from_a_stopped_pull(reader, server, work):
    box = reader.box
    clone = server.clone("stopped")
    work.write(b"plain\n", "ahead")
    work.commit(V[1], "big.bin")
    work.git("push")
    clone.git("fetch")
    # A limit on file size stands in for a full disk.
    cramped = "trap '' XFSZ; ulimit -f 100; git pull"
    box.run("bash", "-c", cramped, cwd=clone.path, expect=None)
    assert "would be overwritten" in clone.says("pull", expect=1)
    reader.run("An interrupted command", clone.path)
    assert clone.read("big.bin") == V[1] and clone.is_clean()

    unfinished = server.clone("unfinished", "--no-checkout")
    reader.run("An interrupted command", unfinished.path)
    assert unfinished.read("big.bin") == V[1] and unfinished.is_clean()

    assert "all are sound" in reader.run("Trouble with the filter", clone.path)


def lose_a_base(server, work, seed):
    """Pushes a version without its base, and returns it with a clone that cannot check it out."""
    base, content = versions(2, seed=seed)
    work.commit(base)
    work.commit(content, amend=True)
    work.git("push", "--no-verify")
    failed = work.box.run("git", "clone", server.url, f"clone{seed}", expect=128)
    assert b"is missing here" in failed.stderr
    return content, Repo(work.box, f"clone{seed}")


def recover_from_a_missing_base(reader, server, work):
    content, clone = lose_a_base(server, work, 1)
    reader.run("A missing base", work.path)
    assert clone.content() == content

    content, clone = lose_a_base(server, work, 2)
    reader.run("A missing base", clone.path)
    assert server.clone("repaired").read() == content

    _, clone = lose_a_base(server, work, 3)
    assert FILE in reader.run("A missing base", clone.path, expect=1)
    assert clone.read("sound.bin") == V[3][::-1] and clone.read() == work.blob()


def merge_a_renamed_file(reader, work):
    lines = b"".join(b"%d\n" % number for number in range(3000))
    work.commit(lines, "old.txt")
    work.git("checkout", "-b", "topic")
    work.git("mv", "old.txt", "new.txt")
    work.commit(b"theirs\n" + lines, "new.txt")
    work.git("checkout", "main")
    work.commit(lines + b"ours\n", "old.txt")
    work.run("merge", "topic", expect=1)
    reader.run("A renamed file", work.path)
    work.git("commit", "--no-edit")
    assert work.content(name="new.txt") == b"theirs\n" + lines + b"ours\n" and work.is_clean()
    work.git("branch", "--delete", "topic")


def purge(reader, server, work):
    old, new = versions(2, seed=4)
    work.commit(old)
    purged = work.git("rev-parse", f"HEAD:{FILE}")
    work.commit(new)
    work.git("push")
    work.git("reset", "--soft", "HEAD~2")
    work.commit_all()
    work.git("docex", "migrate", "import", "--everything", "--again")
    work.git("update-ref", "-d", "refs/docex-backup")
    work.git("push", "--force")
    work.git("docex", "push", "--rebuild")
    work.git("fetch")
    assert work.has(purged)
    reader.run("Purging old versions", work.path)
    assert not work.has(purged) and work.content() == new


@pytest.mark.parametrize("name", sorted({*MANUAL, *SCENARIOS}))
def test_every_block_is_run_or_excused(box, name):
    reader = Reader(Page(PROJECT / name), box)
    if name in SCENARIOS:
        SCENARIOS[name](reader, box)
    assert reader.unread == [], "no test runs these"


def test_commands_named_in_passing_exist_with_their_options(box):
    helps = {}
    for name in MANUAL:
        for span in Page(PROJECT / name).commands_in_prose():
            if found := re.match(r"((?:git )?docex(?: lfs| migrate)? [a-z][\w-]+)( .*)?$", span):
                command = found[1]
                if command not in helps:
                    helps[command] = box.run(*command.split(), "-h").stdout.decode()
                assert f"Usage: {command} " in helps[command], (name, span)
                for option in re.findall(r"--\w[\w-]*", found[2] or ""):
                    assert re.search(rf"{option}\s", helps[command]), (name, span)
    assert len(helps) > 10


def test_the_dev_commands_exist(box):
    usage = box.run(PROJECT / "dev").stdout.decode()
    text = "".join((PROJECT / name).read_text() for name in MANUAL)
    named = set(re.findall(r"\./dev ([a-z-]+)", text))
    assert {"demo", "test"} <= named <= set(re.findall(r"^  ([a-z-]+)", usage, re.MULTILINE))


def test_every_relative_link_leads_somewhere():
    broken = []
    for path in [*(PROJECT / name for name in MANUAL), *PROJECT.glob("tests/**/*.md")]:
        for link in Page(path).relative_links():
            file, _, anchor = link.partition("#")
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in Page(target).anchors()):
                broken.append(f"{path.relative_to(PROJECT)}: {link}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(MANUAL[1:]) <= set(Page(PROJECT / "README.md").relative_links())
