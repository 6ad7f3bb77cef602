"""`git docex migrate info`, and the other commands that look before a migration."""

import json

import pytest

from tests.e2e.migrate.stories import IMPORT, LFS, OTHER, V, filter_of, start
from tests.support.repos import FILE
from tests.support.samples import KIB, random_bytes, versions

INFO = "docex", "migrate", "info", "--everything"


class TestInfo:
    def info(self, repo, *options):
        said = repo.git("docex", "migrate", "info", "--everything", "--json", *options)
        return {row["pattern"]: row for row in json.loads(said)["types"]}

    def test_it_predicts_an_import_and_changes_nothing(self, box, lfs, remote):
        for seed in range(3):
            lfs.commit(random_bytes(40 * KIB, 20 + seed), "photo.jpg")
        lfs.git("push")
        clone = remote.clone("clone")
        files = {path: path.stat().st_size for path in clone.path.rglob("*") if path.is_file()}
        rows = self.info(clone, "--above=1k")
        assert files == {p: p.stat().st_size for p in clone.path.rglob("*") if p.is_file()}
        assert set(rows) == {"*.bin", "*.jpg"} and not rows["*.jpg"]["helps"]
        row = rows["*.bin"]
        assert (row["versions"], row["in_lfs"]) == (5, sum(map(len, V[:3] + OTHER[:2])))
        table = clone.git("docex", "migrate", "info", "--everything")
        assert "docex would not help" in table and "--include='*.bin'" in table

        clone.git(*IMPORT, "--everything")
        stored = self.info(clone)["*.bin"]["in_git"]
        assert row["helps"] and abs(row["with_docex"] - stored) < stored / 20

    def test_it_samples_many_versions(self, box, remote):
        work = start(box, remote)
        for step in range(2):
            for seed in range(80):
                work.write(versions(2, (4 + seed % 9) * KIB, seed=seed)[step], f"{seed}.bin")
            work.commit_all()
        row = self.info(work)["*.bin"]
        assert row["versions"] == 160 and 50 <= row["measured_versions"] <= 64
        work.git(*IMPORT, "--include=*.bin")
        stored = self.info(work)["*.bin"]["in_git"]
        assert abs(row["with_docex"] - stored) < stored / 10

    def test_it_predicts_plain_git_and_advises_only_what_gains(self, box, lfs):
        lfs.git("lfs", "track", "*.jpg")
        for seed in range(3):
            lfs.commit(random_bytes(40 * KIB, 20 + seed), "photo.jpg")
        row, table = self.info(lfs)["*.bin"], lfs.git(*INFO)
        assert "plain git does about as well" in table and 0 < row["checkout_seconds"]
        assert row["current_in_lfs"] == len(V[2] + OTHER[1])
        box.run("sh", "-c", table.splitlines()[-1].split(": ")[1], cwd=lfs.path)
        assert (filter_of(lfs, "renamed.bin"), filter_of(lfs, "photo.jpg")) == ("docex", "lfs")

        lfs.git("docex", "migrate", "export", "--everything")
        lfs.git("remote", "remove", "origin")
        lfs.git("repack", "-adf")
        packed = self.info(lfs)["*.bin"]
        assert abs(row["in_plain_git"] - packed["in_git"]) < packed["in_git"] / 20
        assert not packed["helps"] and "No type gains" in lfs.git(*INFO)

    def test_it_takes_the_flags_of_git_lfs(self, lfs):
        lfs.write(V[4], "raw.bin")
        lfs.git("-c", "filter.lfs.process=", "-c", "filter.lfs.required=false", "add", "raw.bin")
        lfs.git("commit", "-m", "raw")
        usual = "--skip-fetch", "--yes", "--pointers=follow"
        assert self.info(lfs, *usual)["*.bin"]["versions"] == 6
        assert self.info(lfs, "--pointers=no-follow")["*.bin"]["in_lfs"] == 0
        for option in ("--pointers=ignore", "--fixup"):
            assert self.info(lfs, option)["*.bin"]["size"] == len(V[4])
        assert f"{sum(map(len, V[:3] + OTHER[:2])) / 1000:.1f} kb" in lfs.git(*INFO, "--unit=kb")
        for option in ("--unit=5", "--pointers=maybe"):
            assert option.split("=")[0] in lfs.says(*INFO, option, expect=2)


def test_ls_files_lists_every_version_in_history(work):
    first = work.commit(V[0], "gone\n.bin")
    work.git("rm", "gone\n.bin")
    work.commit(OTHER[0])
    work.git("switch", "--create", "side")
    work.commit(OTHER[1])
    work.git("switch", "main")
    rows = json.loads(work.git("docex", "ls-files", "--all", "--json"))["files"]
    assert [row["path"] for row in rows] == ["gone\n.bin", FILE, FILE]
    assert (rows[0]["commit"], rows[0]["size"]) == (first, len(V[0]))
    assert work.git("docex", "ls-files", "--all", "--size", "main").count(FILE) == 1


@pytest.mark.parametrize("macro", ["big", "huge"])
def test_track_sees_through_macros(empty, macro):
    macros = f"[attr]huge big lockable\n[attr]big {LFS.replace('lfs', 'docex')}\n"
    empty.commit(f"{macros}*.psd {macro}\n*.mp3 {macro}\n".encode(), ".gitattributes")
    assert empty.git("docex", "track") == "*.psd (.gitattributes)\n*.mp3 (.gitattributes)"
    listed = json.loads(empty.git("docex", "track", "--json", "--no-excluded"))["patterns"]
    assert listed[0] == {
        "pattern": "*.psd", "source": ".gitattributes", "lockable": macro == "huge", "tracked": True
    }
    assert "Already" in empty.git("docex", "track", "*.psd")
    empty.git("docex", "untrack", "*.psd")
    assert (filter_of(empty, "a.psd"), filter_of(empty, "a.mp3")) == ("unspecified", "docex")


def test_track_takes_the_flags_of_git_lfs(plain):
    said = plain.git("docex", "track", "--dry-run", "*.bin")
    assert "art/b c.bin" in said and not (plain.path / ".gitattributes").exists()
    assert "renormalize" in plain.says("docex", "track", "--no-modify-attrs", "*.bin", expect=2)
    assert "renamed.bin" in plain.git("docex", "track", "--verbose", "*.bin")
    assert filter_of(plain, FILE) == "docex"
