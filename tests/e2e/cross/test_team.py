"""One repository, worked on from Linux, from Arm and from Windows."""

from tests.support import repos
from tests.support.archives import prose, zip_of
from tests.support.machines import ArchiveSandbox, WindowsSandbox
from tests.support.repos import Repo
from tests.support.samples import KIB, edit, random_bytes

REPORT = "Berichte/Größe 文書.docx"


def word_file(paragraphs):
    body = b"".join(b"<w:p><w:r><w:t>%s</w:t></w:r></w:p>\r\n" % each for each in paragraphs)
    return zip_of({
        "[Content_Types].xml": b"<Types/>",
        "word/document.xml": b"<w:document><w:body>%s</w:body></w:document>" % body,
        "word/media/image1.jpeg": random_bytes(100 * KIB),
    })


def test_three_systems_edit_merge_and_push_the_same_files(tmp_path):
    linux = ArchiveSandbox(tmp_path, "linux-x86_64")
    arm = ArchiveSandbox(tmp_path, "linux-aarch64", "home-arm")
    windows = WindowsSandbox(tmp_path, "home-windows")
    windows.git(".", "config", "--global", "core.autocrlf", "true")
    paragraphs = [prose(400, seed) for seed in range(300)]
    lines = [b"%d %s\n" % (number, prose(60, number)) for number in range(2000)]
    model = random_bytes(300 * KIB, 1)

    remote = repos.bare(linux)
    first = repos.project(linux, remote)
    first.git("docex", "track", "*.docx")
    first.write(word_file(paragraphs), REPORT)
    first.write(b"".join(lines), "notes.txt")
    first.write(b"one\ntwo\n", "README.md")
    first.commit(model)
    first.git("push", "--set-upstream", "origin", "main")
    team = [first]
    for box, name in (arm, "arm"), (windows, "windows"):
        box.git(".", "docex", "install")
        team.append(Repo(box, remote.path.name).clone(name))
    assert team[2].read("README.md") == b"one\r\ntwo\r\n"

    # Each edits the text at once, and so has to merge the others' edits.
    for number, clone in enumerate(team):
        own = lines.copy()
        own[700 * number] = b"changed by %d\n" % number
        clone.commit(b"".join(own), "notes.txt")
    for number, clone in enumerate(team):
        lines[700 * number] = b"changed by %d\n" % number
        clone.git("pull", "--no-rebase", "--no-edit")
        assert clone.read(REPORT) == word_file(paragraphs) and clone.read() == model
        # An amended draft is a base that only the hook can send.
        for draft in range(2):
            paragraphs[100 * number + draft] += b" And one more sentence."
            model = edit(model, 3, seed=10 * number + draft)
            clone.write(word_file(paragraphs), REPORT)
            clone.commit(model, amend=draft > 0)
            clone.git("push", "--force-with-lease")
        assert clone.info(REPORT)["form"] == "inside" and len(clone.blob(name=REPORT)) < 2 * KIB

    for clone in team:
        clone.git("pull", "--ff-only")
    for clone in *team, *(repos.fresh(Repo(each.box, "remote.git")) for each in team[2:]):
        assert clone.read(REPORT) == word_file(paragraphs) and clone.read() == model
        assert clone.read("notes.txt") == b"".join(lines) and clone.is_clean()
        assert "all are sound" in clone.git("docex", "fsck")
