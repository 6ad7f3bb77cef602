"""A migration keeps every checkout and every merge, and names what it leaves."""

import shutil

import pytest

from tests.e2e.migrate.stories import EXPORT, IMPORT, LFS, OTHER, UNDO, V
from tests.e2e.migrate.stories import assert_holds, filter_of, refs, tips
from tests.support.repos import FILE, fresh

ALL = "--everything"
TEXT = b"".join(b"row %d\n" % row for row in range(3000))
CRLF = TEXT.replace(b"\n", b"\r\n")


def pointer_to(repo, content):
    return repo.run("lfs", "clean", stdin=content).stdout


def commit_blobs(repo, blobs):
    """Commits each as it is, whatever the attributes say, and checks them out."""
    for name, blob in blobs.items():
        made = repo.run("hash-object", "-w", "--stdin", stdin=blob).stdout.decode().strip()
        repo.git("update-index", "--add", "--cacheinfo", f"100644,{made},{name}")
    repo.git("commit", "-m", "change")
    repo.git("reset", "--hard")


def clone_without_lfs(repo, *options):
    shutil.rmtree(repo.path / ".git/lfs", ignore_errors=True)
    return repo.clone("clone", *options)


SPELLINGS = {
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "blanks": lambda text: "\n\u00a0\v".encode() + text.replace(b"\n", b"\n\n") + b" " * 800,
    "alpha": lambda text: b"version http://git-media.io/v/2\n" + text.split(b"\n", 1)[1],
    "hawser": lambda text: text.replace(b"git-lfs.", b"hawser."),
    "signed size": lambda text: text.replace(b"size ", b"size +00")[:-1],
    "quoted": lambda text: b"Pointers look like this:\n" + text,
    "more lines": lambda text: text + b"That was a pointer.\n",
    "marked": lambda text: b"\xef\xbb\xbf" + text,
    "reordered": lambda text: b"".join(text.splitlines(True)[i] for i in (0, 2, 1)),
    "capitals": lambda text: text[:54] + text[54:118].upper() + text[118:],
}


def test_a_pointer_is_what_git_lfs_takes_for_one(empty):
    blobs = {f"{name}.bin": spell(pointer_to(empty, V[0])) for name, spell in SPELLINGS.items()}
    commit_blobs(empty, blobs | {".gitattributes": f"*.bin {LFS}\n".encode()})
    files = {name: empty.read(name) for name in blobs}
    assert list(files.values()).count(V[0]) == 5
    said = empty.git(*IMPORT, ALL)
    assert "marked.bin" in said and "no longer needs Git LFS" in said
    assert_holds(empty, files)
    assert_holds(clone_without_lfs(empty), files)


@pytest.mark.parametrize("ignore_case", ["true", "false"])
def test_a_pointer_that_its_pattern_misses_is_converted(empty, ignore_case):
    empty.git("config", "core.ignoreCase", ignore_case)
    commit_blobs(empty, {FILE: pointer_to(empty, V[0])})
    files = {FILE: V[1], "IMG.PNG": V[2], "first.psd": V[3]}
    attributes = f"\ufeff*.psd {LFS}\r\n*.bin {LFS}\r\n*.png {LFS}\r\n".encode()
    blobs = {name: pointer_to(empty, content) for name, content in files.items()}
    commit_blobs(empty, blobs | {".gitattributes": attributes})
    before = {name: empty.read(name) for name in (FILE, "IMG.PNG")}
    assert "no longer needs Git LFS" in empty.git(*IMPORT, ALL)
    assert_holds(empty, files)
    clone = empty.clone("clone")
    clone.commit(V[4], "new.psd")
    assert_holds(clone.clone("second"), files | {"new.psd": V[4]})
    clone.git("switch", "--detach", "HEAD~2")
    assert_holds(clone, {FILE: V[0]})
    empty.git(*UNDO)
    assert_holds(empty, before)


def test_what_stays_a_pointer_is_named(empty):
    sample = pointer_to(empty, V[0])
    lost = sample[:54] + b"0" * 64 + sample[118:]
    attributes = f"*.bin {LFS}\n*.mp4 {LFS}\n*.key filter=crypt\n".encode()
    names = ["sample.txt", "film.mp4", "secret.key"]
    commit_blobs(empty, dict.fromkeys([*names, FILE], sample) | {".gitattributes": attributes})
    commit_blobs(empty, {"lost.dat": lost})
    said = empty.git(*IMPORT, ALL, "--exclude=*.mp4")
    assert all(f"\n  {name}\n" in said for name in [*names, "lost.dat"])
    assert "still needs Git LFS, for 4 files" in "".join(said.splitlines()[-3:])
    assert [filter_of(empty, name) for name in ("new.mp4", "new.bin")] == ["lfs", "docex"]
    assert_holds(empty, {"sample.txt": sample, "film.mp4": V[0], FILE: V[0]})
    assert "for 3 files" in empty.git(*IMPORT, ALL, "--include=sample.txt,*.dat")
    assert_holds(empty, {"sample.txt": V[0], "lost.dat": lost})


