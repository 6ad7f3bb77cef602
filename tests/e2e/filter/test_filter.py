"""What the filter stores, and that git gets every file back."""

import io
import os
import shutil
import subprocess
import tarfile

import pytest

from tests.support import repos
from tests.support.repos import FILE, NO_DOCEX
from tests.support.samples import KIB, edit, random_bytes, versions

V = versions(4)
FIRST_LINE = b"docex stored file: to see its content, install docex and run 'git docex install'\n"
# Incompressible, and full of what git's conversions look for.
TRICKY = b"".join(random_bytes(40, i) + b"\r\n$Id$\n$Id: x $\r\xff$\xff" for i in range(500))


@pytest.mark.main
def test_an_edit_is_a_summary_and_an_unrelated_file_is_whole(work):
    work.commit(V[0])
    assert work.blob().startswith(FIRST_LINE)
    work.commit(V[1])
    info = work.info()
    assert (info["form"], info["depth"], info["size"]) == ("summary", 1, len(V[1]))
    assert info["base"] == work.git("rev-parse", f"HEAD~:{FILE}") and info["stored_size"] < KIB
    work.commit(b"compressible\n" * 9000)
    assert work.info()["form"] == "whole" and work.info()["stored_size"] < KIB
    assert work.is_clean()


def test_bytes_follow_an_append_and_then_an_insert(work):
    check_append_then_insert(work, rows=30_000)


@pytest.mark.slow
def test_bytes_follow_edits_to_a_100_mb_csv(work):
    check_append_then_insert(work, rows=2_400_000)


def check_append_then_insert(work, rows):
    digits = random_bytes(17 * rows).hex()
    table = "".join(f"{i},{digits[34 * i:34 * i + 34]}\n" for i in range(rows)).encode()
    wire = repos.counting_wire(work.box)
    url = repos.bare(work.box, "counted.git").ssh_url
    grown = table[:-10_000], table, table[:5000] + b"xy" + table[5000:]
    for content, limit in zip(grown, (len(table), 14_000, 2_000)):
        work.commit(content)
        work.git("push", url, "main")
        assert work.info()["stored_size"] < limit and wire.take_bytes() < limit + 5_000


def test_a_file_committed_without_docex_stays_as_it_is(work, remote):
    work.write(V[0])
    work.git(*NO_DOCEX, "add", FILE)
    work.git(*NO_DOCEX, "commit", "-m", "plain")
    work.git("push")
    clone = remote.clone("clone")
    assert clone.read() == clone.blob() == V[0] and clone.is_clean()
    clone.commit(V[1])
    assert clone.info()["depth"] == 1
    clone.git("push")
    assert remote.clone("shallow", "--depth=1").read() == V[1]


@pytest.mark.parametrize("line", ["ident", "text eol=crlf"])
def test_a_plain_file_that_git_converts_stays_clean(work, line):
    work.write(f"*.bin {line}\n".encode(), ".git/info/attributes")
    work.write(b"$Id$\none\n")
    work.git(*NO_DOCEX, "add", FILE)
    work.git(*NO_DOCEX, "commit", "-m", "plain")
    (work.path / FILE).unlink()
    work.git("checkout", FILE)
    assert work.read() != work.blob() and work.is_clean()
    longer = work.read() + b"two\r\n"
    work.commit(longer)
    assert work.content() == longer


def test_an_edit_of_a_file_that_was_never_restored_is_refused(work):
    work.commit(V[0])
    work.write(work.blob() + b"one more line\n")
    assert "git restore" in work.says("add", FILE, expect=128)
    work.git("restore", FILE)
    assert work.read() == V[0] and work.is_clean()


def test_empty_full_empty(work):
    for content in (b"", V[0], b"", b"x", b""):
        work.write(content)
        assert work.says("add", FILE) == ""
        work.commit_all()
        assert work.is_clean() and work.content() == content


def test_chains_stay_short_and_every_version_is_right(work):
    history = versions(30, 16 * KIB)
    commits = [work.commit(content) for content in history]
    assert max(work.info(FILE, commit)["depth"] for commit in commits[9:15] + commits[-3:]) == 11
    assert "Rebuilt 30 stored versions" in work.git("docex", "fsck")
    for index in (11, 12, 29, 3):
        work.drop_cache()
        work.git("checkout", commits[index])
        assert work.read() == history[index]


