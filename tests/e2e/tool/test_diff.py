"""Readable diffs: `docex diff`, and `git diff` of a tracked file."""

import gzip
import io
import random
import struct
import tarfile
import zipfile
import zlib

import pytest

from tests.support.archives import tar, zip_of
from tests.support.folders import Link, Program, write_tree
from tests.support.samples import MIB, random_bytes

MEMBERS = {"b/text.txt": b"one\ntwo\nthree\n", "a.bin": b"\0\1", "same": b"same\n"}
EDITED = MEMBERS | {"b/text.txt": b"one\n2\nthree\n", "a.bin": b"\0\2\3"}


def diff(box, old, new):
    box.write("old", old)
    box.write("new", new)
    return box.run("docex", "diff", "old", "new", expect=1).stdout.decode()


def changed(text):
    """The lines that differ, less the files' own digests. Those of members end at their sizes."""
    lines = (
        line
        for line in text.split("\n")
        if line[:1] in ("+", "-") and line[1:3] not in ("--", "++")
    )
    return [line.split(", SHA-256")[0] for line in lines if "binary file of" not in line]


def shown(box, file):
    return [line[1:] for line in changed(diff(box, b"", file))]


def tar_gz(members):
    return gzip.compress(tar(members), mtime=len(members))


PACKERS = {
    "zip": (zip_of, ""),
    "zip64": (lambda members: zip_of(members, streamed=True), ""),
    "zip after a program": (lambda members: b"#!/bin/sh\n" * 999 + zip_of(members), ""),
    "tar": (tar, ""),
    "tar.gz": (tar_gz, ""),
    "nested": (
        lambda members: tar_gz({"x.war": zip_of({"y.jar": zip_of(members)})}),
        "x.war/y.jar/",
    ),
}


@pytest.mark.parametrize("name", PACKERS)
def test_members_by_name_and_text_by_lines(box, name):
    pack, start = PACKERS[name]
    assert changed(diff(box, pack(MEMBERS), pack(EDITED))) == [
        f"-member {start}a.bin: 2 bytes",
        f"+member {start}a.bin: 3 bytes",
        "-  two",
        "+  2",
    ]
    assert changed(diff(box, pack(MEMBERS), pack(dict(reversed(MEMBERS.items()))))) == []


def test_bytes_around_an_archive_show(box):
    for packed in (zip_of(MEMBERS), gzip.compress(b"text", mtime=0)):
        lines = changed(diff(box, tar({"x": packed + b"\0\1"}), tar({"x": packed + b"\0\2"})))
        assert lines[1] == "+member x/(after the archive): 2 bytes"
    assert shown(box, b"#!/bin/sh\n" + zip_of({})) == ["member (before the archive)", "  #!/bin/sh"]


def test_git_compares_files_outside_the_work_tree_too(box, work):
    box.write("old.bin", zip_of(MEMBERS))
    files = ("../old.bin", box.write("new.bin", zip_of(EDITED)))
    assert b"+  2\n" in work.run("diff", "--no-index", *files, expect=1).stdout


def test_dates_folders_and_compression_make_no_noise(box):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in ({"b/": b""} | MEMBERS).items():
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 2, 3, 4, 6)), content)
    assert changed(diff(box, tar({"x": zip_of(MEMBERS)}), tar({"./x": out.getvalue()}))) == []


@pytest.mark.parametrize("form", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_what_a_tar_can_hold(box, form):
    long = "long/" * 25 + "é"
    folder = write_tree(
        box.root / "f", {long: b"a\r\nb", "e": None, "l": Link("x"), "p": Program(b"1\n")}
    )
    (folder / "q").hardlink_to(folder / "p")
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=form) as archive:
        archive.add(folder, ".")
    assert shown(box, out.getvalue()) == [
        "member e: empty folder",
        "member l: link to x",
        f"member {long}, with CRLF",
        "  a",
        "  b",
        "  \\ no newline at the end of the member",
        "member p, executable",
        "  1",
        "member q, executable",
        "  1",
    ]


def word(*paragraphs, more=None, prolog=""):
    body = "".join(f"<w:p>{each}</w:p>" for each in paragraphs)
    xml = f'{prolog}<w:document xmlns:w="urn:w"><w:body>{body}</w:body></w:document>'
    return zip_of({"word/document.xml": xml.encode()} | (more or {}))


