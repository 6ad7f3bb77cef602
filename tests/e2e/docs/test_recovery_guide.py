"""Each trouble of the guide to recovery, and its way out."""

from tests.e2e.docs.setting import V
from tests.support import repos
from tests.support.guides import follows
from tests.support.repos import FILE, Repo
from tests.support.samples import versions


@follows("docs/recovery.md")
def test_recovery(reader, box):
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
