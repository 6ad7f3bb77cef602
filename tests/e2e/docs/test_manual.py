"""The manual pages and the completion, which the programs make from their tables of commands."""

import re

import pytest

from tests.support.sandbox import PROJECT


def listed(box, *words):
    """The commands and the long options in a help text."""
    text = box.run(*words, "-h").stdout.decode()
    commands = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.MULTILINE)
    return (
        re.findall(r"^  (\S+)", commands[1], re.MULTILINE) if commands else [],
        re.findall(r"^  (?:-\w,)?(--[\w-]+)", text, re.MULTILINE),
    )


def offered(box, program, line):
    """What the completion offers at the end of `line`."""
    box.write("completion", box.run(program, "--generate-completion").stdout)
    script = (
        'source ./completion; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
        f'_{program.replace("-", "_")}; echo "${{COMPREPLY[*]}}"'
    )
    return box.run("bash", "-c", script, "bash", *line.split(" ")).stdout.decode().split()


@pytest.mark.parametrize("program", ["docex", "git-docex"])
def test_the_manual_and_the_completion_hold_all_that_the_help_lists(box, program):
    typed = program.replace("-", " ")
    box.write("page.1", box.run(program, "--generate-manual").stdout)
    shown = box.run("groff", "-man", "-Tutf8", "-P-cbou", "-ww", "page.1")
    assert shown.stderr == b""
    commands, _ = listed(box, program)
    assert len(commands) > 3 and offered(box, program, f"{typed} ") == commands
    sections = dict(re.findall(r"^   (\S.*)\n((?:(?: {4}.*)?\n)+)", shown.stdout.decode(), re.M))
    for command in commands:
        _, options = listed(box, program, command)
        assert offered(box, program, f"{typed} {command} --") == options
        assert all(option in sections[f"{typed} {command}"] for option in options[1:])


def test_an_argument_is_left_to_the_shells_file_names(box):
    assert offered(box, "docex", "docex apply $(false) su") == []


# zsh completes only at a terminal, so this types the line and a tab into one, and runs the result.
TYPE_INTO_ZSH = r"""
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell 'fpath=($PWD/zsh $fpath); autoload compinit; compinit -uD; print $((6 * 7))ready'
zpty -r shell screen '*42ready*'
zpty -w shell "$1"$'\t\C-aprint >typed \C-e; exit'
while zpty -r shell screen; do :; done
cat typed
"""
COMPLETED = {
    "docex summarize --ag": "--against",
    "git docex unt": "untrack",
    "git docex lfs ena": "enable",
    "git docex track --file": "--filename",
    "docex apply som": "something.dx",
}


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_shells_complete_commands_options_and_files(box, shell):
    box.write("something.dx", b"")
    for program in ("docex", "git-docex"):
        name = f"zsh/_{program}" if shell == "zsh" else f"share/fish/completions/{program}.fish"
        box.write(name, box.run(program, f"--generate-{shell}-completion").stdout)
    for line, word in COMPLETED.items():
        if shell == "zsh":
            done = box.run("timeout", "60", "zsh", "-fc", TYPE_INTO_ZSH, "zsh", line)
            assert done.stdout.decode().split()[-1] == word
        else:
            script = "set -p fish_complete_path share/fish/completions; source $argv[1];"
            script += "complete -C $argv[2]"
            done = box.run("fish", "-c", script, PROJECT / "plugin/cli/git-docex.fish", line)
            assert re.findall(r"^\S+", done.stdout.decode(), re.M)[0] == word and not done.stderr