def run(text, form=""):
    return f"<w:r><w:rPr>{form}</w:rPr><w:t>{text}</w:t></w:r>"


@pytest.mark.main
def test_git_shows_a_word_files_paragraphs(work):
    work.commit(word(run("First."), run("The old wording.")))
    work.write(word(run("First."), run("The new") + run(" wording &amp; more.", "<w:b/>")))
    expected = ["-  The old wording.", "+  The new wording & more."]
    text = work.git("diff")
    assert changed(text)[-2:] == expected and "+binary file of" in text
    work.commit_all()
    assert changed(work.git("show")) == changed(work.git("log", "-1", "-p")) == changed(text)


def test_a_change_of_format_or_picture_names_the_member(box):
    old = word(run("Text"), more={"word/media/a.jpg": b"\0"})
    new = word(run("Te") + run("xt", "<w:i/>"), more={"word/media/a.jpg": b"\1"})
    names = [line.split(":")[0] for line in changed(diff(box, old, new))]
    assert sorted(set(name[1:] for name in names)) == [
        "member word/document.xml",
        "member word/media/a.jpg",
    ]


def test_what_a_paragraph_can_hold(box):
    box_text = f"<w:p>{run('Box')}</w:p>"
    paragraph = (
        f"<w:pPr><w:tabs><w:tab/></w:tabs></w:pPr>{run('a')}<w:r><w:tab/><w:br/></w:r>"
        f"<w:del><w:r><w:delText>gone</w:delText></w:r></w:del><w:ins>{run('b')}</w:ins>"
        f"<mc:Choice>{box_text}</mc:Choice><mc:Fallback>{box_text}</mc:Fallback>"
        "<w:r><w:instrText>PAGE</w:instrText></w:r>"
    )
    assert shown(box, word(paragraph, ""))[1:] == ["  Box", "  a\t\\nb"]


def package(folder, main, listed, parts):
    """`listed` has a tag for each id from 0 on, and `parts` their files by name."""
    relations = "".join(
        f'<Relationship Id="r{n}" Target="{name}"/>' for n, name in enumerate(parts)
    )
    members = {main: f"<a>{listed}</a>", f"_rels/{main}.rels": f"<a>{relations}</a>"} | parts
    return zip_of({f"{folder}/{name}": xml.encode() for name, xml in members.items()})


def test_slides_have_the_numbers_of_their_order(box):
    slides = {
        f"slides/slide{n}.xml": f"<s><a:p><a:r><a:t>Text {n}</a:t></a:r></a:p></s>" for n in (2, 10)
    }
    listed = '<p:sldId id="256" r:id="r1"/><p:sldId id="257" r:id="r0"/>'
    lines = shown(box, package("ppt", "presentation.xml", listed, slides))
    assert [line.split(":")[0] for line in lines[2:]] == [
        "slide 2, member ppt/slides/slide2.xml",
        "  Text 2",
        "slide 1, member ppt/slides/slide10.xml",
        "  Text 10",
    ]


def test_cells_of_a_workbook(box):
    formula = "SUM(A1:$B2,C:C,'A1'!A$1)&amp;\"A1\"&amp;LOG10(2)"
    sheet = (
        '<w><row r="2"><c r="A2" t="s"><v>1</v></c><c t="b"><v>1</v></c><c r="D2" s="1"/>'
        f'<c r="Z2"><f t="shared" si="0">{formula}</f><v>3</v></c></row>'
        '<row><c t="inlineStr"><is><t>x\ny</t></is></c>'
        '<c r="AA3"><f t="shared" si="0"/></c></row></w>'
    )
    strings = "<s><si><t>no</t></si><si><r><t>ye</t></r><r><t>s</t></r><rPh><t>-</t></rPh></si></s>"
    parts = {"worksheets/sheet1.xml": sheet, "sharedStrings.xml": strings}
    assert shown(box, package("xl", "workbook.xml", '<sheet name="Q 1" r:id="r0"/>', parts))[
        4:
    ] == [
        "  Q 1!A2: yes",
        "  Q 1!B2: TRUE",
        "  Q 1!Z2: =SUM(A1:$B2,C:C,'A1'!A$1)&\"A1\"&LOG10(2) -> 3",
        "  Q 1!A3: x\\ny",
        "  Q 1!AA3: =SUM(B2:$B3,D:D,'A1'!B$1)&\"A1\"&LOG10(2)",
    ]