@pytest.mark.parametrize("how", ["git mv", "mv", "cp"])
def test_a_renamed_or_copied_file_finds_its_base(work, how):
    for seed in range(3):
        work.write(random_bytes(len(V[0]), 10 + seed), f"decoy{seed}.bin")
    work.commit(V[0])
    (work.path / "new").mkdir()
    work.box.run(*how.split(), FILE, "new/other.bin", cwd=work.path)
    work.write(V[1], "new/other.bin")
    work.commit_all()
    assert work.info("new/other.bin")["base"] == work.git("rev-parse", f"HEAD~:{FILE}")


def test_earlier_content_reuses_its_blob(work, remote):
    first = work.commit(V[0])
    work.commit(random_bytes(64 * KIB, 9))
    work.git("push")
    clone = remote.clone("clone")
    clone.write(V[0], "copy.bin")
    clone.commit(V[0])
    assert clone.blob() == clone.blob("HEAD", "copy.bin") == clone.blob(first)


def test_staged_and_stashed_versions_are_never_bases(work):
    work.commit(V[0])
    work.write(V[1])
    work.git("stash")
    work.write(V[2])
    work.git("add", FILE)
    work.commit(V[3])
    assert work.info()["base"] == work.git("rev-parse", f"HEAD~:{FILE}")


def test_a_users_own_summaries_come_back_exactly(work, remote):
    work.commit(V[0])
    work.commit(V[1])
    summary = work.box.run("docex", "summarize", FILE, "-o", "-", cwd=work.path).stdout
    files = {"s.bin": summary, "blob.bin": work.blob(), "cut.bin": work.blob()[:100]}
    for name, content in files.items():
        work.write(content, name)
    work.commit_all()
    work.git("push")
    clone = remote.clone("clone")
    assert {name: clone.read(name) for name in files} == files and clone.is_clean()


@pytest.mark.main
def test_a_clone_made_before_docex_was_installed(work, remote):
    work.write(V[2], "moved.bin")
    work.write(V[3], "edited.bin")
    work.commit(V[0])
    work.commit(V[1])
    work.git("push")
    work.git("docex", "uninstall")
    clone = remote.clone("clone", "--depth=1")
    assert clone.read().startswith(FIRST_LINE)
    work.git("docex", "install")
    assert clone.is_clean() and "Not restored" in clone.git("docex", "status")
    os.rename(clone.path / "moved.bin", clone.path / "there.bin")
    clone.commit_all()
    assert clone.blob("HEAD", "there.bin") == work.blob("HEAD", "moved.bin")
    clone.write(b"unsaved work", "edited.bin")
    assert "Restored 2 files" in clone.git("docex", "install")
    assert (clone.read(), clone.read("there.bin")) == (V[1], V[2])
    assert clone.git("status", "--porcelain") == " M edited.bin"


@pytest.mark.parametrize("line", ["text eol=lf", "text eol=crlf", "text=auto ident", "text ident"])
def test_blobs_survive_conversions(work, remote, line):
    with open(work.path / ".gitattributes", "a") as attributes:
        attributes.write(f"*.bin {line}\n")
    work.git("config", "--global", "core.autocrlf", "true")
    work.commit(TRICKY)
    work.commit(edit(TRICKY, 20))
    work.git("push")
    clone = remote.clone("clone")
    assert clone.read() == edit(TRICKY, 20) and clone.content("HEAD~") == TRICKY
    assert clone.is_clean()


def test_working_tree_encoding_is_refused_by_name(work):
    work.write(b"*.bin working-tree-encoding=ISO-8859-1\n", ".git/info/attributes")
    work.write(V[0])
    assert "working-tree-encoding" in work.says("add", FILE, expect=128)


def test_tracking_everything_spares_gits_own_files(work, remote):
    work.git("docex", "track", "*")
    work.write(b"*.o\n", "sub/.gitignore")
    work.commit(V[0], "data")
    work.git("push")
    clone = remote.clone("clone")
    assert clone.read("data") == V[0] and clone.blob("HEAD", "sub/.gitignore") == b"*.o\n"


def test_any_file_name(work, remote):
    names = ["a b", "-n", "new\nline", "end\n", 'q"\\', "[a]*?", "#x", "!y", "k=v", ":(top)", "é"]
    names += [os.fsdecode(b"\xff\xfe"), "$(true)'", "tab\t"]
    work.git("docex", "track", "--filename", "--", *map(os.fsencode, names))
    for step in (0, 1):
        for seed, name in enumerate(names):
            work.write(versions(2, 8 * KIB, seed=seed)[step], name)
        work.commit_all()
    work.git("push")
    clone = remote.clone("clone", "--depth=1")
    assert clone.git("docex", "ls-files", "--json").count('"summary"') == len(names)
    for seed, name in enumerate(names):
        assert clone.read(name) == versions(2, 8 * KIB, seed=seed)[1]
    assert clone.is_clean()
    clone.git("docex", "detach", "--", *map(os.fsencode, names))
    assert clone.git("docex", "ls-files", "--json").count('"whole"') == len(names)
    clone.git("docex", "untrack", "--filename", "--", *map(os.fsencode, names))
    assert clone.git("docex", "track") == "*.bin (.gitattributes)\n*.txt (.gitattributes)"


