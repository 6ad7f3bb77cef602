"""Programs that Debian does not have: conda-forge's, npm's, and docex's own earlier releases."""

import copy
import fcntl
import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from tests.support.sandbox import GIT_CONFIG, PROJECT, Sandbox

RELEASES = {1: "02628d4", 2: "5bef7e2"}


def _made_once(name: str, make: Callable[[Path], None]) -> Path:
    """The folder build/`name`, which `make` fills the first time. Parallel tests take turns."""
    folder = PROJECT / "build" / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            make(folder)
            (folder / "complete").touch()
    return folder


def from_conda_forge(package: str, platform: str = "") -> Path | None:
    """The folder with the programs of a conda-forge package. None if there is no micromamba."""
    if not shutil.which("micromamba"):
        return None

    def install(folder: Path) -> None:
        command = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(folder)]
        command += ["--platform", platform] if platform else []
        subprocess.run([*command, "--channel", "conda-forge", package], check=True, stdout=2)

    name = "-".join(filter(None, [*package.split("="), platform]))
    return _made_once(f"conda/{name}", install) / "bin"


def from_npm(package: str, version: str) -> Path:
    """The node_modules folder that holds an npm package."""

    def install(folder: Path) -> None:
        command = ["npm", "install", "--silent", "--ignore-scripts", "--prefix", str(folder)]
        subprocess.run([*command, f"{package}@{version}"], check=True)

    return _made_once(f"npm/{package}-{version}", install) / "node_modules"


def find_program(name: str) -> Path | None:
    """The program from PATH, or else from the conda-forge package of that name."""
    if found := shutil.which(name):
        return Path(found)
    folder = from_conda_forge(name)
    return folder / name if folder else None


def _release(number: int) -> Path:
    """The folder with a release's programs: $DOCEX_RELEASE_1 or _2, or a build of that commit.

    The build takes minutes, so only slow tests and the benchmark may ask for it.
    """
    if given := os.environ.get(f"DOCEX_RELEASE_{number}"):
        return Path(given)

    def build(folder: Path) -> None:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", PROJECT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASES[number]], cwd=folder, check=True)
        subprocess.run(["./dev", "build"], cwd=folder, check=True)

    return _made_once(f"release-{number}", build) / "build" / "bin"


def release_1() -> Path:
    return _release(1)


def release_2() -> Path:
    return _release(2)


def release_1_machine(box: Sandbox) -> Sandbox:
    return release_machine(box, 1)


def release_machine(box: Sandbox, number: int) -> Sandbox:
    """The same folder, as seen by a colleague who has installed that release and nothing newer."""
    theirs = copy.copy(box)
    theirs.home = box.write(f"home-of-release-{number}/.gitconfig", GIT_CONFIG.encode()).parent
    path = f"{_release(number)}:{box.env['PATH']}"
    theirs.env = box.env | {"HOME": str(theirs.home), "PATH": path}
    theirs.git(".", "docex", "install")
    return theirs
