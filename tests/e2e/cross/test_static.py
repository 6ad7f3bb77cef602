"""The archive for Linux, in a root that holds git 2.34, what git needs, and nothing else."""

import hashlib
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

from tests.support import nginx, repos
from tests.support.machines import DIST
from tests.support.programs import from_conda_forge
from tests.support.samples import MIB, versions
from tests.support.sandbox import Sandbox

V = versions(3, MIB)
# Without /proc, git's loader cannot tell where git's libraries are.
ENTER = 'mount --rbind /dev "$0/dev" && export LD_LIBRARY_PATH=$1 && shift && exec chroot "$0" "$@"'


class BareRoot(Sandbox):
    """It has no /proc and no /etc. The sandbox's folder is at the same path inside."""

    def __init__(self, top):
        self.top = top / "root"
        super().__init__(top / "box")
        self.inside(self.root).parent.mkdir(parents=True)
        self.root.rename(self.inside(self.root))
        self.root.symlink_to(self.inside(self.root))
        (self.top / "dev").mkdir()
        git = from_conda_forge("git=2.34") / "git"
        for program in git, Path("/bin/sh"):
            needed = re.findall(r"/\S+", subprocess.check_output(["ldd", program], text=True))
            for file in map(Path, [program, *needed]):
                self.inside(file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, self.inside(file))
        for name in "git-upload-pack", "git-receive-pack":
            self.inside(git.with_name(name)).symlink_to("git")
        with tarfile.open(*DIST.glob("*-linux-x86_64.tar.gz")) as archive:
            archive.extractall(self.top / "bin")
        self.env["PATH"] = f"/bin:{git.parent}:/usr/sbin:/usr/bin"
        self.libraries = git.parent.parent / "lib"

    def inside(self, path):
        return self.top / str(path).lstrip("/")

    def run(self, *arguments, cwd=".", **settings):
        start = "sh", "-c", 'cd "$0" && exec "$@"', self.root / cwd
        entry = "unshare", "-Urm", "sh", "-c", ENTER, self.top, self.libraries
        return super().run(*entry, *start, *arguments, **settings)


@pytest.fixture
def box(tmp_path):
    return BareRoot(tmp_path)


def test_the_archive_has_its_checksum_and_licences_and_needs_no_loader(box):
    (archive,) = DIST.glob("*-linux-x86_64.tar.gz")
    line = f"{hashlib.sha256(archive.read_bytes()).hexdigest()}  {archive.name}\n"
    assert line in (DIST / "SHA256SUMS").read_text()
    licences = (box.top / "bin/docex-licences.txt").read_text()
    assert all(f"== {name}" in licences for name in ("curl", "libgit2", "libssl", "glibc"))
    for name in "docex", "git-docex", "git-remote-docex":
        assert b"INTERP" not in subprocess.check_output(["readelf", "-l", box.top / "bin" / name])


def test_the_filter_the_hook_and_the_helper(box, work, remote):
    assert box.git(".", "version") == "git version 2.34.1"
    work.commit(V[0])
    work.git("push", "--set-upstream", "origin", "main")
    work.commit(V[1], amend=True)
    work.git("push", "--force")
    assert remote.has(repos.BASES) and len(work.blob()) < 2000
    assert repos.fresh(remote).read() == V[1]
    for content in V:
        work.commit(content, "plain.dat")
        work.git("push", f"docex::{remote.path}", "main")
    assert remote.clone("other", url=f"docex::{remote.path}").read("plain.dat") == V[2]


def test_pull_over_tls_with_the_systems_certificates(box):
    with nginx.serve(box.root / "nginx", tls=True) as server:
        box.run("docex", "publish", box.write(server.root / "f", V[1]))
        box.write("mine", V[0])
        pull = "docex", "pull", server.tls_url("f.docex"), "-o", "mine"
        assert b"--cacert" in box.run(*pull, expect=1).stderr
        # Where Fedora keeps them.
        box.write(box.top / "etc/pki/tls/certs/ca-bundle.crt", server.certificate.read_bytes())
        box.run(*pull)
        assert box.read("mine") == V[1]

        box.write(box.top / "etc/hosts", f"{nginx.HOST} files.invalid\n".encode())
        box.write(box.top / "etc/nsswitch.conf", b"hosts: unknown [UNAVAIL=return] files\n")
        box.run("docex", "pull", f"http://files.invalid:{server.port}/f.docex", "-o", "named")
        assert box.read("named") == V[1]
