"""The manual's examples of the command and the API print what it says they print."""

import doctest
import os
import re
import subprocess
from dataclasses import fields
from pathlib import Path

import pytest

import sirena
from support.command_line import SIRENA

DOCS = Path(__file__).resolve().parent.parent / "docs"


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "command.md",
        "constants.md",
        "diagrams.md",
        "exports.md",
        "formulas.md",
        "input.md",
        "install.md",
        "values.md",
    ],
)
def test_the_shell_examples_hold(page, tmp_path):
    environment = {**os.environ, "PATH": f"{SIRENA.parent}:{os.environ['PATH']}"}
    blocks = "".join(re.findall(r"```console\n(.*?)```", text_of(page), re.DOTALL))
    examples = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", blocks, re.MULTILINE)
    assert examples
    for typed, expected in examples:
        command = typed.replace("./run sirena", "sirena")
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT, text=True
        )
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


def test_the_python_examples_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = doctest.testfile(
        str(DOCS / "api.md"), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    for failed, attempted in (page, doctest.testmod(sirena)):
        assert attempted
        assert not failed


def test_every_public_name_is_in_the_manual():
    names = [*sirena.__all__, *vars(sirena.Reduction), *(f.name for f in fields(sirena.Preview))]
    page = text_of("api.md")
    assert [name for name in names if name[0] != "_" and f"`{name}" not in page] == []
