"""A stored blob that is past a limit, or lies, is found out in little memory and never decoded."""

import hashlib
import re
import shutil

import pytest

from tests.support.repos import FILE
from tests.support.samples import KIB, MIB, random_bytes

START = b"docex stored file: to see its content, install docex and run 'git docex install'\n\0"
PART = b"docex part: a piece of a large stored file\n"
CONTENT = random_bytes(KIB)
LARGEST = 2**40
MAX_CHAIN = 64
MAX_PARTS = 65536


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def id_list(ids):
    return varint(len(ids)) + (b"\x14" + bytes.fromhex("".join(ids)) if ids else b"")


def absent(count, first=1):
    return [f"{number:040x}" for number in range(first, first + count)]


class Forge:
    """Writes blobs from docs/formats/filter.md alone."""

    def __init__(self, work):
        self.work = work

    def summary(self, *options):
        command = "docex", "summarize", "-", "-o", "-", *(options or ("--scheme", "whole"))
        return self.work.box.run(*command, stdin=CONTENT).stdout

    def plain(self, blob):
        return self.work.run("hash-object", "-w", "--stdin", stdin=blob).stdout.decode().strip()

    def stored(self, summary=b"", size=len(CONTENT), summary_size=None, chain=(), parts=()):
        body = b"\1" + varint(size) + hashlib.sha256(CONTENT).digest() + b"\0"
        body += varint(len(summary) if summary_size is None else summary_size)
        body += id_list(chain) + id_list(parts) + summary
        body += hashlib.sha256(body).digest()[:8]
        return self.plain(START + re.sub(rb"\r(?=[\n\xff])|\$(?=[I\xff])", b"\\g<0>\xff", body))

    def chain(self, length):
        summary, chain = self.summary(), []
        while len(chain) <= length:
            chain.insert(0, self.stored(summary, chain=chain))
        return chain[0]

    def commit(self, blob):
        self.work.git("update-index", "--add", "--cacheinfo", f"100644,{blob},{FILE}")
        self.work.git("commit", "-m", "forged")

    def git(self, command, expect):
        script = f"ulimit -d {256 * KIB}; git {command}"
        return self.work.box.run("bash", "-c", script, cwd=self.work.path, expect=expect)


LIES = {
    "65 bases": lambda f: f.stored(chain=absent(MAX_CHAIN + 1)),
    "65537 parts,": lambda f: f.stored(parts=absent(MAX_PARTS + 1)),
    "65537 parts with its bases": lambda f: f.stored(
        chain=[f.stored(parts=absent(MAX_PARTS))], parts=absent(1, MAX_PARTS + 1)
    ),
    f"{LARGEST + 1} bytes of content": lambda f: f.stored(size=LARGEST + 1),
    f"{LARGEST} bytes of summary": lambda f: f.stored(summary_size=LARGEST, parts=absent(1)),
    "wrong size": lambda f: f.stored(size=MIB, summary_size=MIB),
    "circle": lambda f: f.stored(chain=absent(2) * 2),
    "not that of its base": lambda f: f.stored(chain=[f.chain(1)]),
    "past a plain file": lambda f: f.stored(chain=[f.plain(b"plain"), *absent(1)]),
    "do not add up": lambda f: f.stored(parts=[f.plain(PART + bytes(MIB))] * MAX_PARTS),
    "is no part": lambda f: f.stored(summary_size=9, parts=[f.plain(bytes(len(PART) + 9))]),
    "of another file": lambda f: f.stored(f.summary(), size=MIB),
    "scheme 'ims'": lambda f: f.stored(f.summary("--scheme", "ims", "--edits", 1)),
}


@pytest.mark.parametrize("message", LIES)
def test_a_lie_is_refused(work, message):
    forge = Forge(work)
    forge.commit(LIES[message](forge))
    for command, code in {f"docex cat :{FILE}": 4, "checkout .": 0, "docex fsck": 1}.items():
        done = forge.git(command, code)
        assert message in done.stderr.decode() and not done.stdout, command
    assert work.read() == work.blob() and work.is_clean()


def test_a_file_that_cannot_fit_is_refused_before_its_bases_are_sought(work):
    if shutil.disk_usage(work.path).total >= LARGEST:
        pytest.skip("this disk may have room for the largest file")
    forge = Forge(work)
    forge.commit(forge.stored(size=LARGEST, chain=absent(1)))
    assert f"{LARGEST} bytes do not fit" in forge.git("checkout .", 128).stderr.decode()


def test_the_longest_chain_is_read_and_built_upon(work):
    forge = Forge(work)
    forge.commit(forge.chain(MAX_CHAIN))
    forge.git("checkout .", 0)
    assert work.read() == CONTENT and work.info()["depth"] == MAX_CHAIN
    work.commit(CONTENT + b"more")
    assert 0 < work.info()["depth"] <= 11
    assert "all are sound" in work.git("docex", "fsck")
