"""`git docex migrate`: from plain git or Git LFS to docex, and back."""

import os
import shutil

import pytest

from tests.e2e.migrate.stories import EXPORT, FINAL, IMPORT, OTHER, V, assert_holds
from tests.e2e.migrate.stories import filter_of, make_history, refs, start, story, tips
from tests.support import repos
from tests.support.repos import BASES, FILE, Repo, fresh


@pytest.mark.parametrize("source", ["plain", "lfs"])
def test_import_keeps_the_story_and_export_gives_the_same_commits(request, remote, source):
    work = request.getfixturevalue(source)
    before, told = tips(work), story(work)
    files = ["--include=*.bin"] * (source == "plain")
    said = work.git(*IMPORT, "--everything", *files, "--object-map", "../map")
    assert story(work) == told and "the first" in work.git("tag", "-n", "v1")
    assert_holds(work, FINAL)
    assert work.info("renamed.bin")["depth"] == 2 and work.info("art/b c.bin")["depth"] == 1
    assert os.access(work.path / "art/b c.bin", os.X_OK) and (work.path / "link.bin").is_symlink()
    assert work.read(".gitattributes") == b"*.bin filter=docex diff=docex merge=docex -text\n"
    pairs = dict(line.split(",") for line in work.box.read("map").decode().splitlines())
    assert sorted(pairs.values()) == sorted(work.git("rev-list", "main").split())

    work.box.run("sh", "-ec", said.split("To publish: ")[1], cwd=work.path)
    shutil.rmtree(remote.path / "lfs", ignore_errors=True)
    clone = fresh(remote)
    assert_holds(clone, FINAL)
    assert clone.content("v1") == V[0] and not remote.has(BASES)
    work.git("fsck", "--strict")

    clone.git("branch", "side", "origin/side")
    clone.git(*EXPORT, "--everything", *["--to-lfs"] * (source == "lfs"))
    assert tips(clone) == before
    assert_holds(clone, FINAL)


def test_by_default_only_unpushed_commits_are_rewritten(plain, remote):
    plain.git("push")
    pushed = plain.git("rev-parse", "HEAD")
    assert "--everything" in plain.git(*IMPORT, "--include=*.bin")
    plain.commit(V[3], "renamed.bin")
    assert "--force" not in plain.git(*IMPORT, "--include=*.bin")
    assert plain.git("rev-parse", "HEAD~") == pushed and plain.info("renamed.bin")["depth"] == 1
    plain.git("push")
    assert_holds(fresh(remote, "--depth=1"), FINAL | {"renamed.bin": V[3]})


@pytest.mark.parametrize("source", ["plain", "lfs"])
def test_no_rewrite_adds_one_commit(request, remote, source):
    work = request.getfixturevalue(source)
    head = work.git("rev-parse", "HEAD")
    work.git(*IMPORT, "--no-rewrite", "-m", "Switch", "renamed.bin")
    assert work.git("log", "-1", "--format=%P %s") == f"{head} Switch"
    assert filter_of(work, "art/b c.bin") == {"plain": "unspecified", "lfs": "lfs"}[source]
    work.git(*IMPORT, "--no-rewrite", "--include=*.bin")
    assert_holds(work, FINAL)
    work.git("push")
    assert_holds(fresh(remote, "--depth=1"), FINAL)
    assert work.info("art/b c.bin")["form"] in ("whole", "summary")


CHOICES = {
    "--above=10k": {"big.bin", "art/deep/big.psd", "art/[odd] #1.psd"},
    "--include=*.psd --exclude=art/deep": {"art/[odd] #1.psd", "small.psd"},
    "--include=art": {"art/deep/big.psd", "art/[odd] #1.psd"},
    "--include=art/**/big.*,/small.psd": {"art/deep/big.psd", "small.psd"},
    "--exclude=small.*": {"art/deep/big.psd", "art/[odd] #1.psd"},
}


@pytest.mark.parametrize("options", CHOICES)
def test_each_file_gets_the_filter_that_its_blob_needs(box, remote, options):
    box.git(".", "lfs", "install", "--skip-repo")
    work = start(box, remote)
    work.write(b"[attr]large filter=lfs -text\n/small.psd large\n* text=auto", ".gitattributes")
    work.write(b"*.psd filter=lfs diff=lfs merge=lfs -text lockable\r\n", "art/.gitattributes")
    files = {"big.bin": V[0], "art/deep/big.psd": OTHER[0], "art/[odd] #1.psd": OTHER[1]}
    files |= {"small.psd": b"\0small", "small.bin": b"\0tiny"}
    for name, content in files.items():
        work.write(content, name)
    work.commit_all()
    before = {name: filter_of(work, name) for name in files}
    work.git(*IMPORT, *options.split())
    after = {name: filter_of(work, name) for name in files}
    assert after == before | dict.fromkeys(CHOICES[options], "docex")
    for name in files:
        (work.path / name).unlink()
    work.git("restore", ".")
    assert_holds(work, files)
    work.git(*EXPORT)
    assert "docex" not in {filter_of(work, name) for name in files}
    assert all(work.blob("HEAD", name) == files[name] for name in CHOICES[options])
    assert_holds(work, files)


def test_export_restores_attributes_that_lack_a_last_newline(plain):
    plain.commit(b"*.md text\r\n* -diff", ".gitattributes")
    before = tips(plain)
    for options in (["--above=1k"], ["--include=*.bin", "--exclude=art/"]):
        plain.git(*IMPORT, "--everything", *options)
        plain.git(*EXPORT, "--everything")
        assert tips(plain) == before


