"""The patch tool, as people run it."""

from tests.support.samples import KIB, edit, random_bytes


def test_round_trip(box):
    old = random_bytes(300 * KIB)
    new = edit(old, 5)
    box.write("old", old)
    box.write("new", new)
    box.run("docex", "summarize", "new", "--against", "old", "-o", "summary")
    box.run("docex", "apply", "old", "summary", "-o", "out")
    assert box.read("out") == new
