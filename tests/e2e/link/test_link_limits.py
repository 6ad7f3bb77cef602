"""A peer that goes past the limits in docs/formats/protocol.md is refused in little memory."""

import hashlib
import shutil
import zlib

import pytest

from tests.support.frames import (
    FAILURE, GREETING, LARGEST_FRAME, LAST, STREAM, frame, message, payloads, playback, varint,
)
from tests.support.samples import KIB, MIB, random_bytes
from tests.support.transfers import AUTHOR, SERVER, commit

LARGEST = 2**40
MOST_OFFERS = 16384
FILE = random_bytes(8 * KIB)
DECLINED, WHOLE, SAMPLES = b"\0", b"\2", b"\5"


@pytest.fixture(autouse=True)
def far_end(box):
    box.write("file", FILE)
    box.git(".", "init", AUTHOR)
    commit(box, AUTHOR, {"file": FILE})
    box.git(".", "clone", "--bare", AUTHOR, SERVER)


@pytest.fixture
def small_disk(box):
    if shutil.disk_usage(box.root).total >= LARGEST:
        pytest.skip("this disk may have room for the largest file")


def in_little_memory(box, *command, **options):
    done = box.run("bash", "-c", f'ulimit -d {256 * KIB}; exec "$@"', "bash", *command, **options)
    assert box.read("file") == FILE and not list((box.root / "tmp").iterdir())
    return done


def serve(box, service, said, code):
    path = "file" if service.endswith("file") else SERVER
    command = ["docex", "serve", service, path]
    return in_little_memory(box, *command, stdin=GREETING + said, expect=code).stdout


def failure(answer):
    (payload,) = payloads(answer, FAILURE)
    return payload[1:].decode()


def offers(size, count=1, path=b"", id_size=20):
    ids = (hashlib.sha256(b"%d" % i).digest()[:id_size] for i in range(count))
    rest = varint(size) + b"\0" + varint(len(path)) + path
    return message(bytes([id_size]) + b"".join(each + rest for each in ids))


def summary(scheme, size, payload=b""):
    claim = b"\xd0CX\x01" + bytes([scheme]) + varint(size) + bytes(32) + payload
    return message(claim + zlib.crc32(claim).to_bytes(4, "little"))


def heading(size, name=b""):
    return message(varint(size) + name)


PAST_A_LIMIT = {
    "frame": ("receive-file", lambda: varint(4 * (LARGEST_FRAME + 1)), "a damaged frame"),
    "stream": ("receive-file", lambda: frame(STREAM, bytes(LARGEST_FRAME)) * 257, "over 16 MiB"),
    "file": ("receive-file", lambda: heading(LARGEST + 1), "over 1 TiB"),
    "name": ("receive-file", lambda: heading(1, b"n" * 256), "makes no sense"),
    "folder in a name": ("receive-file", lambda: heading(1, b"../n"), "makes no sense"),
    "answer": (
        "receive-file", lambda: heading(1) + message(bytes(MIB + 3)), "limit of 1048578 bytes",
    ),
    "summary": ("receive-file", lambda: heading(1) + summary(0, LARGEST) * 2, "another size"),
    "request": ("send-file", lambda: message() + message(b"\1" * (KIB + 65)), "limit of 1088"),
    "receipt": ("send-file", lambda: message(b"\1\1"), "a receipt that makes no sense"),
    "resend": ("send-file", lambda: message() + message(WHOLE) * 2, "made before"),
    "offers": ("receive-pack", lambda: offers(1, MOST_OFFERS + 1, b"p" * KIB), "past a limit"),
    "message of offers": ("receive-pack", lambda: message(bytes(19 * MIB)), "past its limit"),
    "path": ("receive-pack", lambda: offers(1, path=b"p" * (KIB + 1)), "past a limit"),
    "blob": ("receive-pack", lambda: offers(LARGEST + 1), "past a limit"),
    "samples": ("receive-pack", lambda: offers(len(FILE)) + message(bytes(385)), "limit of 384"),
    "objects": ("lfs-upload", lambda: offers(1, 2, id_size=32), "one Git LFS object"),
    "object id": ("lfs-download", lambda: message(bytes(33)), "limit of 32 bytes"),
    "opening": ("upload-pack", lambda: message(bytes(17)), "limit of 16 bytes"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_client_past_a_limit(box, name):
    service, said, reason = PAST_A_LIMIT[name]
    assert reason in failure(serve(box, service, said(), code=4))


def test_a_summary_of_a_slow_scheme(box):
    made = box.run("docex", "summarize", "file", "--scheme", "ims", "--edits", 1, "-o", "-").stdout
    answer = serve(box, "receive-file", heading(len(FILE)) + message() + message(made), code=4)
    assert "the paper's schemes" in failure(answer)


@pytest.mark.parametrize(
    "service, said",
    [("receive-file", heading(LARGEST)), ("lfs-upload", offers(LARGEST, id_size=32))],
    ids=["file", "object"],
)
def test_what_cannot_fit_is_refused_before_it_travels(box, small_disk, service, said):
    assert f"{LARGEST} bytes do not fit" in failure(serve(box, service, said, code=1))


def test_a_server_that_states_what_cannot_fit(box, small_disk):
    ssh = playback(box.write("server", GREETING + heading(LARGEST)), box.root / "heard")
    done = in_little_memory(box, "docex", "sync", "-e", ssh, "host:new", "file", expect=1)
    assert b"do not fit" in done.stderr and box.read("heard") == GREETING + message()


def test_a_blob_that_cannot_fit_is_left_to_git(box, small_disk):
    said = offers(LARGEST, path=b"file") + frame(STREAM, b"0000") + frame(STREAM)
    assert payloads(serve(box, "receive-pack", said, code=0), LAST)[1:] == [DECLINED]


def test_the_most_offers_and_samples(box):
    said = offers(len(FILE), MOST_OFFERS, b"p" * KIB) + message(random_bytes(384 * MOST_OFFERS, 1))
    answer = serve(box, "receive-pack", said + frame(STREAM, b"0000") + frame(STREAM), code=0)
    assert payloads(answer, LAST)[1:] == [SAMPLES * MOST_OFFERS, DECLINED * MOST_OFFERS]


def test_offers_past_the_servers_own_limit(box):
    box.git(SERVER, "config", "receive.maxInputSize", "1k")
    assert "maxInputSize" in failure(serve(box, "receive-pack", offers(513, 2), code=2))
