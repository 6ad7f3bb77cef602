"""The manual pages and the completion, which the programs make from their tables of commands."""

import re

import pytest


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
