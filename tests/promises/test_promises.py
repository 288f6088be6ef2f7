"""Programs written against a release keep working, and what it stored still opens.

Each folder here was written by the release that it is named for, and must never be renewed. For a
new release, add one: tests/support/interface.py prints its interface.json.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import sirena
from support.command_line import SIRENA
from support.interface import interface

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/interface.json")]
FORMATS = ["wolfram", "plain", "latex", "json"]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def broken(old, new):
    """What the interface `new` no longer offers to a program written against `old`."""
    for group in ("bases", "flags"):
        for name, entries in old[group].items():
            yield from set(entries) - set(new[group].get(name, ()))
    yield from (key for key, default in old["keys"].items() if new["keys"].get(key) != default)
    for name, before in old["calls"].items():
        if name not in new["calls"] or not still_accepts(before, new["calls"][name]):
            yield name


def still_accepts(before, now):
    if before is None or now is None:
        return before == now
    positional = [each for each in before if each[1] != "KEYWORD_ONLY"]
    kept = now[: len(positional)] == positional and all(each in now for each in before)
    return kept and all(each in before or each[2] is not None for each in now)


def test_the_releases_names_signatures_flags_and_keys_remain(release):
    assert list(broken(json.loads((release / "interface.json").read_text()), interface())) == []


def test_a_broken_interface_is_noticed():
    text = (RELEASES[0] / "interface.json").read_text()
    old, new = json.loads(text), json.loads(text)
    del new["calls"]["Reduction.masters"]
    new["calls"]["sirena"].insert(1, ["first", "POSITIONAL_OR_KEYWORD", "0"])
    new["calls"]["sols_from_json"].append(["required", "KEYWORD_ONLY", None])
    new["flags"]["sirena"].remove("--level")
    new["keys"]["max_r"] = "7"
    expected = {"Reduction.masters", "sirena", "sols_from_json", "--level", "max_r"}
    assert set(broken(old, new)) == expected


@pytest.mark.parametrize("format", FORMATS)
def test_the_releases_json_result_opens_whole(release, format):
    stored = sirena.sols_from_json(release / "result.json")
    assert stored.render(format) == (release / f"result.{format}").read_text(encoding="utf-8")


def test_the_releases_run_folder_opens_whole(release, private_state):
    shutil.copytree(release / "run", private_state / "sirena-tui" / "runs" / "old")
    written = subprocess.check_output([SIRENA, "--resume", "old", "-"], text=True)
    assert written == (release / "result.json").read_text(encoding="utf-8")
