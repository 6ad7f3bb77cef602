"""A real Gitea on loopback, with SQLite and no outward calls, driven through its web API."""

import http.client
import json
import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ADMIN = "admin1"
USERS = (ADMIN, "owner", "contributor")

_SETTINGS = """\
RUN_USER = {user}
WORK_PATH = {root}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://127.0.0.1:{port}/
DISABLE_SSH = true
LFS_START_SERVER = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
; In milliseconds. The default is short for a busy machine.
SQLITE_TIMEOUT = 60000
[security]
INSTALL_LOCK = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[cron.update_checker]
ENABLED = false
[actions]
ENABLED = false
[repository.signing]
SIGNING_KEY = none
; As harsh as a server's gc can be.
[git]
GC_ARGS = --prune=now
[git.config]
gc.reflogExpire = now
gc.reflogExpireUnreachable = now
[log]
MODE = file
"""


def wait_until(condition: Callable[[], bool], what: str) -> None:
    """Gitea does much of its work from queues, a moment after it has answered."""
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting until {what}")
        time.sleep(0.1)


class Gitea:
    def __init__(self, port: int, tokens: dict[str, str], run: Callable[..., str]) -> None:
        self.port = port
        self.tokens = tokens
        self._run = run

    def url(self, repository: str, user: str) -> str:
        """For git, with the login of `user`. `repository` is OWNER/NAME."""
        return f"http://{user}:{self.tokens[user]}@127.0.0.1:{self.port}/{repository}.git"

    def request(self, user: str, method: str, path: str, **body: Any) -> tuple[int, Any]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            login = f"token {self.tokens[user]}"
            headers = {"Authorization": login, "Content-Type": "application/json"}
            connection.request(method, f"/api/v1{path}", json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "null")
        finally:
            connection.close()

    def api(self, user: str, method: str, path: str, **body: Any) -> Any:
        status, answer = self.request(user, method, path, **body)
        if status >= 300:
            raise AssertionError(f"{method} {path} gave {status}: {answer}")
        return answer

    def insist(self, user: str, method: str, path: str, **body: Any) -> None:
        """Repeats a request that Gitea refuses until its queues have caught up."""
        wait_until(lambda: self.request(user, method, path, **body)[0] < 300, f"{path} succeeds")

    def is_up(self) -> bool:
        try:
            return self.request(ADMIN, "GET", "/version")[0] == 200
        except OSError:
            return False

    def collect_garbage(self) -> None:
        self.api(ADMIN, "POST", "/admin/cron/git_gc_repos")

    def delete_all_repositories(self) -> None:
        # Queued work goes by a repository's name, and would reach the next test's.
        self._run("manager", "flush-queues")
        for repository in self.api(ADMIN, "GET", "/repos/search?limit=50")["data"]:
            self.api(ADMIN, "DELETE", f"/repos/{repository['full_name']}")


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def serve(program: Path) -> Iterator[Gitea]:
    # Gitea refuses to run as root. Another user may not be able to reach the program where it is.
    user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
    identity: dict[str, Any] = {}
    if os.geteuid() == 0:
        identity = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    with tempfile.TemporaryDirectory(prefix="docex-gitea-") as folder:
        root, port = Path(folder), _free_port()
        shutil.copy(program, root / "gitea")
        (root / "app.ini").write_text(_SETTINGS.format(user=user.pw_name, root=root, port=port))
        for path in (root, root / "app.ini"):
            os.chown(path, user.pw_uid, user.pw_gid)
        env = {"HOME": folder, "USER": user.pw_name, "TMPDIR": folder, "PATH": "/usr/bin:/bin"}
        command = [str(root / "gitea"), "--config", str(root / "app.ini")]
        options: dict[str, Any] = {"cwd": root, "env": env, **identity}

        def run(*arguments: str) -> str:
            return str(subprocess.check_output([*command, *arguments], text=True, **options))

        run("migrate")
        tokens = {}
        for name in USERS:
            account = f"--username={name}", f"--email={name}@example.invalid", "--random-password"
            rights = "--must-change-password=false", f"--admin={name == ADMIN}", "--access-token"
            said = run("admin", "user", "create", *account, *rights)
            tokens[name] = said.split("Access token was successfully created...")[1].split()[0]
        with subprocess.Popen([*command, "web"], stdout=subprocess.DEVNULL, **options) as server:
            try:
                gitea = Gitea(port, tokens, run)
                wait_until(lambda: server.poll() is not None or gitea.is_up(), "Gitea starts")
                yield gitea
            finally:
                server.kill()
