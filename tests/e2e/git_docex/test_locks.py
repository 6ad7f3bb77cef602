"""Lockable files, with the real git-lfs and a stand-in for the host's lock service."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support.repos import FILE
from tests.support.samples import versions

V = versions(4)


class LockService(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.last = self.path, request["ref"]["name"]
        self.server.asked += 1
        locks = {
            whose: [{"id": path, "path": path, "owner": {"name": "Ada"}} for path in paths]
            for whose, paths in self.server.locks.items()
        }
        body = json.dumps(locks).encode()
        self.send_response(200 if locks else 404)
        self.send_header("Content-Type", "application/vnd.git-lfs+json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def service(work):
    work.commit(V[0])
    work.git("push")
    work.git("docex", "track", "--lockable", "*.bin")
    work.commit_all()
    with ThreadingHTTPServer(("127.0.0.1", 0), LockService) as server:
        server.asked, server.locks = 0, {"ours": ["mine.bin"], "theirs": [FILE]}
        work.git("config", "lfs.url", f"http://127.0.0.1:{server.server_port}/")
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_track_sets_and_removes_lockable(work):
    before = work.read(".gitattributes")
    for _ in range(2):
        work.git("docex", "track", "--lockable", "*.bin")
    work.git("docex", "track", "*.bin")
    assert work.read(".gitattributes") == before.replace(b"-text", b"-text lockable", 1)
    work.git("docex", "track", "--not-lockable", "*.bin")
    assert work.read(".gitattributes") == before


def test_only_a_push_that_changes_a_lockable_file_asks(work, service):
    work.commit(b"text", "notes.txt")
    work.git("push", "origin", "main", "main:refs/heads/topic")
    assert service.asked == 0
    work.commit(V[1], "mine.bin")
    work.git("push")
    assert service.asked == 1


@pytest.mark.parametrize("change", ["edit", "delete", "rename"])
def test_a_file_that_someone_else_has_locked_is_not_pushed(work, remote, service, change):
    before = remote.git("for-each-ref")
    if change == "edit":
        work.write(V[1])
    else:
        work.git(*(["rm", FILE] if change == "delete" else ["mv", FILE, "moved.bin"]))
    work.commit_all()
    work.commit(b"later", "notes.txt")
    assert f"{FILE} (locked by Ada)" in work.says("push", "origin", "HEAD:topic", expect=1)
    assert remote.git("for-each-ref") == before
    service.locks["theirs"] = []
    work.git("push")


def test_a_lock_counts_as_windows_may_spell_it(work, service):
    service.locks["theirs"] = ["Art\\POSTER.bin"]
    work.commit(V[1], "art/poster.bin")
    assert "POSTER.bin (locked by Ada)" in work.says("push", expect=1)


def test_merging_the_holders_change_is_no_change_of_ours(work, service):
    work.git("checkout", "-b", "topic")
    work.commit(V[2], "mine.bin")
    work.git("checkout", "main")
    work.commit(V[1])
    work.git("-c", "lfs.locksverify=false", "push")
    work.git("checkout", "topic")
    work.git("merge", "main")
    work.git("push")
    assert service.asked == 1


def test_a_host_without_locks(work, service):
    service.locks = {}
    work.commit(V[1])
    assert "cannot ask" in work.says("-c", "lfs.locksverify=true", "push", expect=1)
    assert "warning: cannot ask" in work.says("push")


@pytest.mark.parametrize("key", ["remote.pushDefault", "branch.main.pushRemote"])
def test_it_asks_the_pushed_remote_about_the_pushed_branch(work, remote, service, key):
    url = work.git("config", "lfs.url")
    work.git("config", "--unset", "lfs.url")
    work.git("remote", "add", "fork", remote.url)
    for name in ("origin", "fork"):
        work.git("config", f"remote.{name}.lfsurl", url + name)
    work.git("config", key, "fork")
    work.commit(V[1])
    assert "locked by Ada" in work.says("push", "origin", "main:topic", expect=1)
    assert service.last == ("/origin/locks/verify", "refs/heads/topic")


def test_the_pushed_commits_say_what_is_lockable(work, remote, service):
    work.commit(V[1])
    work.git("switch", "--detach", "HEAD~2")
    assert "locked by Ada" in work.says("push", "origin", "main", expect=1)
    mirror = work.clone("mirror.git", "--bare", "--config=lfs.url=" + work.git("config", "lfs.url"))
    mirror.git("docex", "install")
    assert "locked by Ada" in mirror.says("push", remote.url, "main", expect=1)


def test_locksverify_for_the_hosts_url_counts(work, service):
    key = f"lfs.{work.git('config', 'lfs.url')}.locksverify"
    work.commit(V[1])
    work.git("config", "lfs.http://elsewhere.invalid/.locksverify", "false")
    assert "locked by Ada" in work.says("push", expect=1)
    work.git("config", key, "true")
    locks, service.locks = service.locks, {}
    assert "cannot ask" in work.says("push", expect=1)
    work.git("config", key, "false")
    service.locks = locks
    work.git("push")
    work.git("config", "--unset", key)
    work.git("config", "--file=.lfsconfig", "lfs.locksverify", "false")
    work.commit(V[2])
    work.git("push")


def test_with_locksverify_a_lock_on_any_tracked_file_counts(work, service):
    service.locks["theirs"] = ["notes.txt"]
    work.commit(b"text", "notes.txt")
    assert "locked by Ada" in work.says("-c", "lfs.locksverify=true", "push", expect=1)
    service.locks = {}
    work.git("-c", "lfs.locksverify=true", "push")


def is_writable(repo):
    return bool((repo.path / FILE).stat().st_mode & 0o200)


def test_a_file_that_we_have_not_locked_is_read_only(box, work, remote, service):
    work.git("push")
    box.git(".", "lfs", "install", "--skip-repo")
    clone = remote.clone("clone", "--config=lfs.url=" + work.git("config", "lfs.url"))
    assert not is_writable(clone)
    clone.commit(V[1], "mine.bin")
    clone.git("push")
    clone.git("checkout", "--", ".")
    assert service.asked > 0 and not is_writable(clone)

    assert is_writable(work)
    work.git("docex", "install")
    assert not is_writable(work)
    work.git("docex", "track", "--not-lockable", "*.bin")
    assert is_writable(work)
    work.git("docex", "track", "--lockable", "*.bin")
    assert not is_writable(work)


def test_a_remote_without_a_lock_service_is_warned_of_with_a_reason(work):
    work.git("docex", "track", "--lockable", "*.bin")
    work.commit(V[0])
    (warning,) = (line for line in work.says("push").splitlines() if "cannot ask" in line)
    assert warning.partition("lockable files:")[2].strip()
