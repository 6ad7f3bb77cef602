"""Programs that Debian does not have: conda-forge's, npm's, and docex's own earlier releases."""

import copy
import fcntl
import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from tests.support.sandbox import GIT_CONFIG, PROJECT, Sandbox

# The commits of the earlier versions. Both call themselves 1.0.0.
RELEASES = {"1.0": "02628d4", "1.1": "5bef7e2"}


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


def from_conda_forge(package: str, platform: str = "") -> Path:
    """The folder with the programs of a conda-forge package."""

    def install(folder: Path) -> None:
        if not shutil.which("micromamba"):
            raise RuntimeError(f"{package} comes from conda-forge; put micromamba on PATH")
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


def find_program(name: str) -> Path:
    """The program from PATH, or else from the conda-forge package of that name."""
    return Path(shutil.which(name) or from_conda_forge(name) / name)


def _release(version: str) -> Path:
    """The folder with a version's programs: $DOCEX_1_0 or $DOCEX_1_1, or a build of its commit.

    The build takes minutes, so only slow tests and the benchmark may ask for it.
    """

    def build(folder: Path) -> None:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", PROJECT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASES[version]], cwd=folder, check=True)
        subprocess.run(["./dev", "build"], cwd=folder, check=True)

    name, variable = f"release-{RELEASES[version]}", "DOCEX_" + version.replace(".", "_")
    folder = Path(os.environ.get(variable) or _made_once(name, build) / "build" / "bin")
    # The folder goes first on PATH, so today's docex would silently stand in for a missing one.
    if not all((folder / program).exists() for program in ("docex", "git-docex")):
        raise RuntimeError(f"no docex in {folder}; unset {variable}, or remove build/{name}")
    return folder


def docex_1_0() -> Path:
    return _release("1.0")


def docex_1_1() -> Path:
    return _release("1.1")


def machine_with(box: Sandbox, version: str) -> Sandbox:
    """The same folder, as seen by a colleague who has installed that version and nothing newer."""
    theirs = copy.copy(box)
    theirs.home = box.write(f"home-of-{version}/.gitconfig", GIT_CONFIG.encode()).parent
    path = f"{_release(version)}:{box.env['PATH']}"
    theirs.env = box.env | {"HOME": str(theirs.home), "PATH": path}
    theirs.git(".", "docex", "install")
    return theirs
