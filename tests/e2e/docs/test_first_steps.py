"""The README, and the pages on installing, on the idea and on the library."""

from tests.e2e.docs.setting import SMALL, V, hosted_project
from tests.support.guides import follows
from tests.support.samples import KIB, random_bytes, versions
from tests.support.sandbox import PROJECT


@follows("README.md")
def test_the_readme(reader, box):
    reader.excuse("Install", "it builds docex and runs these tests; test_demo.py runs the demo")

    _, work = hosted_project(box)
    work.write(V[0], "model.bin")
    reader.run("Your first push", work.path)
    work.commit(V[1], "model.bin")
    work.git("push")
    assert work.info("model.bin")["depth"] == 1

    box.write("old.bin", V[0])
    box.write("new.bin", V[1])
    sender, receiver = reader.take("Other uses").splitlines()
    reader.shell(sender)
    (box.root / "new.bin").unlink()
    reader.shell(receiver)
    assert box.read("new.bin") == V[1] and len(box.read("update.dx")) < SMALL


@follows("docs/install.md")
def test_installing(reader):
    reader.excuse("Installing", "it installs a package, as `./dev test-install` does")


@follows("docs/upgrading.md")
def test_upgrading(reader, work):
    reader.run("A team that uses the filter")
    assert "docex.compatible = 1.1" in work.git("docex", "env")


@follows("docs/how-it-works.md")
def test_how_it_works(reader, box):
    reader.run("At full size")
    assert len(box.read("update.dx")) < 2000 and 6_500_000 < len(box.read("rebuilt.txt")) < 7e6

    # The worked example's arithmetic.
    new = b"The cat sat on the red mat today"
    small = [new[at:at + 4] for at in range(0, 32, 4)]
    top = [sum(new[at:at + 8]) for at in range(0, 32, 8)]
    found = [block for block in small if block != b"ed m"]
    text = (PROJECT / "docs/how-it-works.md").read_text()
    for values in (top, map(sum, zip(*small)), map(sum, zip(*found)), b"ed m"):
        assert ", ".join(map(str, values)) in text
    lefts = [sum(block) for block in small[::2]]
    assert f"{' + '.join(map(str, lefts))} | {sum(lefts)} |" in text


@follows("docs/schemes.md")
def test_the_schemes(reader, box):
    old, new = versions(2, size=4 * KIB)
    genome = bytes(b"ACGT"[byte % 4] for byte in random_bytes(4 * KIB))
    for name, content in (("old.bin", old), ("new.bin", new), ("genome.txt", genome)):
        box.write(name, content)
    # The block rebuilds its own inputs, so only a new inode shows that it wrote them.
    outputs = [box.root / "new.bin", box.root / "genome.txt"]
    inodes = [path.stat().st_ino for path in outputs]
    for path in outputs:
        path.with_suffix(".kept").hardlink_to(path)
    reader.run("The paper's schemes")
    assert [path.read_bytes() for path in outputs] == [new, genome]
    assert not set(inodes) & {path.stat().st_ino for path in outputs}
    codeword = box.read("genome.cw")
    assert codeword.startswith(genome) and set(codeword) == set(b"ACGT")


@follows("docs/library.md")
def test_the_library(reader, box):
    consumer = PROJECT / "tests" / "install" / "consumer"
    assert reader.take("An example", "cmake") == (consumer / "CMakeLists.txt").read_text()
    assert reader.take("An example", "cpp") == (consumer / "main.cpp").read_text()
    reader.excuse("An example", "it needs docex installed; `./dev test-install` builds those files")
