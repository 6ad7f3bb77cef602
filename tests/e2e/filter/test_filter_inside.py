"""The filter on compressed files, alone and beside docex 1.0."""

import pytest

from tests.support import archives, encoders
from tests.support.archives import prose
from tests.support.programs import docex_1_0
from tests.support.samples import KIB, edit

TEXTS = [prose(150 * KIB)]
for seed in range(5):
    TEXTS.append(b"more " + edit(TEXTS[-1], 2, seed))
V = [encoders.zlib(text, 6) for text in TEXTS]


@pytest.mark.main
def test_an_edit_inside_is_small_also_after_a_rename(work):
    work.commit(V[0])
    work.commit(V[1])
    assert work.info()["form"] == "inside" and work.info()["stored_size"] < KIB
    assert " inside " in work.git("docex", "ls-files")
    work.git("push")
    work.git("rm", "--quiet", "a.bin")
    work.commit(V[2], "elsewhere/b.bin")
    info = work.info("elsewhere/b.bin")
    assert info["form"] == "inside" and info["stored_size"] < KIB
    assert work.is_clean()


def test_a_renamed_archive_finds_a_version_that_was_sketched_as_it_is(work):
    work.git("config", "docex.lookInside", "false")
    work.commit(archives.zip_of({"a": TEXTS[0], "b": b"old"}))
    work.git("config", "docex.lookInside", "true")
    work.git("rm", "--quiet", "a.bin")
    work.commit(archives.zip_of({"a": TEXTS[0], "b": b"newer"}), "b.bin")
    assert work.info("b.bin")["stored_size"] < KIB


def test_a_chain_of_both_kinds_comes_back(work, remote):
    # Bytes after the stream cost less the plain way.
    history = [V[0], V[1], V[2], V[2] + b"trailer", V[3], V[4]]
    forms = []
    for version in history:
        work.commit(version)
        work.git("push")
        forms.append(work.info()["form"])
    assert forms == ["whole", "inside", "inside", "summary", "inside", "inside"]
    clone = remote.clone("clone")
    assert clone.info()["depth"] == 5 and clone.read() == V[4] and clone.is_clean()
    for age, version in enumerate(reversed(history)):
        clone.drop_cache()
        assert clone.content(f"HEAD~{age}") == version
    clone.git("docex", "fsck")


def test_a_summary_in_parts(work):
    work.git("config", "docex.maxBlobSize", "4k")
    work.commit(archives.zip_of({"a": TEXTS[0]}))
    new = archives.zip_of({"a": prose(20 * KIB, seed=1) + TEXTS[0]})
    work.commit(new)
    assert work.info()["form"] == "inside" and work.info()["parts"] > 1
    work.drop_cache()
    assert work.content() == new


def test_turned_off_it_depends_on_no_version_that_looks_inside(work):
    work.commit(V[0])
    work.git("push")
    root = work.info()["blob"]
    work.commit(V[1] + V[0])
    work.git("push")
    work.git("config", "docex.lookInside", "false")
    assert work.info()["form"] == "inside" and work.is_clean()
    work.commit(V[1] + V[0] + b"trailer")
    assert (work.info()["form"], work.info()["base"]) == ("summary", root)


@pytest.mark.slow
def test_docex_1_0_refuses_and_harms_nothing(box, work, remote):
    work.git("config", "docex.keepBases", "always")
    for version in V[:3]:
        work.commit(version)
        work.git("push")
    today = box.env["PATH"]
    earlier = f"{docex_1_0()}:{today}"

    box.env["PATH"] = earlier
    old = remote.clone("old", "--no-checkout")
    old.git("docex", "install")
    assert "upgrade docex" in old.says("reset", "--hard", expect=128)
    assert not (old.path / "a.bin").exists()
    # It can still commit other files, push through its hook, and rewrite the branch of bases.
    old.git("reset", "--quiet")
    old.git("checkout", "--", ".gitattributes")
    old.write(b"notes", "b.txt")
    old.git("add", "b.txt")
    old.git("commit", "--quiet", "-m", "notes")
    old.git("push")
    old.git("docex", "push", "--rebuild", "origin")

    # With the history squashed, only the branch of bases has what the file needs.
    box.env["PATH"] = today
    squashed = remote.git("commit-tree", "-m", "squashed", "main^{tree}")
    remote.git("update-ref", "refs/heads/main", squashed)
    remote.git("gc", "--quiet", "--prune=now")
    new = remote.clone("new")
    assert new.read() == V[2]
    new.git("config", "docex.lookInside", "false")
    new.commit(V[3])
    new.git("push")
    box.env["PATH"] = earlier
    assert remote.clone("old again").read() == V[3]
