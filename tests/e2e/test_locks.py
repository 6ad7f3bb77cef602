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
        self.rfile.read(int(self.headers["Content-Length"]))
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
