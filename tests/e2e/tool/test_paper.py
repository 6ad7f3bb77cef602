"""The paper's schemes and its code, through the `docex` program."""

import json

import pytest

from tests.support.samples import KIB, MIB, edit, random_bytes

SCHEMES = ["ims", "simple", "optimal", "deterministic"]


def exchange(box, scheme, new, edits):
    """Rebuilds `new` from a file that many edits away, and returns the summary's size."""
    box.write("new", new)
    box.write("old", edit(new, edits))
    box.run("docex", "summarize", "new", "--scheme", scheme, "--edits", edits, "-o", "summary")
    box.run("docex", "apply", "old", "summary", "-o", "out")
    assert box.read("out") == new
    info = json.loads(box.run("docex", "inspect", "summary", "--json").stdout)
    assert (info["scheme"], info["tolerance"]["edits"]) == (scheme, edits)
    return info["summary_size"]


def spell(data, alphabet):
    return data.translate(bytes(alphabet[byte % len(alphabet)] for byte in range(256)))


def test_a_mebibyte_with_32_edits(box):
    sizes = {scheme: exchange(box, scheme, random_bytes(MIB), 32) for scheme in SCHEMES}
    assert max(sizes.values()) <= 48 * KIB
    assert sizes["optimal"] < sizes["simple"]


def test_edits_at_a_constant_rate(box):
    sizes = {scheme: exchange(box, scheme, random_bytes(16 * KIB), 64) for scheme in SCHEMES}
    assert sizes["optimal"] <= 8 * KIB


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_scheme_never_falls_back(box, scheme):
    """Zeros compress to less than any of these summaries."""
    assert exchange(box, scheme, bytes(16 * KIB), 64) > KIB


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("size, edits", [(16 * MIB + 1, 1), (16 * MIB, 33), (100, 1025)])
def test_past_its_limits_a_scheme_names_the_one_to_use(box, scheme, size, edits):
    with box.write("new", b"").open("wb") as file:
        file.truncate(size)
    command = ["summarize", "new", "--scheme", scheme, "--edits", edits, "-o", "summary"]
    done = box.run("docex", *command, expect=2)
    assert b"up to" in done.stderr and b"use scheme 'fast'" in done.stderr
    assert not (box.root / "summary").exists()


@pytest.mark.parametrize("alphabet", [None, b"ACGT", b"01"])
@pytest.mark.parametrize("size, edits", [(MIB, 32), (16 * KIB, 64)])
def test_a_codeword_survives_its_edits(box, alphabet, size, edits):
    data = spell(random_bytes(size), alphabet) if alphabet else random_bytes(size)
    options = ["--edits", edits] + (["--alphabet", alphabet] if alphabet else [])
    box.write("file", data)
    box.run("docex", "encode", "file", *options, "-o", "codeword")
    codeword = box.read("codeword")
    assert codeword.startswith(data)
    assert set(codeword) == set(alphabet or range(256))
    assert len(codeword) - size <= 128 * KIB
    box.write("received", edit(data, edits // 2) + edit(codeword[size:], edits // 2))
    box.run("docex", "decode", "received", *options, "-o", "out")
    assert box.read("out") == data


def test_the_code_works_in_pipes_and_takes_letters_in_any_order(box):
    data = b"GATTACA" * 100
    encode = ["docex", "encode", "-", "--edits", 2, "--alphabet", "ACGT", "-o", "-"]
    decode = ["docex", "decode", "-", "--edits", 2, "--alphabet", "TGCA", "-o", "-"]
    codeword = box.run(*encode, stdin=data).stdout
    assert box.run(*decode, stdin=b"N" + codeword + b"\n").stdout == data


@pytest.mark.parametrize(
    "options, message",
    [
        (["--edits", 1, "--alphabet", "ACGT"], b"(a newline) at offset 4 is not in the alphabet"),
        (["--edits", 1, "--alphabet", "A"], b"two or more bytes"),
        (["--edits", 1, "--alphabet", ""], b"two or more bytes"),
        (["--edits", 1, "--alphabet", "ACGTA"], b"none repeated"),
        (["--edits", 1025], b"up to 1024 edits"),
        ([], b"--edits"),
    ],
)
def test_encode_explains_a_refusal(box, options, message):
    box.write("file", b"ACGT\n")
    assert message in box.run("docex", "encode", "file", *options, "-o", "out", expect=2).stderr
    assert not (box.root / "out").exists()


def test_decode_writes_nothing_after_too_much_damage(box):
    box.write("file", random_bytes(4 * KIB))
    box.run("docex", "encode", "file", "--edits", 2, "-o", "codeword")
    box.write("received", edit(box.read("codeword"), 200))
    done = box.run("docex", "decode", "received", "--edits", 2, "-o", "out", expect=3)
    assert b"not within 2 edits" in done.stderr
    assert not (box.root / "out").exists()


@pytest.mark.parametrize("scheme, edits, size", [("simple", 1024, 48 * KIB), ("optimal", 256, MIB)])
def test_periodic_data_needs_no_more_memory_than_other_data(box, scheme, edits, size):
    new = (random_bytes(7, seed=1) * size)[:size]
    box.write("new", new)
    box.write("old", edit(new, edits))
    box.run("docex", "summarize", "new", "--scheme", scheme, "--edits", edits, "-o", "summary")
    limit = 24 * MIB + 25 * size
    box.run("bash", "-c", f"ulimit -d {limit // KIB}; docex apply old summary -o out")
    assert box.read("out") == new
