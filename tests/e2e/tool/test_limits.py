"""Input past the limits in docs/limits.md is refused, in little memory and with nothing written."""

import shutil
import zlib

import pytest

from tests.support import nginx
from tests.support.frames import varint
from tests.support.samples import KIB, MIB

LARGEST = 2**40


def with_checksum(data):
    return data + zlib.crc32(data).to_bytes(4, "little")


def claim(scheme, size, payload=b""):
    return with_checksum(b"\xd0CX\x01" + bytes([scheme]) + varint(size) + bytes(32) + payload)


def sparse(box, size):
    with box.write("file", b"").open("wb") as file:
        file.truncate(size)


def refusal(box, command, code):
    script = f"ulimit -d {256 * KIB}; docex {command}"
    done = box.run("bash", "-c", script, expect=code)
    assert not done.stdout and not (box.root / "out").exists()
    return done.stderr.decode()


@pytest.fixture
def small_disk(box):
    if shutil.disk_usage(box.root).total >= LARGEST:
        pytest.skip("this disk may have room for the largest file")


@pytest.mark.parametrize(
    "size, command, code, message",
    [
        (LARGEST + 1, "summarize file -o out", 2, "over 1 TiB"),
        (LARGEST + 1, "publish file", 2, "over 1 TiB"),
        (LARGEST, "summarize file --scheme ims --edits 1 -o out", 2, "up to 16 MiB"),
        (LARGEST, "encode file --edits 1 -o out", 2, "up to 16 MiB"),
        (LARGEST, "decode file --edits 1 -o out", 3, "not within 1 edits"),
        (LARGEST, "apply file file -o out", 4, "not a docex summary"),
        (MIB, "decode file --edits 1025 -o out", 2, "up to 1024 edits"),
    ],
)
def test_a_file_past_a_limit(box, size, command, code, message):
    sparse(box, size)
    assert message in refusal(box, command, code)


@pytest.mark.parametrize("scheme", range(7))
def test_a_summary_that_claims_too_large_a_file(box, scheme):
    box.write("summary", claim(scheme, LARGEST + 1))
    assert "over 1 TiB" in refusal(box, "apply /dev/null summary -o out", 4)


@pytest.mark.parametrize("scheme", range(2, 6))
@pytest.mark.parametrize("size, edits", [(16 * MIB + 1, 1), (16 * MIB, 33), (100, 2**40)])
def test_a_summary_that_claims_too_much_work(box, scheme, size, edits):
    sparse(box, size)
    box.write("summary", claim(scheme, size, varint(edits) + bytes(KIB)))
    assert "damaged" in refusal(box, "apply file summary -o out", 4)


@pytest.mark.parametrize("content, recipe", [(33 * MIB, 1), (1, MIB), (2**63, 2**63)])
def test_a_summary_that_claims_to_unpack_to_too_much(box, content, recipe):
    payload = b"\0\0" + varint(content) + b"\0\0\0" + varint(recipe) + b"\0"
    box.write("summary", claim(6, KIB, payload))
    assert "unpack to more" in refusal(box, "apply /dev/null summary -o out", 4)


@pytest.mark.parametrize("output", ["out", "-"])
def test_a_summary_of_a_file_that_cannot_fit(box, small_disk, output):
    box.write("summary", claim(0, LARGEST))
    assert f"{LARGEST} bytes do not fit" in refusal(box, f"apply /dev/null summary -o {output}", 1)


def test_a_published_file_that_cannot_fit(box, small_disk):
    hash_bits, top_level, rungs = 32, 40, 0
    header = b"\xd0CP\x01" + varint(LARGEST) + bytes(32) + bytes([hash_bits, top_level, rungs])
    with nginx.serve(box.root / "nginx") as server:
        box.write(server.root / "f.docex", with_checksum(header + bytes(4)))
        said = refusal(box, f"pull {server.url('f.docex')} -o out", 1)
    assert f"{LARGEST} bytes do not fit" in said
