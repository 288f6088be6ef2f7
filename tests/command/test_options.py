import json
import re
from dataclasses import fields
from pathlib import Path

import pytest

from sirena.command import demo
from sirena.command.arguments import parse_arguments
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.runs.store import list_runs
from support.command_line import TEXTS

EVERY_OPTION = {
    "max_r": ("7", 7),
    "max_s": ("4", 4),
    "alpha_ini": ("-2", -2),
    "sig_order": ("inverse", "inverse"),
    "rerun": ("False", False),
    "n_cpus": ("auto,1", ("auto", 1)),
    "to_wolfram": ("False", False),
    "basis": ("powers", "powers"),
    "level": ("5", 5),
    "method": ("ibp", "ibp"),
    "even_odd": ("True", True),
    "expand": ("1", 1),
    "format": ("latex", "latex"),
    "cores": ("1", 1),
    "max_memory": ("2G", 2 << 30),
    "digits": ("5", 5),
    "define": ("D=d+1", ("D=d+1",)),
    "work_dir": ("scratch", "scratch"),
    "rules": ("False", False),
    "bosonic": ("p1,p2", ("p1", "p2")),
    "fermionic": ("q", ("q",)),
    "metric": ("euclidean", "euclidean"),
    "propagator": ("prop", "prop"),
    "external": ("k", ("k",)),
    "soft": ("k,m2:2", ("k", "m2:2")),
    "taylor": ("2", ("2",)),
    "bath": ("u", "u"),
    "loops": ("lower", ("lower",)),
    "unreduced": ("False", False),
    "substitute": ("g->2*g", ("g->2*g",)),
    "truncate": ("g^2", ("g^2",)),
    "sums": ("combined", ("combined",)),
    "temperature": ("T", "T"),
    "scale": ("mu", "mu"),
    "exact": ("True", True),
    "confirm": ("True", True),
    "layout": ("paper", "paper"),
    "logarithm": ("Lb", "Lb"),
    "own_series": ("None", None),
}


def test_each_option_has_one_name_as_a_flag_and_as_a_key(sirena):
    assert {*EVERY_OPTION, "scheduler"} == {field.name for field in fields(Options)}
    texts = {name: text for name, (text, _) in EVERY_OPTION.items()}
    Path("params.txt").write_text("".join(f"{name} = {text}\n" for name, text in texts.items()))
    spellings = [
        ["-p", "params.txt"],
        [f"--{name}={text}" for name, text in texts.items()],
        [word for name, text in texts.items() for word in (f"--{name.replace('_', '-')}", text)],
    ]
    Path("sum.txt").write_text("g*i[{1},{0},{0}]")
    for words in spellings:
        assert sirena(*words, "sum.txt", "out").status == 0
    expected = Options(**{name: value for name, (_, value) in EVERY_OPTION.items()})
    assert [run.options for run in list_runs()] == [expected] * 3
    assert parse_arguments(["--scheduler", "tcp://a:1"]).values == {"scheduler": "tcp://a:1"}


@pytest.mark.parametrize(
    ("params", "flags", "opening"),
    [
        ("max_r = 8", [], "sintsOut = {"),
        ("to_wolfram = False", [], "sints_out = ["),
        ("to_wolfram = False", ["--format", "wolfram"], "sintsOut = {"),
        ("to_wolfram = True", ["--format", "plain"], "sints_out = ["),
        ("format = latex", ["--no-to-wolfram"], "sints_out = ["),
    ],
)
def test_flags_override_the_file_and_defaults_fill_the_rest(sirena, params, flags, opening):
    Path("params.txt").write_text(params)
    assert sirena("two-loop.txt", "-p", "params.txt", "out.txt", *flags) == (0, "", "")
    assert opening in Path("out.txt").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "INPUT and OUTPUT are missing"),
        (["two-loop.txt"], "OUTPUT is missing"),
        (["two-loop.txt", "out", "more"], "more is a third path"),
        (["--bassis", "lines", "two-loop.txt", "out"], "the nearest is --basis"),
        (["--even", "two-loop.txt", "out"], "the nearest is --even-odd"),
        (["--basis", "small", "two-loop.txt", "out"], "--basis: basis must be"),
        (["two-loop.txt", "out", "--level"], "--level: expected one argument"),
        (["--level", "2", "three-loop.txt", "out"], "level"),
        (["absent.txt", "out"], "absent.txt: cannot be read"),
        (["-p", "absent.txt", "two-loop.txt", "out"], "absent.txt: cannot be read"),
        (["--example", "six-loop"], "Choose from one-loop, two-loop"),
        (["--resume", "absent"], "neither a file nor a run"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(sirena, words, cause):
    status, out, err = sirena(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not Path("out").exists()


def test_a_path_after_two_dashes_is_not_a_flag(sirena):
    assert sirena("two-loop.txt", "--", "--max_r").status == 0
    assert Path("--max_r").exists()


def test_help_names_every_flag(sirena):
    status, out, _ = sirena("-h")
    flags = {f"--{field.name.replace('_', '-')}" for field in fields(Options)}
    assert status == 0
    assert flags | {"--params", "--demo", "--resume"} <= set(re.findall(r"--[a-z-]+", out))


def test_version_and_examples_are_printed(sirena):
    assert re.fullmatch(r"sirena-tui \d+\.\d+\S*\n", sirena("--version").out)
    assert sirena("--example", "two-loop") == (0, TEXTS["two-loop"], "")


def test_verbosity_adds_rounds_and_then_subsystems(sirena):
    brief, full = (sirena(flag, "three-loop.txt", "out").out for flag in ("-v", "-vv"))
    for text in (brief, full):
        assert re.search(r"3 loops, dimension 2, round 1: level \d+, [\d,]+ seeds", text)
        assert "master I_220011;110^11" in text
    assert "subsystem" in full
    assert "subsystem" not in brief


def test_standard_output_holds_the_result_alone(sirena):
    _, out, err = sirena("-v", "--format", "json", "two-loop.txt", "-")
    assert json.loads(out)
    assert "8 integrals in terms of 5 masters" in err


def test_warnings_go_to_standard_error_once(sirena):
    Path("in.txt").write_text(TEXTS["two-loop"] + "priority = [((1,1,1),(1,0),(0,0))]")
    status, out, err = sirena("in.txt", "out")
    assert (status, out, err.count("\n")) == (0, "", 1)
    assert re.match("sirena: warning: .*zero", err)


def test_a_suffix_does_not_choose_the_format_and_says_so(sirena):
    assert "add --format json" in sirena("two-loop.txt", "out.json").err
    assert "sintsOut" in Path("out.json").read_text()


def test_the_demo_finds_the_known_reductions_and_leaves_no_file(sirena, folder):
    before = set(folder.iterdir())
    status, out, err = sirena("--demo")
    assert (status, err) == (0, "")
    assert "(8/(d - 3)^2) I_220011;101^110" in out
    assert set(folder.iterdir()) == before
    assert list_runs() == []


def test_the_demo_fails_on_a_wrong_reduction(sirena, monkeypatch):
    wrong = {Integral((2,), (2,), (0,)): {Integral((1,), (0,), (0,)): "1 + d/2"}}
    monkeypatch.setattr(demo, "KNOWN", wrong)
    status, _, err = sirena("--demo")
    assert status == 1
    assert "I_2^2 is not the known one" in err
