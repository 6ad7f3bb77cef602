"""The same commands through docex and through plain git must do and say the same."""

import re

import pytest

from tests.support.samples import KIB, random_bytes
from tests.support.sandbox import Sandbox

# `change DIRECTORY TEXT` commits a small edit to each large file there.
PRELUDE = r"""
change() {
  for file in "$1"/*.bin "$1"/*.txt; do printf '%s\n' "$2" >>"$file"; done
  git -C "$1" commit -qam "$2"
}
pre_push() { printf '#!/bin/sh\n%s\n' "$1" >a/.git/hooks/pre-push && chmod +x a/.git/hooks/*; }
hook() { printf '#!/bin/sh\n%s\n' "$2" >"far.git/hooks/$1" && chmod +x "far.git/hooks/$1"; }
"""

SETUP = """
git init -q --bare far.git && git -C far.git config uploadpack.allowFilter true
git init -q a && cp noise a/data.bin && seq 30000 >a/rows.txt && echo small >a/README
git -C a add . && git -C a commit -qm first && change a second
git -C a remote add origin "$URL" && git -C a push -qu origin main && git clone -q "$URL" b
"""

# One command a line. Those marked "!" must fail, and those marked "+" must carry a large blob.
SCENARIOS = {
    "push and pull": """
        change a one && change a two && change a three
        + git -C a push
        git -C a push
        + git -C b pull
        git -C b pull
        git clone "$URL" c""",
    "diverged clones": """
        change a one && change b other && git -C a push -q
        ! git -C b push
        + git -C b fetch
        ! git -C b push
        + git -C b push --force
        + git -C a fetch""",
    "dry run": """
        change a one
        git -C a push --dry-run
        git -C a push --dry-run --porcelain origin main:new :main""",
    "tags and deletions": """
        change a one && git -C a tag light && git -C a tag -am note annotated
        git -C a tag blob HEAD:data.bin && git -C a branch side
        + git -C a push --tags origin side
        git ls-remote --symref "$URL"
        + git -C b fetch --tags
        git -C a tag -f light HEAD~
        ! git -C a push origin light
        git -C a push origin :light :side
        git -C b fetch --prune --prune-tags
        ! git -C a push origin :absent""",
    "following tags": """
        change a one && git -C a tag -am note v1 && git -C a tag -am note blob HEAD:data.bin
        + git -C a push --follow-tags origin main blob
        + git -C b fetch""",
    "shallow": """
        git clone --depth 1 "$URL" c && change c one
        + git -C c push
        + git -C b pull
        change b two && change b three && git -C b push -q
        + git -C c fetch --depth 1
        + git -C c fetch --deepen 1
        git -C c fetch --unshallow
        git -C c log --oneline origin/main""",
    "a shallow server": """
        mv far.git full.git && git clone -q --bare --depth 1 "file://$PWD/full.git" far.git
        git clone "$URL" c && change c one
        + git -C c push
        + git -C b pull""",
    "partial clones": """
        git clone --filter=blob:none "$URL" c && git clone --filter=tree:0 "$URL" d
        git clone --filter=blob:limit=1k --no-checkout "$URL" e
        change a one && git -C a push -q
        git -C c fetch && git -C d fetch && git -C e fetch
        + git -C c merge --no-stat
        + git -C d checkout origin/main
        change c two
        + git -C c push
        + git -C c checkout HEAD~3""",
    "a partial clone pushes without the old version": """
        git clone --filter=blob:none --no-checkout "$URL" c && git -C c read-tree HEAD
        cat noise b/README >c/data.bin && git -C c add data.bin
        git -C c update-ref HEAD $(git -C c commit-tree -p HEAD -m x $(git -C c write-tree))
        + git -C c push --no-thin""",
    "leases": """
        change a one && change b other && git -C a push -q
        ! git -C b push --force-with-lease
        git -C b fetch -q
        ! git -C b push --force-with-lease --force-if-includes
        + git -C b push --force-with-lease
        change a two
        + git -C a push --force-with-lease=main:$(git -C b rev-parse HEAD)
        git -C a push --force-with-lease=nëw: origin main:nëw""",
    "one ref of two is refused": """
        change a one && git -C a push -q && git -C b branch side && change b other
        ! git -C b push origin main side
        git -C far.git config receive.fsckObjects true && git -C b switch -q side && change b more
        ! git -C b push origin main side
        git -C far.git gc -q --prune=now""",
    "atomic": """
        change a one
        + git -C a push --atomic origin main main:side
        hook update 'test $1 != refs/heads/side' && change a two
        ! git -C a push --atomic origin main main:side
        change b other
        ! git -C b push --atomic origin main main:new""",
    "push options": """
        change a one
        ! git -C a push -o early 2>/dev/null
        git -C far.git config receive.advertisePushOptions true
        hook pre-receive 'env | grep -a ^GIT_PUSH_OPTION | sort'
        + git -C a push -o plain -o 'a "quoted" \\ välue\t!'""",
    "signed": """
        ssh-keygen -q -t ed25519 -N '' -f key && change a one
        git config --global gpg.format ssh && git config --global user.signingKey "$PWD/key"
        ! git -C a push --signed 2>/dev/null
        + git -C a push --signed=if-asked
        git -C far.git config receive.certNonceSeed seed && change a two
        hook pre-receive 'echo $GIT_PUSH_CERT_NONCE_STATUS; git show $GIT_PUSH_CERT | grep refs/'
        + git -C a push --signed""",
    "hooks and quarantine": """
        hook pre-receive 'read old new ref; git show $new:data.bin | cksum; exit 1'
        change a one
        ! git -C a push
        ! git -C far.git cat-file -e $(git -C a rev-parse HEAD:data.bin)
        rm far.git/hooks/pre-receive && hook post-receive cat
        + git -C a push""",
    "the server's rules": """
        git -C far.git config receive.denyNonFastForwards true
        git -C a reset -q --hard HEAD~ && change a one
        ! git -C a push --force
        ! git -C a push origin :main""",
    "the server's size limit": """
        git -C far.git config receive.maxInputSize 50k && change a one
        git -C a push
        git -C a mv data.bin moved.bin && change a two
        ! git -C a push 2>/dev/null""",
    "kept packs": """
        git config --global transfer.unpackLimit 1 && git config --global transfer.fsckObjects true
        change a one && change a two
        + git -C a push
        + git -C b pull""",
    "a file outgrows the threshold": """
        git config --global transfer.unpackLimit 1
        seq 12000 >a/grows.txt && git -C a add . && git -C a commit -qm add && git -C a push -q
        git -C b pull -q && git -C a commit -q --amend -m again
        seq 14000 >a/grows.txt && git -C a commit -qam grow && git -C a push -qf
        git -C far.git gc -q --prune=now
        git -C b fetch""",
    "mirrors": """
        git clone --mirror "$URL" c && change a one && git -C a branch side
        + git -C a push --mirror
        + git -C c remote update
        git -C a branch -D side && git -C a push --mirror
        git -C c tag -am note v1 && git -C c fetch -q ../b +main:main && change b other
        git -C c fetch -q ../b main:rival
        + git -C c push
        git ls-remote "$URL\"""",
    "pruning and forcing every branch": """
        git -C a push -q origin main:gone main:refs/tags/kept && change a one && git -C a branch new
        git -C a push --prune --dry-run origin 'refs/heads/*:refs/heads/*'
        + git -C a push --prune origin 'refs/heads/*:refs/heads/*'
        change b other && git -C b branch new && change b more
        ! git -C b push --all
        + git -C b push --all --force
        git -C b branch -qD new && git -C b push --all --prune --porcelain
        + git -C a push --mirror --atomic""",
    "any expression": """
        change a one && change a two
        + git -C a push origin HEAD~:main
        + git -C a push origin $(git -C a rev-parse HEAD):refs/heads/side""",
    "the default branch": """
        git -C a push -q origin main:trunk && git -C far.git symbolic-ref HEAD refs/heads/trunk
        git clone "$URL" c && git -C c branch
        git init -q --bare -b unborn empty.git && git clone "${URL%far.git}empty" d
        git -C d symbolic-ref HEAD
        + git -C a push "${URL%far.git}empty" main""",
    "older protocols": """
        change a one && git -C a push -q
        + git -C b -c protocol.version=0 pull
        change a two && git -C a push -q
        + git -C b -c protocol.version=1 pull
        git -c protocol.version=0 clone --depth 1 "$URL" c""",
    "hidden refs": """
        change a secret && git -C a push -q origin main:refs/hidden/x
        git -C far.git config uploadpack.hideRefs refs/hidden
        git ls-remote "$URL"
        ! git -C b -c protocol.version=0 fetch origin $(git -C a rev-parse HEAD)
        ! git -C b -c protocol.version=0 fetch origin $(git -C a rev-parse HEAD:data.bin)""",
    "replaced objects": """
        change a one && git -C a replace $(git -C a rev-parse HEAD:data.bin HEAD:rows.txt)
        + git -C a push""",
    "the host's own pack hook": """
        git config --global uploadpack.packObjectsHook 'echo hooked >&2;'
        change a one && git -C a push -q
        + git -C b fetch""",
    "submodules": """
        git config --global protocol.docex.allow always
        git init -q top && git -C top submodule add -q "$URL" part
        change a one && git -C a push -q
        + git -C top submodule update --remote
        change top/part two
        + git -C top/part push origin HEAD:main
        cmp top/part/rows.txt - <<<"$(git -C far.git show main:rows.txt)" && rm -rf top""",
    "linked worktrees and a working server": """
        git -C a worktree add -q ../linked -b side && change linked one
        + git -C linked push "${URL%far.git}b" side
        ! git -C linked push "${URL%far.git}b" side:main
        change linked two
        + git -C b fetch "${URL%far.git}linked" side:side""",
    "refs that move while the hook runs": """
        change a approved && pre_push 'echo more >>data.bin && git commit -qam unchecked'
        + git -C a push origin main HEAD:refs/heads/head HEAD~0:refs/heads/expression
        pre_push 'git checkout -q -b elsewhere HEAD~2 && git branch -qD main'
        + git -C a push origin HEAD:main""",
    "a hook that refuses, or leaves a daemon": """
        change a one && pre_push 'exit 1'
        ! git -C a push
        mkfifo gate && pre_push 'cat ../gate >/dev/null 2>&1 &'
        + timeout 60 git -C a push && : >gate""",
    "look-alike refs": """
        git -C a push -q origin main:refs/heads/refs/tags/v1 main:refs/tags/refs/heads/main
        change a one && git -C a tag v1 && git -C a branch refs/heads/main HEAD~2
        + git -C a push --tags
        git -C a push --all
        git -C a push --mirror""",
    "deletions under a lease": """
        git -C a push -q origin main:doomed
        ! git -C a push --force-with-lease=doomed:HEAD~ origin :doomed
        git -C a push --force --force-with-lease=doomed:HEAD~ origin :doomed""",
    "the porcelain report": """
        change a one && change b other && git -C b push -q && git -C a branch side
        ! git -C a push --porcelain -u origin main side
        git -C a push --porcelain --force --verbose origin main side
        git -C far.git config receive.maxInputSize 10 && git -C a commit -q --allow-empty -m two
        ! git -C a push --porcelain 2>/dev/null""",
    "thin packs": """
        change a one && git -C a branch unpushed && git -C a reset -q --hard HEAD~
        seq 5000 >a/small && git -C a add . && git -C a commit -qm add && git -C a push -q
        echo >>a/small && git -C a commit -qam edit
        git -C a push --no-thin --progress 2>&1 | grep -ao 'Total [0-9]* (delta [0-9]*)'
        echo >>a/small && git -C a commit -qam edit
        git -C a push --progress 2>&1 | grep -ao 'Total [0-9]* (delta [0-9]*)'""",
    "new files, and commits on no branch": """
        seq 300000 >a/new.dat && git -C a add . && change a one
        + git -C a push
        change a two && git -C a update-ref refs/aside/x HEAD && git -C a reset -q --hard HEAD~
        + git -C a push origin refs/aside/x""",
    "bitmaps, and a branch that stays behind": """
        git config --global feature.experimental true && git config --global transfer.unpackLimit 1
        git -C a switch -qc behind && head -c 70000 noise | tac >a/big.dat
        git -C a add . && git -C a commit -qm big && git -C a switch -q main
        head -c 70000 noise | tac | head -c 60000 >a/big.dat && git -C a add .
        git -C a commit -qm part && git -C a repack -adbfq
        git -C a push
        change a one && change a two && git -C a repack -adbfq
        + git -C a push
        git -C far.git -c core.bigFileThreshold=1k repack -adbfq
        + git -C b pull
        + git clone "$URL" c""",
    "negotiation": """
        git config --global push.negotiate true && change b other && git -C b push -q
        seq 300000 >a/new.dat && git -C a add . && change a one
        + git -C a push origin main:side
        git -C a fetch --negotiate-only --negotiation-tip=main origin""",
    "a server that rewrites refs": """
        git -C far.git config receive.procReceiveRefs refs/for && change a one
        printf 000dversion=100000014%s001e%s0000 'ok refs/for/main' 'option refname refs/pull/1' >r
        hook proc-receive 'cat ../r; cat >/dev/null'
        + git -C a push origin HEAD:refs/for/main""",
    "nothing in common": """
        git init -q --bare empty.git
        ! git -C a push "${URL%far.git}empty" :""",
    "other services": """
        git archive --remote="$URL" main README | tar t
        git ls-remote --upload-pack='git upload-pack --strict' "$URL"
        ! git ls-remote "$URL.absent" 2>/dev/null
        ! git -C a push "$URL.absent" main 2>/dev/null""",
}

