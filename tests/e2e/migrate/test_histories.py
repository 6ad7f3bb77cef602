"""Random histories with random attributes: import, drop Git LFS, export.

The model is git itself: real checkouts of every commit must agree at each stage.
DOCEX_HISTORIES says how many the long test takes.
"""

import hashlib
import os
import random
import re
import shutil

import pytest

from tests.support.repos import Repo
from tests.support.samples import edit, random_bytes

BRANCHES = "b0", "b1", "b2", "b3", "main"
PATHS = [
    "a.bin", "B.BIN", "img.png", "PHOTO.PNG", "art/c.bin", "art/deep/d e.psd", "art/[x] #1.png",
    "docs/t.csv", "docs/notes.txt", "docs/logo.png", "tools/.docex/mine.txt", "art/.gitignore",
]  # fmt: skip
PATTERNS = ["*", "*.bin", "*.bin", "*.png", "*.png", "*.psd", "*.csv", "*.[pP][nN][gG]", "/a.bin",
            "art/**", "docs/*.png", "deep/d[[:space:]]e.psd", '"d e.psd"', "c.bin"]  # fmt: skip
LFS = "filter=lfs diff=lfs merge=lfs -text"
SETTINGS = [LFS, LFS, LFS, "filter=lfs", f"{LFS} lockable", "big", "big", "huge", "-big", "!filter",
            "-filter", "text", "text=auto", "text eol=crlf", "text=auto eol=crlf", "eol=lf",
            "ident", "binary", "crlf", "merge=lfs-text"]  # fmt: skip
MACROS = [f"[attr]big {LFS}", "[attr]huge big lockable"]
SPELLINGS = [
    lambda text: text,
    lambda text: text,
    lambda text: text.replace(b"\n", b"\r\n"),
    lambda text: b"\n \t" + text + b"\n\n",
    lambda text: text[:-1].replace(b"size ", b"size +0"),
    lambda text: text.replace(b"https://git-lfs.github.com/spec/v1", b"http://git-media.io/v/2"),
]
OPTIONS = [[], [], [], ["--include=*.bin,docs"], ["--exclude=*.png"], ["--exclude=art/"],
           ["--above=2k"], ["--include=*"], ["--include=art", "--exclude=c.*"]]  # fmt: skip


class History:
    def __init__(self, box, seed):
        self.box, self.random = box, random.Random(seed)
        box.git(".", "docex", "install")
        box.git(".", "lfs", "install", "--skip-repo")
        box.git(".", "init", "work")
        self.repo = Repo(box, "work")
        for key in ("core.ignoreCase", "core.autocrlf"):
            self.repo.git("config", key, str(self.random.random() < 0.2))
        self.pointed_to = {}
        self.trees = []
        script = b"".join(self.commit(number) for number in range(5))
        self.repo.run("fast-import", "--quiet", stdin=script)
        self.repo.git("reset", "--hard")

    def attributes(self, folder):
        pick = self.random.choice
        lines = [f"{pick(PATTERNS)} {pick(SETTINGS)}" for _ in range(self.random.randint(1, 5))]
        for macro in MACROS * (folder == ""):
            lines.insert(self.random.randint(0, len(lines)), macro)
        if self.random.random() < 0.1:
            lines.append("*.txt working-tree-encoding=UTF-16LE")
        end = pick(["\n", "\n", "\r\n"])
        return (pick(["", "", "", "\ufeff"]) + end.join(lines) + pick([end, end, ""])).encode()

    def pointer(self, content):
        digest = hashlib.sha256(content).hexdigest()
        self.repo.write(content, f".git/lfs/objects/{digest[:2]}/{digest[2:4]}/{digest}")
        text = f"version https://git-lfs.github.com/spec/v1\noid sha256:{digest}\n"
        return f"{text}size {len(content)}\n".encode()

    def blob(self, path):
        number = self.random.randrange(4)
        binary = b"\0\r\n\n$Id$" + edit(random_bytes(4000, len(path)), number, number)
        text = b"$Id$\n" + b"".join(b"row %d\n" % (row * number) for row in range(60 * number))
        texts = [text, text.replace(b"\n", b"\r\n"), b"", b"It says:\n" + self.pointer(binary)]
        content = self.random.choice(texts + [binary] * (0 if path.endswith(".txt") else 6))
        if not content or path.endswith(".txt") or self.random.random() < 0.35:
            return content
        pointer = self.random.choice(SPELLINGS)(self.pointer(content))
        self.pointed_to[pointer] = content
        return pointer

    def commit(self, number):
        """Each has a branch of its own. The last is a merge, on main."""
        parents = self.random.sample(range(number), min(number, 1 + (number == 4)))
        tree = dict(self.trees[parents[0]]) if parents else {"link.bin": ("120000", b"a.bin")}
        for folder, chance in (("", 0.8 if number == 0 else 0.3), ("art/", 0.2), ("docs/", 0.1)):
            if self.random.random() < chance:
                tree[folder + ".gitattributes"] = "100644", self.attributes(folder)
        for path in self.random.sample(PATHS, 3 if parents else 6):
            tree[path] = self.random.choice(["100644", "100644", "100755"]), self.blob(path)
        moved = tree.pop(self.random.choice(PATHS[:7]), None)
        if moved and self.random.random() < 0.5:
            tree[self.random.choice(PATHS[:7])] = moved
        self.trees.append(tree)
        branch = b"main" if number == 4 else b"b%d" % number
        script = b"commit refs/heads/%s\nmark :%d\n" % (branch, number + 1)
        script += b"committer a <a@example.invalid> %d +0000\ndata 0\n" % number
        script += b"".join(b"%s :%d\n" % (w, p + 1) for w, p in zip((b"from", b"merge"), parents))
        script += b"deleteall\n"
        for path, (mode, blob) in tree.items():
            script += f"M {mode} inline {path}\ndata {len(blob)}\n".encode() + blob + b"\n"
        return script

    def check_out(self, branch):
        folder = self.box.root / "checkout"
        shutil.rmtree(folder, ignore_errors=True)
        (self.box.root / "index").unlink(missing_ok=True)
        folder.mkdir()
        place = {"GIT_DIR": self.repo.path / ".git", "GIT_WORK_TREE": folder}
        env = {name: str(path) for name, path in place.items()}
        env["GIT_INDEX_FILE"] = str(self.box.root / "index")
        self.box.run("git", "read-tree", "--reset", "-u", branch, cwd=folder, env=env)
        return files_in(folder)

    def check_all_out(self):
        self.repo.drop_cache()
        return [self.check_out(branch) for branch in BRANCHES]

    def attribute_files(self):
        listings = (self.repo.git("ls-tree", "-r", name) for name in BRANCHES)
        return [tuple(re.findall(r".*\.gitattributes", listing)) for listing in listings]


