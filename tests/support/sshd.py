"""A real sshd on loopback, with throwaway keys, that runs commands in a sandbox."""

import getpass
import os
import re
import shlex
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support.sandbox import Sandbox

HOST = "127.0.0.1"

_SERVER_CONFIGURATION = """\
ListenAddress {host}:{port}
HostKey {folder}/key
AuthorizedKeysFile {folder}/key.pub
PidFile {folder}/pid
StrictModes no
UsePAM no
PasswordAuthentication no
KbdInteractiveAuthentication no
PermitUserRC no
AcceptEnv GIT_PROTOCOL
SetEnv {environment}
"""

# The verbose log ends with the bytes that passed over the connection.
_CLIENT_CONFIGURATION = """\
IdentityFile {folder}/key
IdentitiesOnly yes
IdentityAgent none
UserKnownHostsFile {folder}/known_hosts
KexAlgorithms curve25519-sha256
BatchMode yes
LogLevel VERBOSE
"""


@dataclass
class Sshd:
    folder: Path
    port: int

    @property
    def command(self) -> str:
        """For GIT_SSH_COMMAND or `-e`. It does not name the port."""
        words = ["ssh", "-F", f"{self.folder}/ssh_config", "-E", f"{self.folder}/ssh.log"]
        return shlex.join(words)

    def url(self, path: str | Path) -> str:
        return f"ssh://{getpass.getuser()}@{HOST}:{self.port}{path}"

    def take_bytes(self) -> int:
        """The bytes since the last call, in both directions, with ssh's handshake and framing."""
        log = self.folder / "ssh.log"
        counts = re.findall(r"Transferred: sent (\d+), received (\d+)", log.read_text())
        log.write_text("")
        return sum(int(sent) + int(received) for sent, received in counts)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


def _start(folder: Path, environment: dict[str, str]) -> tuple[subprocess.Popen[bytes], int]:
    settings = " ".join(f'"{name}={value}"' for name, value in environment.items())
    for _ in range(5):  # Someone else may take the port first.
        port = _free_port()
        (folder / "sshd_config").write_text(
            _SERVER_CONFIGURATION.format(host=HOST, port=port, folder=folder, environment=settings)
        )
        server = subprocess.Popen(
            ["/usr/sbin/sshd", "-D", "-f", folder / "sshd_config", "-E", folder / "sshd.log"]
        )
        while server.poll() is None:
            if (folder / "pid").exists():  # Written once it listens.
                return server, port
            time.sleep(0.005)
    raise AssertionError(f"sshd did not start:\n{(folder / 'sshd.log').read_text()}")


@contextmanager
def sshd(box: Sandbox, path: str | None = None) -> Iterator[Sshd]:
    """Commands get the sandbox's environment, with `path` as their PATH if it is given."""
    folder = box.root / "sshd"
    folder.mkdir()
    if os.geteuid() == 0:
        # sshd needs this folder, which only its system service would make.
        os.makedirs("/run/sshd", mode=0o755, exist_ok=True)
    box.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "key")
    (folder / "known_hosts").write_text(f"* {(folder / 'key.pub').read_text()}")
    (folder / "ssh_config").write_text(_CLIENT_CONFIGURATION.format(folder=folder))
    (folder / "ssh.log").touch()
    server, port = _start(folder, box.env | {"PATH": path or box.env["PATH"]})
    try:
        yield Sshd(folder, port)
    finally:
        server.terminate()
        server.wait()