def open_document(kind, content):
    mimetype = f"application/vnd.oasis.opendocument.{kind}".encode()
    return zip_of({"mimetype": mimetype, "content.xml": f"<d>{content}</d>".encode()})


def test_open_document_text(box):
    text = (
        "<text:tracked-changes><text:p>gone</text:p></text:tracked-changes><text:h>Title</text:h>"
        '<text:p>a<text:s text:c="2"/><text:span>b</text:span><text:line-break/>c</text:p>'
        "<text:p><o:annotation><dc:date>1</dc:date><text:p>Note</text:p></o:annotation>"
        "<text:date>Today</text:date></text:p>"
    )
    lines = shown(box, open_document("text", text))[1:-1]
    assert lines == ["  Title", "  a  b\\nc", "  Note", "  Today"]


def sheets(rows):
    return open_document("spreadsheet", f'<t:table t:name="S">{rows}</t:table>')


def test_open_document_cells(box):
    rows = (
        '<t:table-row t:number-rows-repeated="1000000">'
        '<t:table-cell t:number-columns-repeated="999"/>'
        '</t:table-row><t:table-row t:number-rows-repeated="2"><t:covered-table-cell/>'
        "<t:table-cell><x:p>a</x:p><x:p>b</x:p></t:table-cell></t:table-row><t:table-row>"
        '<t:table-cell t:formula="of:=[.A1]/2" o:value="0.5" t:number-columns-repeated="2">'
        "<x:p>50%</x:p></t:table-cell></t:table-row>"
    )
    assert shown(box, sheets(rows))[1:-1] == [
        "  S!B1000001: a\\nb",
        "  S!B1000002: a\\nb",
        "  S!A1000003: =[.A1]/2 -> 0.5",
        "  S!B1000003: =[.A1]/2 -> 0.5",
    ]


def picture(rows, colour, depth=8, interlaced=0, width=2, height=1, **chunks):
    header = struct.pack(">IIBBBBB", width, height, depth, colour, 0, 0, interlaced)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(rows), "IEND": b""}
    named = [kind.encode() + data for kind, data in parts.items()]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each))
        for each in named
    )


@pytest.mark.main
def test_a_picture_is_the_same_however_it_is_stored(box):
    grey = picture(b"\0\x11\x22", 0)
    for other in (
        picture(b"\1\x11\x11\x11\xff\x11\x11\x11\0", 6, gAMA=struct.pack(">I", 100000)),
        picture(b"\0\x80", 3, depth=1, PLTE=b"\x22\x22\x22\x11\x11\x11"),
        picture(b"\0\x11\x11\0\x22\x22", 0, depth=16, interlaced=1),
    ):
        text = diff(box, grey, other)
        assert changed(text) == [] and "picture of 2 x 1 pixels" in text
    assert len(changed(diff(box, grey, picture(b"\0\x11\x22", 0, tRNS=b"\0\x11")))) == 2
    assert shown(box, picture(b"\0", 0)) == [
        "  picture of 2 x 1 pixels",
        "  its pixels are damaged",
    ]


def test_damage_and_encryption_are_no_errors(box):
    sound = zip_of({"a": b"text " * 99, "b": b"fine\n"})
    flags = sound.index(b"PK\1\2") + 8
    for at in (40, flags, flags + 2, flags + 8):
        first, *rest = shown(box, sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1:])
        assert first.startswith("member a: damaged, encrypted") and rest == ["member b", "  fine"]
    assert shown(box, sound[:-30]) == []
    assert shown(box, tar({"a": b"1\n", "b": bytes(9000)})[:2000])[0].startswith(
        "member (the rest)"
    )
    assert len(shown(box, word(run("One"), "<broken>"))) == 1


def test_entities_are_not_expanded(box):
    secret = box.write("secret", b"SECRET")
    for declared in (f'SYSTEM "file://{secret}"', '"SECRET"'):
        file = word(run("&x;"), prolog=f"<!DOCTYPE d [<!ENTITY x {declared}>]>")
        assert len(shown(box, file)) == 1
    outside = box.write("outside.dtd", b'<!ENTITY x "SECRET">')
    assert "SECRET" not in diff(
        box, b"", word(run("&x;"), prolog=f'<!DOCTYPE d SYSTEM "{outside}">')
    )


