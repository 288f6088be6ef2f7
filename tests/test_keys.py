"""A key is declared in one place, and every way in follows from that."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import sirena
from sirena import _core

NEW_KEY = """    colours: int = _input(3, whole(2, 9), "How many colours")\n"""
USE = """
import inspect, json, pathlib, sirena
from sirena.command.arguments import help_text
from sirena.command.main import run_command
from sirena_tui.views.parameters.parameter_form import Form
from sirena.model.options import Options

assert "--colours N" in help_text() and "How many colours" in help_text()
assert inspect.signature(sirena.sirena).parameters["colours"].default == 3
assert sirena.sirena([((1,), (0,), (0,))], colours=4).params["colours"] == 4
pathlib.Path("in").write_text("g*i[{1},{0},{0}]")
pathlib.Path("params").write_text("Colours: 5")
assert run_command(["-p", "params", "in", "five.json", "--format", "json"]) == 0
assert json.load(open("five.json"))["version"] == 3
assert sirena.sols_from_json("five.json").params["colours"] == 5
assert run_command(["five.json", "out", "--colours", "6"]) == 2
assert run_command(["in", "out", "--colours", "1"]) == 2
assert run_command(["in", "three.json", "--format", "json"]) == 0
assert json.load(open("three.json"))["version"] == 1

import asyncio, textual.app
async def form():
    async with textual.app.App().run_test():
        assert Form(Options(colours=7)).controls["colours"].value == "7"
asyncio.run(form())
"""


def test_one_new_line_gives_a_key_its_flag_argument_field_and_stored_form(tmp_path):
    package = shutil.copytree(Path(sirena.__file__).parent, tmp_path / "sirena")
    shutil.copy(_core.__file__, package)
    options = package / "model" / "options.py"
    before, marker, after = options.read_text(encoding="utf-8").partition("\n    @property")
    options.write_text(before + NEW_KEY + marker + after, encoding="utf-8")
    # -S keeps an editable install from choosing the package that is installed.
    path = [tmp_path, Path(__file__).parent.parent, *sys.path]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    subprocess.run([sys.executable, "-S", "-c", USE], cwd=tmp_path, env=environment, check=True)