RARER = {
    "following tags",
    "a shallow server",
    "a partial clone pushes without the old version",
    "the server's rules",
    "any expression",
    "replaced objects",
    "negotiation",
    "a server that rewrites refs",
    "nothing in common",
    "linked worktrees and a working server",
}

WITH_SHA256 = ["push and pull", "diverged clones", "shallow", "kept packs"]

SNAPSHOT = r"""
for repository in */; do
  cd "$repository" && git rev-parse 2>/dev/null && {
    git fsck --no-dangling --no-progress && git show-ref --head
    git rev-list --objects --all --missing=print | cut -d' ' -f1 | sort
    cat .git/shallow shallow 2>/dev/null; cksum -- *.bin *.txt 2>/dev/null
  }
  cd ..
done
true
"""


def play(root, prefix, object_format, script):
    """Returns all that could be seen, less docex's own lines and the URL's prefix."""
    box = Sandbox(root)
    box.write("noise", random_bytes(100 * KIB))
    box.env |= {
        "URL": f"{prefix}localhost:{root}/far.git",
        "GIT_SSH_COMMAND": """run() { for last; do :; done; exec sh -c "$last"; }; run""",
        "GIT_SSH_VARIANT": "ssh",
        "GIT_DEFAULT_HASH": object_format,
        "GIT_AUTHOR_DATE": "2020-01-01T00:00:00Z",
        "GIT_COMMITTER_DATE": "2020-01-01T00:00:00Z",
    }
    box.run("bash", "-ec", PRELUDE + SETUP)
    seen = []
    for line in [*map(str.strip, script.strip().splitlines()), SNAPSHOT]:
        done = box.run("bash", "-c", PRELUDE + line.lstrip("!+ "), expect=None)
        text = (done.stdout + done.stderr).decode(errors="replace")
        assert (done.returncode != 0) == line.startswith("!"), f"{line}\n{text}"
        if prefix and line.startswith("+"):
            assert re.search("(?m)^docex: .* travelled as ", text), f"{line}\n{text}"
        text = re.sub("(?m)^docex: .*\n", "", text).replace("docex::", "")
        seen.append(f"$ {line}\n{text.replace(str(root), '')}")
    assert not list((root / "tmp").iterdir())
    return "".join(seen)


def compare(box, object_format, script):
    plain = play(box.root / "plain", "", object_format, script)
    assert play(box.root / "docex", "docex::", object_format, script) == plain


def case(name, slow):
    return pytest.param(name, marks=[pytest.mark.slow] if slow else [])


@pytest.mark.parametrize("name", [case(name, slow=name in RARER) for name in SCENARIOS])
def test_like_git(box, name):
    compare(box, "sha1", SCENARIOS[name])


@pytest.mark.parametrize("name", [case(name, name != "kept packs") for name in WITH_SHA256])
def test_like_git_with_sha256(box, name):
    compare(box, "sha256", SCENARIOS[name])