def test_any_repository_path(box):
    remote = repos.bare(box, "re mote's.git")
    work = repos.project(box, remote, "odd:\nname")
    work.commit(V[0])
    work.commit(V[1])
    work.git("push")
    clone = remote.clone("sh:al\nlow", "--depth=1")
    clone.commit(V[2])
    clone.git("push")
    work.git("pull")
    assert work.read() == V[2]


def test_no_blob_exceeds_the_limit(work, remote):
    work.git("config", "--global", "docex.maxBlobSize", "16k")
    rewritten = V[0][:40_000] + random_bytes(20_000, 5) + V[0][40_000:]
    work.commit(V[0])
    work.commit(rewritten)
    assert (work.info()["depth"], work.info()["parts"]) == (1, 2)
    work.collect_garbage()
    assert "publishing" not in work.says("push")
    assert max(remote.object_sizes()) <= 16 * KIB
    assert remote.clone("clone", "--depth=1").read() == rewritten


@pytest.mark.main
def test_linked_worktree(work, remote):
    work.commit(V[0])
    work.git("worktree", "add", "-b", "topic", "../linked")
    linked = repos.Repo(work.box, "linked")
    linked.commit(V[1])
    linked.commit(V[2], amend=True)
    linked.write(V[3])
    linked.git("add", FILE)
    work.collect_garbage()
    linked.commit_all()
    linked.git("push")
    assert linked.is_clean() and remote.clone("clone", "--branch=topic").read() == V[3]


def test_submodule(box, work, remote):
    work.git("config", "--global", "protocol.file.allow", "always")
    work.commit(V[0])
    work.git("push")
    outer_remote = repos.bare(box, "outer.git")
    outer = repos.project(box, outer_remote, "outer")
    outer.git("submodule", "add", remote.url, "sub")
    inner = repos.Repo(box, "outer/sub")
    inner.commit(V[1])
    inner.commit(V[2], amend=True)
    outer.commit_all()
    outer.git("push", "--recurse-submodules=on-demand")
    clone = outer_remote.clone("clone", "--recurse-submodules", "--shallow-submodules")
    assert clone.read(f"sub/{FILE}") == V[2]


@pytest.mark.main
def test_sha256_repository(box):
    remote = repos.bare(box, "remote.git", "--object-format=sha256")
    remote.git("config", "uploadpack.allowFilter", "true")
    work = repos.project(box, remote, "work", "--object-format=sha256")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.collect_garbage()
    work.git("push")
    for step, option in ((2, "--depth=1"), (3, "--filter=blob:none")):
        clone = remote.clone(f"clone{step}", option)
        assert clone.read() == V[step - 1] and len(clone.info()["base"]) == 64
        clone.commit(V[step])
        clone.git("push")
    work.git("docex", "fsck", "--remote", "origin")


def test_archive_holds_real_files(work, remote):
    work.commit(V[0])
    work.commit(V[1])
    work.git("push")
    for repo in (work, remote):
        with tarfile.open(fileobj=io.BytesIO(repo.run("archive", "HEAD").stdout)) as archive:
            assert archive.extractfile(FILE).read() == V[1]


def test_the_archives_that_git_does_not_filter(work):
    """The guide lists these as git's own doing."""
    work.commit(V[0], f"data/{FILE}")

    def archived(*command):
        with tarfile.open(fileobj=io.BytesIO(work.run(*command).stdout)) as archive:
            return archive.extractfile(archive.getmembers()[-1]).read()

    stored = work.blob(name=f"data/{FILE}")
    assert archived("archive", "HEAD", "data") == V[0]
    assert archived("archive", "HEAD:data") == stored
    assert archived("-c", "core.bigFileThreshold=1k", "archive", "HEAD", "data") == stored


@pytest.mark.parametrize("way", ["stage", "stash"])
def test_uncommitted_versions_outlive_their_history(work, way):
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.write(V[2])
    work.write(random_bytes(40_000, 8), "new.bin")
    work.git("add", ".")
    if way == "stash":
        work.git("stash")
    work.collect_garbage()
    work.git(*(["stash", "apply", "refs/stash"] if way == "stash" else ["commit", "-m", "staged"]))
    assert work.read() == V[2] and work.read("new.bin") == random_bytes(40_000, 8)
    work.git("docex", "fsck")


