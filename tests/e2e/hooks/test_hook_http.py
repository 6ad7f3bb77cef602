"""The filter and the hook over smart HTTP, with git's own backend behind a password."""

import base64
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support.samples import MIB, versions

LOGIN = "user:secret"
# Over git's post buffer, so that a push comes in chunks.
V = versions(3, 2 * MIB)


class Backend(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *arguments):
        pass

    def read_body(self):
        if self.headers["Transfer-Encoding"] != "chunked":
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = b""
        while size := int(self.rfile.readline(), 16):
            body += self.rfile.read(size + 2)[:-2]
        self.rfile.readline()
        return body

    def run_git(self, body):
        path, _, query = self.path.partition("?")
        request = {
            "GIT_PROJECT_ROOT": str(self.server.box.root),
            "GIT_HTTP_EXPORT_ALL": "1",
            "GIT_PROTOCOL": self.headers.get("Git-Protocol", "") if self.server.v2 else "",
            "REMOTE_USER": "user",
            "REQUEST_METHOD": self.command,
            "PATH_INFO": path,
            "QUERY_STRING": query,
            "CONTENT_TYPE": self.headers.get("Content-Type", ""),
            "HTTP_CONTENT_ENCODING": self.headers.get("Content-Encoding", ""),
        }
        done = self.server.box.run("git", "http-backend", stdin=body, env=request, expect=None)
        return done.stdout

    def do_GET(self):
        body = self.read_body()
        self.server.received += len(body)
        reply = b"Status: 401\r\nWWW-Authenticate: Basic\r\n\r\n"
        if self.headers["Authorization"] == "Basic " + base64.b64encode(LOGIN.encode()).decode():
            reply = self.run_git(body)
        head, _, content = reply.partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().split("\r\n"))
        self.send_response(int(headers.pop("Status", "200")[:3]))
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET


@pytest.fixture(params=["v2", "v0"])
def server(box, request):
    with ThreadingHTTPServer(("127.0.0.1", 0), Backend) as server:
        server.box, server.received, server.v2 = box, 0, request.param == "v2"
        address = f"127.0.0.1:{server.server_port}"
        server.url = f"http://{address}/remote.git"
        box.write(box.home / ".git-credentials", f"http://{LOGIN}@{address}\n".encode())
        box.git(".", "config", "--global", "credential.helper", "store")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_an_amended_version_is_pushed_cheaply_and_cloned(work, remote, server):
    work.git("remote", "set-url", "origin", server.url)
    work.commit(V[0])
    work.git("push")
    server.received = 0
    work.commit(V[1], amend=True)
    work.git("push", "--force")
    assert 0 < server.received < 10_000
    remote.git("gc", "--quiet", "--prune=now")
    assert remote.clone("clone", url=server.url).read() == V[1]


@pytest.mark.parametrize("option", ["--depth=1", "--single-branch", "--filter=blob:none"])
def test_a_narrow_clone_checks_out_and_pushes(work, remote, server, option):
    remote.git("config", "uploadpack.allowFilter", "true")
    remote.git("config", "uploadpack.allowAnySHA1InWant", "true")
    work.commit(V[0])
    work.commit(V[1], amend=True)
    work.git("push", server.url, "main")
    narrow = remote.clone("narrow", option, url=server.url)
    assert narrow.read() == V[1] and narrow.is_clean()
    server.received = 0
    narrow.commit(V[2])
    narrow.git("push")
    assert server.received < 10_000
    work.git("docex", "fsck", "--remote", server.url)
    assert remote.clone("clone").read() == V[2]