def test_the_last_lines_say_what_was_not_looked_at(lfs):
    lfs.commit(V[3])
    assert "may still need Git LFS" in lfs.git(*IMPORT)
    lfs.git("worktree", "add", "--detach", "../linked", lfs.git("commit-tree", "-m", "", "v1:docs"))
    lfs.git("remote", "remove", "origin")
    assert "may still need Git LFS" in lfs.git(*IMPORT, ALL)
    lfs.git("update-ref", "refs/pull/1/head", lfs.git("commit-tree", "-m", "closed", "v1^{tree}"))
    assert "refs/pull/1/head" in lfs.git(*IMPORT, ALL).splitlines()[-1]


def test_git_lfs_does_not_get_gits_own_files(empty):
    empty.git("docex", "track", "*")
    files = {FILE: V[0], "art/.gitignore": b"*.tmp\n", "art/.gitattributes": b"*.md diff\n"}
    for name, content in files.items():
        empty.commit(content, name)
    empty.git(*EXPORT, "--to-lfs")
    assert filter_of(empty, FILE) == "lfs"
    assert_holds(empty, files)


@pytest.mark.parametrize(
    "attributes, content",
    [
        ("text eol=crlf", CRLF),
        ("ident", b"$Id$\n" + TEXT),
        ("text working-tree-encoding=UTF-16LE", TEXT.decode().encode("utf-16-le")),
    ],
    ids=["eol", "ident", "encoding"],
)
def test_what_git_converted_at_checkout_stays_so(empty, attributes, content):
    empty.write(f"*.csv {attributes}\n".encode(), ".gitattributes")
    empty.commit(content, "a.csv")
    (empty.path / "a.csv").unlink()
    empty.git("restore", ".")
    files = {"a.csv": empty.read("a.csv")}
    assert files["a.csv"] != empty.blob(name="a.csv")
    for number, command in enumerate([(*IMPORT, "--include=*.csv"), EXPORT]):
        empty.git(*command, ALL)
        assert_holds(empty, files)
        assert_holds(empty.clone(f"clone{number}"), files)


def test_line_ends_from_this_clones_settings_and_notes_are_named(empty):
    empty.git("config", "core.autocrlf", "true")
    empty.write(V[0])
    empty.commit(CRLF, "a.csv")
    empty.git("notes", "add", "-m", "reviewed")
    done = empty.run(*IMPORT, "--include=*")
    assert b"gave them here:\n  a.csv\nStored" in done.stdout and b"1 note" in done.stderr
    assert_holds(empty, {"a.csv": CRLF})


def test_export_keeps_minus_text_for_later_files_too(empty):
    empty.write(b"* text eol=crlf\r\n", ".gitattributes")
    empty.git("docex", "track", "*.bin")
    empty.commit(b"\0 has no line ends yet")
    empty.git(*EXPORT, ALL)
    empty.commit(b"\0\n\r\n", "new.bin")
    assert_holds(empty.clone("clone"), {"new.bin": b"\0\n\r\n"})


@pytest.mark.parametrize("line", ["\ufeff*.bin text eol=crlf", "*.BIN text ident"])
def test_export_minds_a_line_that_only_some_checkouts_apply(empty, line):
    empty.write(line.encode() + b"\n", ".gitattributes")
    empty.git("docex", "track", "*.bin")
    content = b"\0\n\r\n$Id$"
    empty.commit(content)
    empty.git(*EXPORT, ALL)
    assert_holds(empty.clone("clone", "--config=core.ignoreCase=true"), {FILE: content})


def test_export_takes_every_stored_version_or_names_it(work):
    work.git("rm", "--cached", ".gitattributes")
    work.write(V[0])
    work.git("add", FILE)
    work.git("commit", "-m", "without the attributes")
    stored = work.blob()
    work.write(b"mine", ".docex/notes.md")
    work.write(stored, "sample.dat")
    work.git("config", "docex.maxBlobSize", "16k")
    work.commit(OTHER[0])
    work.git("docex", "seal", "--standalone")
    said = work.git(*EXPORT, ALL)
    assert "\n  sample.dat\n" in said and "still needs docex, for 1 file" in said
    assert work.blob("HEAD~2") == V[0]
    assert work.git("ls-files").split() == [".docex/notes.md", FILE, "sample.dat"]
    assert_holds(work, {FILE: OTHER[0], ".docex/notes.md": b"mine", "sample.dat": stored})