def test_the_cache_is_bounded_verified_and_dispensable(work):
    work.git("config", "docex.cacheSize", "150k")
    commits = [work.commit(content) for content in V]
    cache = work.path / ".git/docex/cache"
    assert 0 < sum(file.stat().st_size for file in cache.iterdir()) <= 150 * KIB
    for file in cache.iterdir():
        file.write_bytes(V[0][::-1])
    for commit, content in list(zip(commits, V))[2::-1]:
        work.git("checkout", commit)
        assert work.read() == content


def test_concurrent_commands_while_the_cache_is_deleted(work):
    work.commit(V[0])
    trees = [repos.Repo(work.box, f"tree{i}") for i in range(4)]
    for seed, tree in enumerate(trees):
        work.git("worktree", "add", "--detach", tree.path)
        tree.commit(edit(V[0], 3, 50 + seed))
        tree.write(edit(V[0], 3, 60 + seed))
    script = f"git commit -qa --amend -m new && rm {FILE} && git checkout -q {FILE}"
    jobs = [subprocess.Popen(["sh", "-c", script], cwd=t.path, env=work.box.env) for t in trees]
    while any(job.poll() is None for job in jobs):
        shutil.rmtree(work.path / ".git/docex", ignore_errors=True)
    assert [job.returncode for job in jobs] == [0] * 4
    work.git("reflog", "expire", "--expire=now", "--all")
    work.git("gc", "--prune=now")
    work.drop_cache()
    assert [tree.content() for tree in trees] == [edit(V[0], 3, 60 + i) for i in range(4)]


def test_a_missing_base_is_named_and_leaves_no_wrong_file(work, remote):
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push", "--no-verify")
    said = work.says("clone", remote.url, "../clone", expect=128)
    assert FILE in said and work.info()["base"] in said and "git docex push" in said
    assert not (work.box.root / "clone" / FILE).exists()


def test_a_damaged_blob_is_refused_by_fsck_and_push(work):
    work.commit(V[0])
    damaged = work.run("hash-object", "-w", "--stdin", stdin=work.blob()[:-20]).stdout.decode()
    work.git("update-index", "--cacheinfo", f"100644,{damaged.strip()},{FILE}")
    work.git("commit", "--amend", "-m", "damaged")
    assert "checksum" in work.says("push", expect=1)
    assert "checksum" in work.says("docex", "fsck", expect=1)
    work.git("docex", "detach", FILE)
    work.commit_all(amend=True)
    work.git("push")


DAMAGES = {
    "a row added": lambda blob: blob + b"one,more\r\n",
    "cut in its header": lambda blob: blob[:100],
    "changed inside": lambda blob: blob[:-30] + b"changed" + blob[-23:],
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("remedy", ["revert", "good copy"])
def test_a_damaged_blob_is_checked_out_as_it_is(work, remote, damage, remedy):
    work.commit(V[0])
    work.commit(V[1])
    work.git("push")
    colleague = remote.clone("colleague", *NO_DOCEX)
    colleague.commit(damaged := DAMAGES[damage](colleague.read()))
    colleague.git("push", "--no-verify")
    assert "git revert" in work.says("pull")
    assert work.read() == damaged and work.is_clean()
    work.run("docex", "fsck", expect=1)
    if remedy == "revert":
        work.git("revert", "HEAD")
    else:
        work.commit(V[1])
    work.git("push")
    assert remote.clone("clone").read() == V[1]


def test_a_link_is_never_stored_where_links_are_files(work, remote):
    (work.path / "latest.bin").symlink_to(FILE)
    work.commit(V[0])
    work.git("push")
    clone = remote.clone("clone", "-c", "core.symlinks=false")
    assert clone.is_clean()
    clone.git("mv", "latest.bin", "newest.bin")
    clone.commit(b"other.bin", "newest.bin")
    clone.git("push")
    work.git("pull")
    assert (work.path / "newest.bin").readlink().name == "other.bin"
    (work.path / "newest.bin").unlink()
    work.commit(V[1], "newest.bin")
    assert work.blob(name="newest.bin").startswith(b"docex stored file")


def test_detach_does_not_follow_a_link(work):
    work.commit(V[0])
    (work.path / FILE).unlink()
    (work.path / FILE).symlink_to(".gitattributes")
    assert "regular file" in work.says("docex", "detach", FILE, expect=2)
    assert work.content("") == V[0]