def test_a_partial_export_keeps_the_bases_that_stay_needed(work, remote):
    work.commit(V[0], "first.txt")
    work.commit(V[1])
    work.git(*EXPORT, "--include=*.txt")
    assert work.blob("HEAD", "first.txt") == V[0] and work.info()["depth"] == 1
    work.git("update-ref", "-d", "refs/docex-backup")
    work.collect_garbage()
    work.git("push")
    assert_holds(fresh(remote), {"first.txt": V[0], FILE: V[1]})


def test_export_drops_sealed_parts(work):
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(V[0])
    work.git("docex", "seal", "--standalone")
    work.git(*EXPORT, "--everything")
    assert work.git("ls-files") == FILE and not (work.path / ".docex").exists()
    assert work.blob() == V[0] and work.is_clean()


@pytest.mark.parametrize("options", [["--bare"], []], ids=["bare", "skipped"])
def test_missing_lfs_objects_are_fetched_first(box, lfs, remote, options):
    box.run("git", "clone", *options, remote.url, "clone", env={"GIT_LFS_SKIP_SMUDGE": "1"})
    clone = Repo(box, "clone")
    said = clone.says(*IMPORT, "--everything")
    assert "fetching 5 files" in said and ("origin/side" in said) == (not options)
    assert clone.content("v1") == V[0]
    if not options:
        assert_holds(clone, FINAL)


def test_an_lfs_object_that_cannot_be_had_changes_nothing(lfs, remote):
    clone = remote.clone("clone")
    shutil.rmtree(remote.path / "lfs")
    before = refs(clone)
    said = clone.says(*IMPORT, "--everything", expect=1)
    assert f"'{FILE}'" in said and "--exclude" in said and refs(clone) == before
    # An old version, since `git status` would stumble over a current one first.
    objects = (lfs.path / ".git/lfs/objects").glob("*/*/*")
    next(path for path in objects if path.read_bytes() == V[0]).write_bytes(b"damaged")
    assert "is damaged" in lfs.says(*IMPORT, "--everything", expect=1)
    assert_holds(lfs, FINAL)


@pytest.mark.main
def test_undo(plain):
    before = tips(plain)
    assert "git docex migrate undo" in plain.git(*IMPORT, "--everything", "--include=*.bin")
    plain.git("commit", "--allow-empty", "-m", "later")
    assert "has moved" in plain.says("docex", "migrate", "undo", expect=1)
    plain.git("reset", "HEAD~")
    plain.git("docex", "migrate", "undo")
    assert tips(plain) == before and not (plain.path / ".gitattributes").exists()
    assert_holds(plain, FINAL)
    assert "no migration" in plain.says("docex", "migrate", "undo", expect=1)


def test_it_names_the_signatures_that_do_not_survive(box, plain):
    box.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key")
    signing = "-c", "gpg.format=ssh", "-c", f"user.signingKey={box.root}/key"
    plain.git(*signing, "commit", "--allow-empty", "--gpg-sign", "-m", "signed")
    plain.git(*signing, "tag", "--sign", "-m", "released", "v2")
    signed = plain.git("rev-parse", "HEAD")
    said = plain.says(*IMPORT, "--everything", "--include=*.bin")
    assert "tag v2" in said and f"commit {signed}" in said
    assert plain.git("cat-file", "tag", "v2").endswith("\n\nreleased")
    assert "SIGNATURE" not in plain.git("cat-file", "commit", "HEAD")
    plain.git("fsck", "--strict")


def test_refusals_change_nothing(plain):
    before, command = refs(plain), (*IMPORT, "--everything", "--include=*.bin")
    plain.write(V[4], "renamed.bin")
    assert "commit or stash" in plain.says(*command, "--yes", expect=1)
    assert plain.read("renamed.bin") == V[4]
    plain.git("restore", ".")
    mine = plain.write(b"# not added yet\n", ".gitattributes")
    assert ".gitattributes" in plain.says(*command, expect=1)
    mine.unlink()
    plain.git("worktree", "add", "../linked", "side")
    assert "linked" in plain.says(*command, expect=1)
    plain.git("worktree", "remove", "../linked")
    assert "--include or --above" in plain.git(*IMPORT, "--everything")
    assert refs(plain) == before
    plain.write(b"", ".git/refs/tags/v1.lock")
    before = tips(plain)
    assert "v1.lock" in plain.says(*command, expect=1)
    assert tips(plain) == before and "docex-backup" not in refs(plain)
    assert_holds(plain, FINAL)


def test_a_full_disk_changes_nothing(plain):
    before = refs(plain)
    script = "trap '' XFSZ; ulimit -f 32; git docex migrate import --everything --include='*.bin'"
    plain.box.run("bash", "-c", script, cwd=plain.path, expect=1)
    assert refs(plain) == before
    assert_holds(plain, FINAL)


@pytest.mark.main
def test_a_sha256_repository_with_parts(box):
    remote = repos.bare(box, "remote.git", "--object-format=sha256")
    work = start(box, remote, "--object-format=sha256")
    make_history(work)
    work.git("-c", "docex.maxBlobSize=16k", *IMPORT, "--everything", "--include=*.bin")
    work.collect_garbage()
    work.git("push", "--all")
    assert_holds(fresh(remote), FINAL)


def test_a_base_is_from_the_files_own_history(plain):
    plain.git("switch", "--create", "private")
    plain.commit(V[4], "secret.bin")
    plain.git("switch", "--create", "public", "v1~0")
    plain.commit(V[4] + b"more", "copy.bin")
    plain.git(*IMPORT, "--everything", "--include=*.bin")
    assert plain.info("copy.bin")["base"] == plain.git("rev-parse", f"v1:{FILE}")