def files_in(folder):
    found = {}
    for path in folder.rglob("*"):
        name = str(path.relative_to(folder))
        if path.is_symlink():
            found[name] = "link", os.readlink(path)
        elif path.is_file() and path.name != ".gitattributes" and not name.startswith(".git/"):
            found[name] = bool(path.stat().st_mode & 0o100), path.read_bytes()
    return found


def migrate(history, *command):
    """Returns what it said. Commits that had the same attributes must still have the same."""
    before = history.attribute_files()
    said = history.repo.git("docex", "migrate", *command, "--everything", "--verbose")
    assert len(set(zip(before, history.attribute_files()))) == len(set(before))
    return said


def run(box, seed):
    history = History(box, seed)
    repo, pick = history.repo, history.random.choice
    tips, original = repo.git("for-each-ref", "refs/heads"), history.check_all_out()

    options = pick(OPTIONS)
    said = migrate(history, "import", *options)
    named = {line.strip() for line in said.splitlines()}
    for path, blob in repo_blobs(repo):
        assert blob not in history.pointed_to or (path in named and "still needs Git LFS" in said)
    if not options or "no longer needs Git LFS" in said:
        shutil.rmtree(repo.path / ".git/lfs")
    imported = history.check_all_out()
    # Where a commit forgot the filter, a checkout gave the pointer, and may now give its file.
    for tree, old, new in zip(history.trees, original, imported):
        for path, (mode, content) in old.items():
            if path in named and new[path] == (mode, history.pointed_to.get(tree[path][1])):
                content = new[path][1]
            assert new[path] == (mode, content), path
        assert new.keys() == old.keys()
    assert files_in(repo.path) == imported[-1]

    migrated = repo.git("for-each-ref", "refs/heads") != tips
    to_lfs = pick([[], [], ["--to-lfs"]])
    said = migrate(history, "export", *to_lfs)
    assert "no longer needs docex" in said
    assert not any(blob.startswith(b"docex stored file") for _, blob in repo_blobs(repo))
    repo.git("config", "filter.docex.process", "")
    repo.git("config", "filter.docex.required", "false")
    assert history.check_all_out() == imported and files_in(repo.path) == imported[-1]

    repo.git("config", "--remove-section", "filter.docex")
    if migrated:
        repo.git("docex", "migrate", "undo")
        assert files_in(repo.path) == imported[-1]


def repo_blobs(repo):
    entries = set()
    for branch in BRANCHES:
        for record in repo.git("ls-tree", "-r", "-z", branch).split("\0")[:-1]:
            entries.add((record.split("\t")[1], record.split()[2]))
    ids = "".join(f"{blob}\n" for _, blob in sorted(entries))
    rest = repo.run("cat-file", "--batch=%(objectsize)", stdin=ids.encode()).stdout
    for path, _ in sorted(entries):
        size, _, rest = rest.partition(b"\n")
        yield path, rest[: int(size)]
        rest = rest[int(size) + 1:]


@pytest.mark.parametrize("seed", range(12))
def test_checkouts_agree(box, seed):
    run(box, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12, int(os.environ.get("DOCEX_HISTORIES", 200))))
def test_checkouts_agree_in_many_histories(box, seed):
    run(box, seed)
