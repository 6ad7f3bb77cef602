"""What holds for every page of the manual."""

import importlib
import re
from pathlib import Path

from tests.support.guides import FOLLOWED, MANUAL, Page
from tests.support.sandbox import PROJECT


def test_some_test_follows_every_block():
    for module in Path(__file__).parent.glob("test_*.py"):
        importlib.import_module(module.stem)
    blocks = [(name, block) for name in MANUAL for block in Page(PROJECT / name).blocks]
    places = {(name, block.heading) for name, block in blocks if block.is_code()}
    assert not [place for place in places - FOLLOWED if (place[0], "") not in FOLLOWED]


def test_commands_named_in_passing_exist_with_their_options(box):
    helps = {}
    for name in MANUAL:
        for span in Page(PROJECT / name).commands_in_prose():
            if found := re.match(r"((?:git )?docex(?: lfs| migrate)? [a-z][\w-]+)( .*)?$", span):
                command = found[1]
                if command not in helps:
                    helps[command] = box.run(*command.split(), "-h").stdout.decode()
                assert f"Usage: {command} " in helps[command], (name, span)
                for option in re.findall(r"--\w[\w-]*", found[2] or ""):
                    assert re.search(rf"{option}\s", helps[command]), (name, span)
    assert len(helps) > 10


def test_the_dev_commands_exist(box):
    usage = box.run(PROJECT / "dev").stdout.decode()
    text = "".join((PROJECT / name).read_text() for name in MANUAL)
    named = set(re.findall(r"\./dev ([a-z-]+)", text))
    assert {"demo", "test"} <= named <= set(re.findall(r"^  ([a-z-]+)", usage, re.MULTILINE))


def test_every_relative_link_leads_somewhere():
    broken = []
    for path in [*(PROJECT / name for name in MANUAL), *PROJECT.glob("tests/**/*.md")]:
        for link in Page(path).relative_links():
            file, _, anchor = link.partition("#")
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in Page(target).anchors()):
                broken.append(f"{path.relative_to(PROJECT)}: {link}")
    assert broken == []


def test_every_page_is_listed():
    indexes = PROJECT / "README.md", PROJECT / "docs/formats/README.md"
    listed = {index.parent / link for index in indexes for link in Page(index).relative_links()}
    assert {PROJECT / name for name in MANUAL[1:]} <= listed
