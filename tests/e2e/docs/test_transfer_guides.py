"""The guides to the remote helper, the Git LFS agent, the patch tool and static hosting."""

import gzip

from tests.e2e.docs.setting import SMALL, V, hosted_project, sent_by
from tests.support import archives, nginx, repos
from tests.support.guides import Page, follows
from tests.support.repos import FILE, Repo
from tests.support.samples import KIB
from tests.support.sandbox import PROJECT

_TOOL = "The patch tool: files and folders without git"
_AGAINST = "When you have the receiver's file"
_ARCHIVES = "Zip, gzip, Office, PDF and PNG files"


@follows("docs/remote-helper.md", "The remote helper", "Settings")
def test_the_remote_helper(reader, box):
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


@follows("docs/remote-helper.md", "The Git LFS agent", "Cloning")
def test_the_lfs_agent(reader, box):
    box.git(".", "lfs", "install", "--skip-repo")
    _, work = hosted_project(box)
    work.git("lfs", "track", "*.bin")
    work.commit(V[0])
    reader.run("The Git LFS agent", work.path)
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

    blocks = Page(PROJECT / "docs/formats/protocol.md").blocks
    (shown,) = (block.text for block in blocks if block.language == "ini")
    settings = box.git(".", "config", "--list", "--file", box.write("shown", shown.encode()))
    assert set(settings.splitlines()) <= set(work.git("config", "--list").splitlines())


@follows("docs/patch-tool.md", _TOOL, _AGAINST, "Folders", "Seeing what changed")
def test_the_patch_tool(reader, box):
    box.write("sender/new.bin", V[1])
    reader.run(_TOOL, "sender")
    box.write("receiver/old.bin", V[0])
    summary = box.write("receiver/update.dx", box.read("sender/update.dx"))
    assert "within 100 changed places" in reader.run(_TOOL, "receiver")
    assert box.read("receiver/new.bin") == V[1] and summary.stat().st_size < SMALL
    box.write("sender/old.bin", V[0])
    assert "the one old file" in reader.run(_AGAINST, "sender")
    assert len(box.read("sender/update.dx")) < summary.stat().st_size / 10
    for name, content in (("app-1.0", V[0]), ("app-1.1", V[1]), ("app", V[0])):
        box.write(f"{name}/data", content)
    reader.run("Folders")
    assert box.read("app/data") == V[1]
    for number in (1, 2):
        xml = b"<d><p><t>Version %d</t></p></d>" % number
        box.write(f"report-{number}.docx", archives.zip_of({"word/document.xml": xml}))
    assert reader.run("Seeing what changed", expect=1).endswith("+  Version 2\n")


@follows("docs/patch-tool.md", _ARCHIVES)
def test_looking_inside(reader, box):
    text = archives.prose(256 * KIB)
    box.write("old.tar.gz", gzip.compress(archives.tar({"a": text}), mtime=0))
    new = gzip.compress(archives.tar({"a": b"!" + text[1:]}), mtime=0)
    box.write("new.tar.gz", new)
    reader.run(_ARCHIVES)
    assert box.read("rebuilt.tar.gz") == new and len(box.read("update.dx")) < SMALL


@follows("docs/patch-tool.md", "Syncing over ssh")
def test_sync(reader, box):
    for name in ("host/snapshots/data.db", "app.img"):
        box.write(name, V[0])
    box.write("data.db", V[1])
    box.write("host/out/app.img", V[2])
    assert "Round trips" in reader.run("Syncing over ssh")
    assert (box.read("host/snapshots/data.db"), box.read("app.img")) == (V[1], V[2])
    assert 0 < reader.wire.take_bytes() < SMALL


@follows("docs/static-hosting.md")
def test_static_hosting(reader, box):
    with nginx.serve(box.root / "publisher") as server:
        reader.stand_in("https://example.com/", server.url(""))
        box.write("publisher/www/data.bin", V[1])
        reader.run("Updates from a static web server", "publisher")
        box.write("data.bin", V[0])
        reader.run("Updates from a static web server")
        assert box.read("data.bin") == V[1]
        assert sum(request.wire_bytes for request in server.take_requests()) < SMALL
