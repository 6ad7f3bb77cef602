"""What `sync`, `apply` and `pull` keep of a file besides its bytes, and devices as their output."""

import os
import shutil
import subprocess

import pytest

from tests.support import nginx
from tests.support.samples import KIB, MIB, edit, random_bytes

DATA = random_bytes(200 * KIB)


@pytest.fixture(params=["sync", "apply", "pull"])
def update(request, box):
    """Runs one of the three commands, so that `output` gets the content of the file `new`."""

    def run(output, base="old", expect=0):
        if request.param == "sync":
            return box.run("docex", "sync", "new", output, expect=expect)
        if request.param == "apply":
            box.run("docex", "summarize", "new", "--against", base, "-o", "summary")
            return box.run("docex", "apply", base, "summary", "-o", output, expect=expect)
        shutil.rmtree(box.root / "nginx", ignore_errors=True)
        with nginx.serve(box.root / "nginx") as server:
            box.run("docex", "publish", shutil.copy(box.root / "new", server.root))
            url = server.url("new.docex")
            return box.run("docex", "pull", url, "--base", base, "-o", output, expect=expect)

    run.command = request.param
    return run


def space(box, name):
    return (box.root / name).stat().st_blocks * 512


def write_sparse(box, name, data):
    with open(box.root / name, "wb") as file:
        for position in (MIB + 1, 5 * MIB):
            file.seek(position)
            file.write(data)
        file.truncate(8 * MIB + 5)
    if space(box, name) > MIB:
        pytest.skip("this file system has no holes")


@pytest.mark.parametrize("output", ["old", "other"])
def test_a_sparse_file_stays_sparse(box, update, output):
    write_sparse(box, "old", DATA)
    write_sparse(box, "new", edit(DATA, 3))
    update(output)
    assert box.read(output) == box.read("new")
    assert space(box, output) <= space(box, "new") + 16 * KIB


def test_reserved_space_stays_reserved(box, update):
    box.write("old", DATA + bytes(2 * MIB))
    box.write("new", edit(DATA, 3) + bytes(2 * MIB))
    before = space(box, "old")
    update("old")
    assert box.read("old") == box.read("new") and space(box, "old") >= before - 16 * KIB


@pytest.mark.parametrize("mode, taken", [(0o755, 0o755), (0o400, 0o400), (0o4750, 0o750)])
def test_a_new_name_takes_the_mode_of_its_base_and_an_old_name_keeps_its_own(
    box, update, mode, taken
):
    box.write("old", DATA).chmod(mode)
    box.write("new", edit(DATA, 3))
    box.write("existing", DATA).chmod(0o604)
    update("existing")
    assert (box.root / "existing").stat().st_mode & 0o7777 == 0o604
    if update.command != "sync":  # Its only base is its destination.
        update("fresh")
        assert (box.root / "fresh").stat().st_mode & 0o7777 == taken


@pytest.fixture
def device(box):
    """A block device of 1 MiB of zeros, backed by a file of the test's own."""
    attach = ["losetup", "--find", "--show", box.write("disk", bytes(MIB))]
    if os.geteuid() != 0 or not shutil.which("losetup"):
        pytest.skip("needs root and losetup")
    attached = subprocess.run(attach, capture_output=True, text=True)
    if attached.returncode != 0:
        pytest.skip("needs a loop device")
    yield attached.stdout.strip()
    subprocess.run(["losetup", "--detach", attached.stdout.strip()], check=True)


def test_a_device_is_written_only_if_the_file_fits(box, update, device):
    box.write("old", DATA)
    box.write("new", random_bytes(MIB + 1))
    assert b"has room for 1048576 bytes" in update(device, expect=1).stderr
    assert box.read(device) == bytes(MIB)
    box.write("new", random_bytes(MIB))
    update(device)
    assert box.read("disk") == box.read("new")
