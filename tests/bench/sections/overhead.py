"""What the remote helper costs beside plain git where it has little to gain."""

import random
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tests.bench import peers
from tests.bench.report import Report
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import Sandbox
from tests.support.transfers import AUTHOR, READER, SERVER, commit

TITLE = "The remote helper in a large repository"

_COMMITS = 80_000
_TAGS = 1_000
_FILES = 2_000
_FETCHED = 200
_MANY_TAGS = 10_000
_ROUNDS = 5
_LARGE = "src/large.c"
_PREFIXES = {"git": "", "docex": "docex::"}


@dataclass(frozen=True)
class _Cost:
    seconds: float
    memory: int


@dataclass(frozen=True)
class _Work:
    name: str
    sender: str
    receiver: str
    command: Callable[[str], list[str]]  # From the server's URL.
    limit: int | None


def measure(report: Report, box: Sandbox) -> None:
    rows = []
    for work in _works(box):
        git, docex = _compare(box, work)
        times = (docex.seconds / git.seconds, docex.memory / git.memory)
        if work.limit:
            with report.unpublished():
                report.at_most(f"{work.name}, CPU time", times[0], work.limit, "times git's")
                report.at_most(f"{work.name}, memory", times[1], work.limit, "times git's")
        rows.append(
            (work.name, git.seconds, docex.seconds, times[0], git.memory / MIB, docex.memory / MIB)
        )
    report.text(
        f"""The repository has {_COMMITS:,} commits, {_TAGS:,} annotated tags and {_FILES:,} small
        files, and the server has bitmaps. The source file and the binary one are 200 KB. Every
        fourth fetched commit edits the source file. The {_MANY_TAGS:,} tags go from a repository
        with one commit to an empty one. CPU time is that of every process at both ends, over a
        local path, and memory is the peak of the largest. Each is the best of {_ROUNDS}.
        {peers.versions(box, "git")}"""
    )
    report.table(("Work", "git, s", "docex, s", "docex ÷ git", "git, MiB", "docex, MiB"), rows)


def _works(box: Sandbox) -> Iterator[_Work]:
    """Makes each work's changes in the sender, once the work before it is measured."""
    source, binary = _source(seed=0), random_bytes(200 * KIB)
    box.git(".", "config", "--global", "gc.auto", "0")
    box.git(".", "init", "--bare", SERVER)
    box.run("git", "fast-import", cwd=SERVER, stdin=b"".join(_history(source, binary)))
    box.git(SERVER, "gc")
    for clone in (AUTHOR, READER):
        box.git(".", "clone", "--no-local", SERVER, clone)

    def push(url: str) -> list[str]:
        return ["push", url, "main"]

    for name, files, limit in (
        ("Push of an edited source file", {_LARGE: edit(source, 3)}, 2),
        ("Push of a new source file", {"src/new.c": _source(seed=1)}, 2),
        ("Push of an edited binary file", {"logo.bin": edit(binary, 3)}, None),
    ):
        commit(box, AUTHOR, {**files})
        yield _Work(name, AUTHOR, SERVER, push, limit)

    box.git(READER, "pull")
    for number in range(_FETCHED):
        source = edit(source, 1, number)
        change = {_LARGE: source} if number % 4 == 0 else {_path(number): b"%d\n" % number}
        commit(box, AUTHOR, {**change})
    box.git(AUTHOR, "push")
    refspec = "main:refs/remotes/origin/main"
    yield _Work(f"Fetch of {_FETCHED} commits", READER, READER, lambda u: ["fetch", u, refspec], 2)

    for name in (SERVER, AUTHOR):
        shutil.rmtree(box.root / name)
    box.git(".", "init", "--bare", SERVER)
    box.git(".", "init", AUTHOR)
    commit(box, AUTHOR, {})
    tags = "".join(f"create refs/tags/v{number} HEAD\n" for number in range(_MANY_TAGS))
    box.run("git", "update-ref", "--stdin", cwd=AUTHOR, stdin=tags.encode())
    box.git(AUTHOR, "pack-refs", "--all")
    yield _Work(f"Push of {_MANY_TAGS:,} tags", AUTHOR, SERVER, lambda u: ["push", "--tags", u], 3)


def _compare(box: Sandbox, work: _Work) -> tuple[_Cost, _Cost]:
    """Git never changes a file of objects or refs in place, so hard links save the receiver."""
    costs: dict[str, list[_Cost]] = {tool: [] for tool in _PREFIXES}
    refs = set()
    (box.root / work.receiver).rename(box.root / "saved")
    for tool, prefix in [*_PREFIXES.items()] * _ROUNDS:
        shutil.rmtree(box.root / work.receiver, ignore_errors=True)
        box.run("cp", "-al", "saved", work.receiver)
        costs[tool].append(_cost(box, work.sender, work.command(f"{prefix}{box.root / SERVER}")))
        refs.add(box.git(work.receiver, "show-ref"))
    shutil.rmtree(box.root / "saved")
    if len(refs) != 1:
        raise AssertionError(f"{work.name}: git and docex left different refs")
    git, docex = (
        _Cost(min(cost.seconds for cost in runs), min(cost.memory for cost in runs))
        for runs in costs.values()
    )
    return git, docex


def _cost(box: Sandbox, repository: str, command: list[str]) -> _Cost:
    # The shell's `time` has the finer clock, and only GNU's tells the memory.
    script = 'TIMEFORMAT="%3U %3S"; time /usr/bin/time -f %M git "$@"'
    said = box.run("bash", "-c", script, "bash", *command, cwd=repository).stderr
    kibibytes, user, system = said.split()[-3:]
    return _Cost(float(user) + float(system), int(kibibytes) * KIB)


def _path(number: int) -> str:
    return f"src/{number % 40}/{number}.c"


def _source(seed: int) -> bytes:
    chance = random.Random(seed)
    names = [random_bytes(4, 1000 * seed + number).hex() for number in range(300)]
    lines = ("  v{} = f{}(v{});\n".format(*chance.choices(names, k=3)) for _ in range(6000))
    return "".join(lines).encode()[: 200 * KIB]


def _history(source: bytes, binary: bytes) -> Iterator[bytes]:
    """For `git fast-import`. Each commit after the first changes one small file."""

    def data(content: bytes) -> bytes:
        return b"data %d\n%s\n" % (len(content), content)

    chance = random.Random(0)
    for number in range(1, _COMMITS + 1):
        who = b"docex <tests@example.invalid> %d +0000\n" % (1_500_000_000 + 600 * number)
        yield b"commit refs/heads/main\nmark :%d\ncommitter %s" % (number, who) + data(b"change")
        files = {_path(chance.randrange(_FILES)): b"int version = %d;\n" % number}
        if number == 1:
            files = {_path(each): b"int file = %d;\n" % each for each in range(_FILES)}
            files |= {_LARGE: source, "logo.bin": binary}
        for path, content in files.items():
            yield b"M 100644 inline %s\n" % path.encode() + data(content)
        if number % (_COMMITS // _TAGS) == 0:
            yield b"tag v%d\nfrom :%d\ntagger %s" % (number, number, who) + data(b"release")
