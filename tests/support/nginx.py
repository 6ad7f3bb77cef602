"""A real nginx on loopback that serves one folder and tells what it was asked."""

import http.client
import os
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

HOST = "127.0.0.1"
_LOG_MARK = "/.end-of-log"

_CONFIGURATION = """
daemon off;
user root;  # Ignored unless root starts it, whose private folders no other user could read.
pid nginx.pid;
events {{}}
http {{
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    uwsgi_temp_path temp;
    scgi_temp_path temp;
    default_type application/octet-stream;
    log_format tabs
        '$connection\\t$status\\t$request_length\\t$bytes_sent\\t$request_uri\\t$http_range';
    access_log access.log tabs;
    server {{
        listen {host}:{port};
        listen {host}:{tls_port} {tls};
        root www;
        location = {mark} {{ return 204; }}
        {directives}
    }}
}}
"""


@dataclass(frozen=True)
class Request:
    connection: int
    status: int
    wire_bytes: int  # In both directions, with the headers.
    target: str
    range: str  # "-" if the request had none.


@dataclass
class Nginx:
    root: Path
    port: int
    tls_port: int
    certificate: Path
    log: Path

    def url(self, path: str) -> str:
        return f"http://{HOST}:{self.port}/{path}"

    def tls_url(self, path: str) -> str:
        return f"https://{HOST}:{self.tls_port}/{path}"

    def take_requests(self) -> list[Request]:
        """The requests since the last call."""
        # nginx logs after it replies. Once it has answered this one, it has logged the others.
        connection = http.client.HTTPConnection(HOST, self.port, timeout=30)
        connection.request("GET", _LOG_MARK)
        connection.getresponse()
        connection.close()
        lines = [line.split("\t") for line in self.log.read_text(encoding="ascii").splitlines()]
        os.truncate(self.log, 0)
        return [
            Request(int(number), int(status), int(received) + int(sent), target, wanted)
            for number, status, received, sent, target, wanted in lines
            if target != _LOG_MARK
        ]


@contextmanager
def serve(folder: Path, directives: str = "", tls: bool = False) -> Iterator[Nginx]:
    """Runs nginx in the new folder `folder`, with `directives` added to its server block."""
    (folder / "www").mkdir(parents=True)
    if tls:
        _make_certificate(folder)
        directives += "\nssl_certificate certificate.pem; ssl_certificate_key key.pem;"
    # nginx inherits its sockets, so no other process can take the ports while it starts.
    with socket.create_server((HOST, 0)) as plain, socket.create_server((HOST, 0)) as secure:
        port, tls_port = plain.getsockname()[1], secure.getsockname()[1]
        (folder / "nginx.conf").write_text(
            _CONFIGURATION.format(
                host=HOST,
                port=port,
                tls_port=tls_port,
                tls="ssl http2" if tls else "",
                mark=_LOG_MARK,
                directives=directives,
            ),
            encoding="utf-8",
        )
        process = _start(folder, [plain, secure])
    try:
        log = folder / "access.log"
        server = Nginx(folder / "www", port, tls_port, folder / "certificate.pem", log)
        server.take_requests()
        yield server
    finally:
        process.terminate()
        process.wait()


def _start(folder: Path, listeners: list[socket.socket]) -> "subprocess.Popen[bytes]":
    for listener in listeners:
        listener.setblocking(False)
    descriptors = [listener.fileno() for listener in listeners]
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    return subprocess.Popen(
        [program, "-p", f"{folder}/", "-c", "nginx.conf", "-e", "error.log"],
        env={"NGINX": "".join(f"{descriptor};" for descriptor in descriptors)},
        pass_fds=descriptors,
    )


def _make_certificate(folder: Path) -> None:
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        f" -subj /CN=test -addext subjectAltName=IP:{HOST},DNS:localhost"
        " -keyout key.pem -out certificate.pem"
    )
    subprocess.run(request.split(), cwd=folder, check=True, capture_output=True)