def test_no_control_character_reaches_the_terminal(box):
    nasty = "\x1b[2J\r\x07\x7f\x9b\u202e é"
    shown_as = "\\x1b[2J\\x0d\\x07\\x7f\\xc2\\x9b\\xe2\\x80\\xae é"
    text = nasty.encode() + b"\xff\xc0\x9b\n"
    assert shown(box, zip_of({nasty + "\n": text})) == [
        f"member {shown_as}\\x0a",
        f"  {shown_as}\\xff\\xc0\\x9b",
    ]
    assert shown(box, text) == [f"{shown_as}\\xff\\xc0\\x9b"]
    assert shown(box, word(run("&#x9b;&#13;")))[1] == "  \\xc2\\x9b\\x0d"


def test_the_output_is_bounded_and_says_so(box):
    endless = '<t:table-cell o:value="1" t:number-columns-repeated="4000000000"/>'
    lines = shown(box, sheets(f"<t:table-row>{endless}</t:table-row>"))
    assert len(lines) < 2_000_000 and lines[-2].startswith("cut: ") and "mimetype" in lines[-1]
    assert "cut, as it is too much text" in shown(box, zip_of({"a": b"a" * 17 * MIB}))[0]
    bomb = gzip.compress(bytes(8 * MIB)) * 64
    assert "cut, as it is too much to unpack" in shown(box, bomb)[0]
    assert "cut: too many pixels" in shown(box, picture(b"", 0, width=900_000, height=900_000))[1]
    deep = b"\0"
    for _ in range(7):
        deep = zip_of({"z": deep})
    assert "cut, as it lies too deep" in shown(box, deep)[-1]
    assert shown(box, b"\n" * 3_000_000)[0].startswith("cut: too much text")


@pytest.mark.parametrize("kinds", [2, 30, 100_000])
def test_a_diff_of_text_applies(box, kinds):
    generator = random.Random(kinds)

    def lines(count):
        return [b"%d\n" % generator.randrange(kinds) for _ in range(count)]

    for size, edits in ((0, 1), (3, 2), (40, 5), (3000, 10), (3000, 900)):
        old = lines(size)
        new = [*old, b"end"]
        for _ in range(edits):
            at = generator.randrange(len(new))
            new[at:at + generator.randrange(3)] = lines(generator.randrange(3))
            new = new or [b"x"]
        patch = diff(box, b"".join(old), b"".join(new)).replace("+++ new", "+++ old")
        assert len(changed(patch)) <= 4 * edits + 3
        box.run("git", "apply", "-p0", stdin=patch.encode())
        assert box.read("old") == b"".join(new)


def test_folders(box):
    same = {"same": random_bytes(99)}
    write_tree(
        box.root / "a",
        same | {"d/x.zip": zip_of(MEMBERS), "gone": b"1\n", "l": Link("p"), "p": b""},
    )
    write_tree(
        box.root / "b",
        same | {"d/x.zip": zip_of(EDITED), "e": None, "l": Link("q"), "p": Program(b"")},
    )
    text = box.run("docex", "diff", "a/", "b", expect=1).stdout.decode()
    assert [line[4:] for line in text.split("\n") if line[:4] in ("--- ", "+++ ")] == [
        "a/d/x.zip",
        "b/d/x.zip",
        "/dev/null",
        "b/e\tfolder",
        "a/gone",
        "/dev/null",
        "a/l\tsymbolic link",
        "b/l\tsymbolic link",
        "a/p",
        "b/p\texecutable",
    ]
    assert changed(text)[2:] == ["-  two", "+  2", "-1", "-p", "+q"]


def test_exit_codes_are_those_of_diff(box):
    write_tree(box.root / "a", {"f": b"1\r\n"})
    box.write("f", b"1\r\n")
    for pair in (("a", "a"), ("a", "f"), ("f", "a"), ("-", "f")):
        assert box.run("docex", "diff", *pair, stdin=b"1\r\n").stdout == b""
    assert changed(box.run("docex", "diff", "f", "-", stdin=b"1\n", expect=1).stdout.decode()) == [
        "-1\\r",
        "+1",
    ]
    assert b"cannot open 'none'" in box.run("docex", "diff", "f", "none", expect=2).stderr
    box.run("sh", "-c", "docex diff f /dev/null >/dev/full", expect=2)
    box.write("long", b"line\n" * 99_999)
    assert box.run("sh", "-c", "docex diff f long | head -1").stderr == b""
