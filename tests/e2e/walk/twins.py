"""Two worlds that get the same commands: one uses the filter, and the other plain git."""

import hashlib
import io
import random
import re
import shutil

from tests.support import repos
from tests.support.programs import machine_with
from tests.support.repos import BASES, FIRST_BASES, Repo

WORLDS = ("docex", "plain")
CLONES = ("c0", "c1", "c2")
FILES = ("a.bin", "b.bin", "copy.bin", "notes.txt")


def stated_digest(blob):
    """The SHA-256 in a stored blob's header, as docs/formats/filter.md lays it out."""
    body = re.sub(rb"(?<=[\r$])\xff", b"", blob[blob.index(0):][2:100])
    return re.match(rb"[\x80-\xff]*.(.{32})", body, re.S)[1]


class Twins:
    def __init__(self, box, seed, with_docex_1_0):
        self.box = box
        self.random = random.Random(seed)
        self.step = 0
        box.git(".", "docex", "install")
        self.machines = {"c2": machine_with(box, "1.0")} if with_docex_1_0 else {}
        if with_docex_1_0:
            box.git(".", "config", "--global", "docex.compatible", "1.0")
        for machine in (box, *self.machines.values()):
            # So that one file is in parts, and the cache keeps losing files.
            machine.git(".", "config", "--global", "docex.maxBlobSize", "16k")
            machine.git(".", "config", "--global", "docex.cacheSize", "100k")
            machine.git(".", "config", "--global", "core.compression", "1")
            machine.git(".", "config", "--global", "pack.window", "0")

    def twins(self, name):
        return [Repo(self.machines.get(name, self.box), f"{world}/{name}") for world in WORLDS]

    def both(self, name, *arguments):
        """Runs git in both worlds, and returns whether it succeeded."""
        ours, plain = (repo.run(*arguments, expect=None) for repo in self.twins(name))
        assert ours.returncode == plain.returncode, (arguments, ours.stderr, plain.stderr)
        return ours.returncode == 0

    def write(self, clone, name, content):
        for repo in self.twins(clone):
            repo.write(content, name)

    def tips(self, server, prefix="refs/"):
        """The refs of a server in the world with the filter, without those that hold bases."""
        command = "for-each-ref", "--format=%(refname) %(objectname)", prefix
        lines = self.twins(server)[0].git(*command)
        tips = dict(line.split() for line in lines.splitlines())
        return {ref: tip for ref, tip in tips.items() if ref not in (BASES, FIRST_BASES)}

    def check_alone(self, server, ref):
        """The rule: a copy with only this ref and the branch of bases rebuilds every version."""
        repos.alone(self.twins(server)[0], ref).git("docex", "fsck")

    def check_contents(self, server):
        """Every version on the server is what plain git has in its place."""
        remote, plain = self.twins(server)
        remote.git("gc", "--prune=now")
        shutil.rmtree(self.box.root / "fresh.git", ignore_errors=True)
        fresh = remote.clone("fresh.git", "--bare")
        fresh.git("remote", "remove", "origin")
        # This rebuilds every version, and checks it against the digest that it states.
        fresh.git("docex", "fsck")
        refs = plain.git("for-each-ref", "--format=%(refname)").split()
        if not refs:
            return
        pairs = set(zip(*(self.blobs(repo, refs) for repo in (fresh, plain)), strict=True))
        stored, expected = map(self.read_all, (fresh, plain), zip(*pairs))
        for blob, content in zip(stored, expected, strict=True):
            assert stated_digest(blob) == hashlib.sha256(content).digest()

    def read_all(self, repo, blobs):
        answers = io.BytesIO(repo.run("cat-file", "--batch", stdin=b"\n".join(blobs)).stdout)
        return [answers.read(int(answers.readline().split()[2]) + 1)[:-1] for _ in blobs]

    def blobs(self, repo, branches):
        commits = repo.git("rev-list", "--topo-order", *branches).split()
        names = "".join(f"{commit}:{name}\n" for commit in commits for name in FILES)
        found = repo.run("cat-file", "--batch-check=%(objectname)", stdin=names.encode())
        return found.stdout.split()
