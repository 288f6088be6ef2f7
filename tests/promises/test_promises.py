"""Programs written against a release keep working, and what it stored still opens.

Each folder here was written by the release that it is named for, and must never be renewed. For a
new release, add one: tests/support/interface.py prints its interface.json.
Checkpoints are left out, since a later release may ignore them.
"""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import sirena
from sirena.model.options import Options
from sirena.runs.state import RunState
from sirena.runs.store import list_runs
from sirena_tui.state.drafts import list_drafts
from sirena_tui.state.input_document import Document
from sirena_tui.themes import Appearance
from support.command_line import SIRENA
from support.interface import interface

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))


def stored(pattern):
    found = sorted(path for release in RELEASES for path in release.glob(pattern))
    assert found
    return found


def name_of(path):
    return str(path.relative_to(HERE))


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
    return kept and all(
        each in before or each[2] is not None or each[1] == "VAR_KEYWORD" for each in now
    )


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


def corrected(export):
    """The releases' plain exports had two spellings that sympify cannot load."""
    text = export.read_text(encoding="utf-8")
    if export.suffix != ".plain":
        return text
    text = re.sub(r"zeta\((-?\d+), derivative=1\)", r"Subs(Derivative(zeta(s), s), s, \1)", text)
    text = re.sub(
        r"zeta\((-?\d+), derivative=(\d)\)", r"Subs(Derivative(zeta(s), (s, \2)), s, \1)", text
    )
    return re.sub(r"\bN\b", 'Symbol("N")', text)


@pytest.mark.parametrize("export", stored("result.*"), ids=name_of)
def test_the_releases_json_result_opens_whole(export):
    result = sirena.sols_from_json(export.with_suffix(".json"))
    assert result.render(export.suffix[1:]) == corrected(export)


def resumed(folder, state):
    """What the command writes for a copy of this run."""
    shutil.copytree(folder, state / "sirena-tui" / "runs" / "old")
    return subprocess.check_output([SIRENA, "--resume", "old", "-"], text=True)


def test_the_releases_run_folder_opens_whole(release, private_state):
    written = resumed(release / "run", private_state)
    assert written == (release / "result.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("folder", stored("stopped-run"), ids=name_of)
def test_a_run_that_the_release_stopped_ends_as_it_would_have(folder, private_state):
    expected = corrected(folder.with_suffix(".plain"))
    assert resumed(folder, private_state) == expected


@pytest.mark.parametrize("log", stored("*/events.jsonl"), ids=name_of)
def test_every_event_of_the_releases_runs_is_read(log, private_state):
    shutil.copytree(log.parent, private_state / "sirena-tui" / "runs" / "old")
    (run,) = list_runs()
    events, state = run.events().read(), RunState()
    assert len(events) == len(log.read_bytes().splitlines()) - 1
    state.apply_all(events)
    assert state.ended.outcome == json.loads((log.parent / "status.json").read_text())["state"]


def test_the_drafts_and_the_appearance_of_53b63aa_open_whole(private_state):
    shutil.copytree(HERE / "53b63aa" / "app", private_state / "sirena-tui" / "app")
    untitled, named = list_drafts()
    assert untitled.document == Document(text="i[{1},{0},{1}]", id="f5e4d3c2b1a0")
    assert untitled.options is None
    assert named.document == Document(
        name="mass.txt",
        text="λ^2*i[{2,1,1},{0,0},{1,1}] +\n",
        saved_text="i[{1},{0},{0}]\n",
        path=Path("thesis/mass.txt"),
        id="0a1b2c3d4e5f",
        origins=("20261225-033926-8ec5a6",),
    )
    assert named.options == Options(
        max_r=8,
        n_cpus=("auto", 2),
        basis="finite",
        even_odd=True,
        max_memory=4 << 30,
        digits=12,
        define=("D=d+1",),
    )
    assert Appearance.remembered() == Appearance(dark=False, few_colours=True)
