"""`./dev demo`."""

from tests.support.archives import prose
from tests.support.samples import MIB
from tests.support.sandbox import PROJECT


def demo_figures(box, *file):
    lines = box.run(PROJECT / "tests" / "demo.sh", *file).stdout.decode().splitlines()
    assert lines[-3:-1] == ["-  Sales rose by 4 per cent.", "+  Sales rose by 6 per cent."]
    return [int(line.split()[-2]) for line in lines if line.endswith(" bytes")][-8:]


def test_demo(box):
    size, _, _, push, pull, _, inside, _ = demo_figures(box)
    assert 0 < push < 8000 and 0 < pull < 8000 and 0 < inside < 8000 and size > MIB


def test_the_demo_beats_plain_git_inside_an_archive(box):
    """On a file of our own: in some, gzip's bits fall back into step, and git finds a delta."""
    *_, archive, inside, plain = demo_figures(box, box.write("sample", prose(MIB)))
    assert 0 < inside < 8000 and plain > archive // 2
