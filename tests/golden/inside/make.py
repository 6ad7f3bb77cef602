"""Adds the golden summaries that are missing here: python3 -m tests.golden.inside.make

NAME.dx is made against NAME.old, or against `text` where there is none. The files that they rebuild
are not kept, since each summary holds its file's SHA-256.
"""

import subprocess
import tempfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tests.support import archives, encoders
from tests.support.samples import edit
from tests.support.sandbox import PROGRAMS

HERE = Path(__file__).parent


def add(name: str, new: Callable[[], bytes], old: Callable[[], bytes] | None, *sizing: str) -> None:
    if (HERE / f"{name}.dx").exists():
        return
    base = HERE / (f"{name}.old" if old else "text")
    if old:
        base.write_bytes(old())
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(new())
        options = [*(sizing or ("--against", str(base))), "-o", str(HERE / f"{name}.dx")]
        subprocess.run([PROGRAMS / "docex", "summarize", file.name, *options], check=True)


def everything(text: bytes) -> bytes:
    """Each kind of container, some inside others, and a stream that is cut short."""
    pdf = b"%PDF-1.4\n"
    table = b"xref\n"
    for page in (text[:2000], text[2000:3000], text[-1500:]):
        table += b"%010d 00000 n \n" % len(pdf)
        pdf += b"stream\n" + zlib.compress(page) + b"\nendstream\n"
    jar = archives.zip_of({"a": text[:3000], "same": text[-900:], "empty": b""}, streamed=True)
    members = {"doc.pdf": pdf + table, "a.jar": jar, "a.png": archives.png(text[:30_000], 100)}
    outer = archives.zip_of({"all.tgz": encoders.zlib(archives.tar(members), 9), "b": text[-900:]})
    return b"#!/bin/sh\n" + outer + encoders.zlib(text[:900], 6)[:-50]


def main() -> None:
    if not (HERE / "text").exists():
        (HERE / "text").write_bytes(archives.prose(70_000))
    text = (HERE / "text").read_bytes()
    for label, encoder in encoders.ENCODERS.items():
        for level in (1, 6, 9):
            name = label.lower().replace(" ", "-").removesuffix(".js")
            add(f"{name}-{level}", partial(encoder, text, level), None)
    # Several segments: at level 1 they share a predictor, and at level 6 they do not.
    long = text[:20_000] * 150
    for level in (0, 1, 6):
        add(f"segments-{level}", partial(encoders.zlib, long, level), None)
    changed = text[:1000] + b"changed" + text[1007:]
    before, after = partial(everything, text), partial(everything, changed)
    add("containers", after, before)
    add("tolerant", after, before, "--inside", "--edits", "5", "--bytes", "400")
    add(
        "old-records",
        partial(encoders.libdeflate, edit(text, 1), 6),
        partial(encoders.libdeflate, text, 6),
    )


if __name__ == "__main__":
    main()
