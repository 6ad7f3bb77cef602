"""What is different on Windows, for the patch tool and the installer."""

import hashlib
import os
import re
import subprocess
import time
from contextlib import contextmanager

import pytest

from tests.support import nginx
from tests.support.folders import Link, Program, read_tree, write_tree
from tests.support.machines import DIST, HELPER, SSH, on_drive, unpacked
from tests.support.samples import MIB, edit, random_bytes
from tests.support.sandbox import PROGRAMS

# What a pipe in text mode would change, or stop at.
OLD = b"\r\n\n\x1a\r" * 1000 + random_bytes(MIB)
NEW = edit(OLD, 5)
SYSTEM_LIBRARIES = "advapi32 bcrypt crypt32 kernel32 msvcrt ntdll secur32 user32 ws2_32".split()


@pytest.fixture
def summary(box):
    box.write("old", OLD)
    box.run("docex", "summarize", box.write("new", NEW), "--edits", 10, "-o", "summary")
    return box.root / "summary"


@contextmanager
def scanner(box, name, milliseconds):
    command = box.command(HELPER, "hold", name, milliseconds)
    with subprocess.Popen(command, cwd=box.root, env=box.env, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"held\n"
        yield
        holder.kill()


def test_the_programs_need_only_windows_own_libraries():
    for program in unpacked("windows-x86_64").glob("*.exe"):
        listing = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", program], text=True)
        needed = {name.lower() for name in re.findall(r"DLL Name: (\w+)", listing)}
        assert "kernel32" in needed and needed <= set(SYSTEM_LIBRARIES)


def test_pipes_are_binary(box, summary):
    assert box.run("docex", "apply", "-", summary, "-o", "-", stdin=OLD).stdout == NEW
    assert b"\r" not in box.run("docex", "--help").stdout


@pytest.mark.parametrize("folder", ["Größe 文書 😀 & 100%", "long " * 9 + "name/" * 60], ids=len)
def test_any_path_on_a_drive(box, summary, folder):
    path = box.write(f"{folder}/файл", OLD)
    box.run("docex", "apply", path, summary, "-o", path)
    assert path.read_bytes() == NEW
    box.run("docex", "sync", box.root / "old", on_drive(path.parent) + "\\")
    assert sorted(os.listdir(path.parent)) == ["old", "файл"]
    box.run("docex", "sync", "-e", SSH, f"host:{on_drive(path)}", f"Z:{path.parent}/old")
    assert box.read(path.parent / "old") == NEW


def test_a_name_in_another_case_is_the_same_file(box, summary):
    said = box.run("docex", "summarize", "new", "--edits", 10, "-o", "NEW", expect=2).stderr
    assert b"NEW" in said and box.read("new") == NEW
    box.run("docex", "apply", "old", summary, "-o", "OLD")
    assert box.read("old") == NEW and "OLD" not in os.listdir(box.root)


@pytest.mark.parametrize("name", ["..\\outside", "a:stream", "NUL"])
def test_a_name_from_another_system_stays_in_the_folder(box, name):
    """The heading of a file, as a client on Linux would send it."""
    (box.root / "inbox").mkdir()
    heading = b"\1" + name.encode()
    sent = b"docex\1\3" + bytes([4 * len(heading)]) + heading
    said = box.run("docex", "serve", "receive-file", "--", "inbox", stdin=sent, expect=2).stdout
    assert b"no file here can be called" in said and not os.listdir(box.root / "inbox")


def test_a_scanner_is_waited_for(box, summary):
    with scanner(box, "old", 1500):
        box.run("docex", "apply", "old", summary, "-o", "old")
    assert box.read("old") == NEW


def test_a_file_that_stays_open_is_named_and_kept(box, summary):
    before = sorted(os.listdir(box.root))
    with scanner(box, "old", 60_000):
        said = box.run("docex", "apply", "old", summary, "-o", "old", expect=1).stderr
    assert b"'old': another program has it open" in said
    assert box.read("old") == OLD and sorted(os.listdir(box.root)) == before


def test_what_its_holder_saves_meanwhile_is_not_lost(box, summary):
    command = box.command("docex", "apply", "old", summary, "-o", "old")
    with scanner(box, "old", 60_000):
        applying = subprocess.Popen(command, cwd=box.root, env=box.env)
        while not any(file.stat().st_size == len(NEW) for file in box.root.glob(".docex-*")):
            assert applying.poll() is None
            time.sleep(0.01)
        time.sleep(0.5)
        box.write("old", b"saved")
    assert applying.wait() == 1 and box.read("old") == b"saved"


def test_a_file_over_4_gib(box):
    size = (4 << 30) + MIB
    for name, content in ("old", OLD), ("new", NEW):
        with open(box.root / name, "wb") as file:
            file.seek(size)
            file.write(content)
    box.run("docex", "summarize", "new", "--edits", 10, "-o", "summary")
    box.run("docex", "apply", "old", "summary", "-o", "old")
    with open(box.root / "old", "rb") as file:
        file.seek(size - MIB)
        assert file.read() == bytes(MIB) + NEW


def test_pull_in_place_over_tls(box):
    with nginx.serve(box.root / "nginx", tls=True) as server:
        box.run("docex", "publish", box.write(server.root / "f", NEW))
        box.write("mine", OLD)
        pull = "docex", "pull", f"https://localhost:{server.tls_port}/f.docex", "-o", "mine"
        assert b"--cacert" in box.run(*pull, expect=1).stderr and box.read("mine") == OLD
        with trusted(box, server.certificate):
            box.run(*pull)
    assert box.read("mine") == NEW


@contextmanager
def trusted(box, certificate):
    """Puts a certificate into the user's store of roots, which is a key of the registry."""
    der = subprocess.check_output(["openssl", "x509", "-outform", "der", "-in", certificate])
    name = hashlib.sha1(der).hexdigest().upper()
    key = rf"HKCU\Software\Microsoft\SystemCertificates\Root\Certificates\{name}"
    blob = b"".join(number.to_bytes(4, "little") for number in (32, 1, len(der))) + der
    box.run("reg.exe", "add", key, "/f", "/v", "Blob", "/t", "REG_BINARY", "/d", blob.hex())
    yield
    box.run("reg.exe", "delete", key, "/f")


def test_the_installer_sets_the_path_upgrades_and_uninstalls(box):
    key = r"HKCU\Environment"

    def users_path():
        said = box.run("reg.exe", "query", key, "/v", "Path").stdout.decode()
        return said.split("REG_EXPAND_SZ")[1].strip()

    (installer,) = DIST.glob("*-windows-x86_64-setup.exe")
    folder = box.root / "docex"
    # Longer than an installer's own strings.
    own = ";".join(rf"%SystemDrive%\tools\number{number}" for number in range(100))
    box.run("reg.exe", "add", key, "/f", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", own)
    box.run(installer, "/S", f"/D={on_drive(folder)}")
    (folder / "docex.exe").write_bytes(b"an older version")
    box.run(installer, "/S")
    assert users_path() == f"{own};{on_drive(folder)}"
    assert box.run(folder / "docex.exe", "--version").stdout.startswith(b"docex ")

    copy = box.write("uninstall.exe", box.read(folder / "uninstall-docex.exe"))
    box.run(copy, "/S", f"_?={on_drive(folder)}")
    assert users_path() == own and not folder.exists()
    box.run("reg.exe", "delete", key, "/f", "/v", "Path")


def summary_from_linux(box, old, new):
    for name, tree in (("old", old), ("new", new), ("mine", old)):
        write_tree(box.root / name, tree)
    command = [PROGRAMS / "docex", "summarize", "-q", "new", "--against", "old", "-o", "update.dx"]
    subprocess.run(command, cwd=box.root, check=True)


def test_a_folder_from_linux_with_programs_and_names_in_another_case(box):
    old = {"Docs/Read me": OLD, "run": Program(b"1"), "文書": b"2"}
    summary_from_linux(box, old, {"docs/read me": NEW, "run": Program(b"1"), "e": None})
    write_tree(box.root / "mine", {"settings": b"mine"})
    for output in ("out", "mine\\"):
        box.run("docex", "apply", "mine\\", "update.dx", "-o", output)
    expected = {"docs/read me": NEW, "run": b"1", "e": None, "settings": b"mine"}
    assert read_tree(box.root / "out") == expected
    assert read_tree(box.root / "mine") == expected | {"run": Program(b"1")}
    box.run("docex", "summarize", "out", "--against", "old", "-o", "again.dx")


@pytest.mark.parametrize(
    "added",
    [{"A": b""}, {"b": b"", "B": b""}, {"nul": b""}, {"..\\x": b""}, {"x.": b""}, {"a?": b""},
     {"\udcff": b""}, {"l": Link("a")}],
    ids=ascii,
)
def test_a_folder_that_windows_cannot_hold_is_refused(box, added):
    summary_from_linux(box, {"a": b"1", "z": b"2"}, {"a": b"1"} | added)
    said = box.run("docex", "apply", "mine", "update.dx", "-o", "mine", expect=1).stderr
    assert re.search(rb"cannot hold|this disk takes", said)
    assert read_tree(box.root / "mine") == {"a": b"1", "z": b"2"}