def test_a_file_in_docexs_format_is_imported_as_any_other(work):
    work.commit(V[0])
    sample = work.blob()
    work.commit(sample, "sample.dat")
    work.git(*IMPORT, ALL, "--include=*.dat")
    assert_holds(work.clone("clone"), {"sample.dat": sample})


@pytest.mark.parametrize("name", [".git/info/attributes", "../home/.config/git/attributes"])
def test_attributes_outside_the_history_can_fail_the_proof(empty, name):
    empty.git("docex", "track", "*.bin")
    empty.commit(b"\0\n" + V[0])
    empty.write(b"*.bin text eol=crlf\n", name)
    before = refs(empty)
    said = empty.says(*EXPORT, ALL, expect=1)
    assert f"'{FILE}'" in said and "info/attributes" in said and refs(empty) == before


def test_a_line_that_git_would_ignore_fails_the_proof(empty):
    name = "/".join(["d" * 200] * 11)
    empty.commit(V[0], name)
    before = refs(empty)
    said = empty.says(*IMPORT, ALL, "--above=1k", expect=1)
    assert name in said and "it would have no filter" in said and refs(empty) == before


def test_files_that_always_show_as_modified_are_no_obstacle(empty):
    odd = pointer_to(empty, V[1]).replace(b"\n", b"\r\n")
    attributes = f"\ufeff*.txt text eol=crlf\n*.bin {LFS}\n*.md text\n*.txt ident\n".encode()
    commit_blobs(empty, {"a.txt": b"$Id$\r\n\n", ".gitattributes": attributes})
    (empty.path / "a.txt").unlink()
    commit_blobs(empty, {FILE: V[0], "odd.bin": odd, "a.md": CRLF, ".gitattributes": attributes})
    assert not empty.is_clean()
    empty.git(*IMPORT, ALL, "--fixup", "--yes")
    assert empty.git("status", "--porcelain") == " M a.md\n M a.txt"
    assert (empty.read(), empty.read("odd.bin"), empty.read("a.md")) == (V[0], V[1], CRLF)


@pytest.mark.parametrize("flag", ["--assume-unchanged", "--skip-worktree"])
def test_an_edit_that_git_does_not_see_is_kept(lfs, flag):
    lfs.git("update-index", flag, "renamed.bin", ".gitattributes")
    lfs.write(V[4], "renamed.bin")
    attributes = lfs.read(".gitattributes")
    lfs.write(attributes + b"# mine\n", ".gitattributes")
    assert ".gitattributes" in lfs.says(*IMPORT, ALL, expect=1)
    lfs.write(attributes, ".gitattributes")
    lfs.git("update-index", "--no" + flag[1:], ".gitattributes")
    lfs.git(*IMPORT, ALL)
    assert lfs.read("renamed.bin") == V[4]


def test_many_lines_for_single_files(empty):
    names = [f"{number % 7} x/{'Ff'[number % 2]}[{number}].bin" for number in range(1200)]
    spelled = (name.replace("[", "\\[").replace(" ", "[[:space:]]") for name in names[1:])
    empty.write("".join(f"{name} text eol=crlf\n" for name in spelled).encode(), ".gitattributes")
    for name in names:
        empty.write(b"a\n" if name == names[0] else b"a\r\n", name)
    empty.commit_all()
    files = {name: empty.read(name) for name in names}
    empty.git(*IMPORT, "--above=0")
    assert_holds(empty.clone("clone"), files)


