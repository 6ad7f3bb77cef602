"""Real deflate encoders, each as a function from plain bytes to a gzip file."""

import ctypes
import gzip
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from tests.support.programs import from_conda_forge

Encoder = Callable[[bytes, int], bytes]

NODE = """
const plain = require("fs").readFileSync(0);
process.stdout.write(require("zlib").gzipSync(plain, {level: Number(process.argv[1])}));
"""

JAVA = """
class Gzip {
  public static void main(String[] level) throws Exception {
    try (var out = new java.util.zip.GZIPOutputStream(System.out) {
      { def.setLevel(Integer.parseInt(level[0])); }
    }) {
      System.in.transferTo(out);
    }
  }
}
"""

GO = """
package main

import ("compress/gzip"; "io"; "os"; "strconv")

func main() {
    level, _ := strconv.Atoi(os.Args[1])
    out, _ := gzip.NewWriterLevel(os.Stdout, level)
    io.Copy(out, os.Stdin)
    out.Close()
}
"""


def _pipe(plain: bytes, *command: str | Path) -> bytes:
    return subprocess.run(command, input=plain, stdout=subprocess.PIPE, check=True).stdout


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="docex-encoders-")


def _source(name: str, text: str) -> Path:
    path = Path(_folder().name) / name
    path.write_text(text)
    return path


def gnu_gzip(plain: bytes, level: int) -> bytes:
    return _pipe(plain, "gzip", "-n", f"-{level}")


def zlib(plain: bytes, level: int) -> bytes:
    return gzip.compress(plain, level, mtime=0)


def node(plain: bytes, level: int) -> bytes:
    return _pipe(plain, "node", "-e", NODE, str(level))


def java(plain: bytes, level: int) -> bytes:
    return _pipe(plain, "java", _source("Gzip.java", JAVA), str(level))


def go(plain: bytes, level: int) -> bytes:
    compiler = from_conda_forge("go-nocgo") / "go"
    return _pipe(plain, compiler, "run", _source("gzip.go", GO), str(level))


def zlib_ng(plain: bytes, level: int) -> bytes:
    library = ctypes.CDLL(str(from_conda_forge("zlib-ng").parent / "lib" / "libz-ng.so.2"))
    library.zng_gzopen.restype = ctypes.c_void_p
    path = Path(_folder().name) / "zlib-ng.gz"
    out = ctypes.c_void_p(library.zng_gzopen(bytes(path), b"wb%d" % level))
    library.zng_gzwrite(out, plain, len(plain))
    library.zng_gzclose(out)
    return path.read_bytes()


def libdeflate(plain: bytes, level: int) -> bytes:
    return _pipe(plain, "libdeflate-gzip", f"-{level}")


ENCODERS: dict[str, Encoder] = {
    "GNU gzip": gnu_gzip,
    "zlib": zlib,
    "Node.js": node,
    "Java": java,
    "Go": go,
    "zlib-ng": zlib_ng,
    "libdeflate": libdeflate,
}