class TestMerges:
    def diverge(self, repo, ours, theirs):
        repo.git("switch", "--create", "topic")
        for files, branch in ((theirs, "main"), (ours, "main")):
            for name, content in files.items():
                repo.write(content, name)
            repo.commit_all()
            repo.git("switch", branch)

    def test_each_side_adds_a_large_file_and_one_grows_past_the_limit(self, empty):
        empty.commit(TEXT[:900], "grows.csv")
        grown = {"grows.csv": TEXT, "ours.bin": V[0]}
        self.diverge(empty, grown, {"grows.csv": b"new\n" + TEXT[:900], "theirs.bin": V[1]})
        empty.git(*IMPORT, ALL, "--above=10k")
        assert empty.info("grows.csv", "topic")["size"] == 904
        empty.git("merge", "--no-edit", "topic")
        assert_holds(empty, grown | {"grows.csv": b"new\n" + TEXT, "theirs.bin": V[1]})

    def test_one_side_tracks_a_file_and_the_other_appends_a_line(self, empty):
        lines = b"*.a -diff\n*.b -diff\n*.c -diff\n"
        empty.write(lines, ".gitattributes")
        empty.commit(V[0])
        tracked = {".gitattributes": f"*.bin {LFS}\n".encode() + lines, FILE: V[1]}
        self.diverge(empty, tracked, {".gitattributes": lines + b"*.d -diff\n"})
        empty.git(*IMPORT, ALL)
        empty.git("merge", "--no-edit", "topic")
        assert_holds(empty, {FILE: V[1]})

    @pytest.mark.parametrize("options", [[ALL], ["--no-rewrite"]])
    def test_text_that_a_driver_of_git_lfs_merged(self, empty, options):
        empty.git("config", "merge.rows.driver", "git lfs merge-driver --ancestor %O")
        empty.write(f"*.csv {LFS}\nt.csv merge=rows\n".encode(), ".gitattributes")
        empty.commit(TEXT, "t.csv")
        self.diverge(empty, {"t.csv": b"first\n" + TEXT}, {"t.csv": TEXT + b"last\n"})
        empty.git(*IMPORT, *options)
        empty.git("merge", "--no-edit", "topic")
        assert_holds(empty, {"t.csv": b"first\n" + TEXT + b"last\n"})

    def test_a_driver_of_the_users_is_named(self, empty):
        empty.write(b"*.csv merge=union\n", ".gitattributes")
        empty.commit(TEXT, "t.csv")
        assert "merge driver of their own" in empty.git(*IMPORT, "--include=*.csv")

    @pytest.mark.parametrize("how", [["merge", "--no-edit", "topic"], ["rebase", "main", "topic"]])
    def test_a_branch_from_before_no_rewrite(self, empty, how):
        empty.git("lfs", "track", "*.bin")
        empty.commit(V[0])
        self.diverge(empty, {}, {FILE: V[1]})
        empty.git(*IMPORT, "--no-rewrite")
        empty.git(*how)
        assert_holds(clone_without_lfs(empty), {FILE: V[1]})


class TestAgain:
    def test_a_purged_file_leaves_the_server(self, work, remote):
        work.commit(V[0], "dump.bin")
        dump = work.git("rev-parse", "HEAD:dump.bin")
        work.commit(V[0][:40_000], "sample.bin")
        work.git("push")
        assert work.info("sample.bin")["base"] == dump
        env = {"FILTER_BRANCH_SQUELCH_WARNING": "1"}
        drop = "git rm --cached --ignore-unmatch dump.bin"
        work.box.run("git", "filter-branch", "--index-filter", drop, cwd=work.path, env=env)
        work.git(*IMPORT, ALL, "--again")
        work.git("push", "--force")
        work.git("docex", "push", "--rebuild")
        assert_holds(fresh(remote), {"sample.bin": V[0][:40_000]})
        assert not remote.has(dump)
        before = tips(work)
        assert "Nothing to do" in work.git(*IMPORT, ALL, "--again") and tips(work) == before

    def test_a_version_on_two_branches_has_a_base_in_both(self, work):
        work.commit(V[0])
        work.git("branch", "picked")
        work.commit(V[1])
        work.commit(V[2])
        work.git("switch", "picked")
        work.git("checkout", "main", "--", FILE)
        work.commit_all()
        work.git(*IMPORT, ALL, "--again")
        assert work.info() == work.info(FILE, "main")
        assert work.info()["base"] == work.git("rev-parse", f"HEAD~:{FILE}")

    def test_it_leaves_git_lfs_alone_and_drops_sealed_parts(self, box, work):
        box.git(".", "lfs", "install", "--skip-repo")
        work.git("lfs", "track", "*.mp4")
        work.write(OTHER[0], "film.mp4")
        work.git("config", "docex.maxBlobSize", "16k")
        work.commit(V[0])
        work.git("docex", "seal", "--standalone")
        work.git("config", "--unset", "docex.maxBlobSize")
        work.git(*IMPORT, ALL, "--again")
        assert filter_of(work, "film.mp4") == "lfs" and not (work.path / ".docex").exists()
        assert_holds(work, {FILE: V[0], "film.mp4": OTHER[0]})


def test_a_partial_clone_fetches_only_what_it_converts(plain, remote):
    plain.commit(b"other text\n", "docs/readme.md")
    plain.git("push")
    remote.git("config", "uploadpack.allowFilter", "true")
    clone = remote.clone("clone", "--filter=blob:none")
    said = clone.git(*IMPORT, ALL, "--include=*.bin", "--verbose")
    assert "docs/readme.md" in said and "may still need" in said and f": {FILE}\n" in said
    assert clone.content("main~3") == V[1]
