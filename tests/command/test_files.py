import os
import re
from pathlib import Path

import pytest

from sirena.diagrams.problem import problem_from_text
from sirena.examples import EXAMPLES
from sirena.model.options import Options
from sirena.runs.store import list_runs
from support.command_line import TEXTS, run_process


def test_every_saved_form_gives_the_same_bytes(sirena, shared, check):
    clean = shared / "forms" / "clean.txt"
    assert sirena(clean, "clean.m") == (0, "", "")
    check("clean.m", clean)
    paths = sorted((shared / "forms" / "same").iterdir())
    assert paths
    for path in paths:
        assert sirena(path, "out.m").status == 0, path
        assert Path("out.m").read_bytes() == Path("clean.m").read_bytes(), path


def test_every_bad_form_is_refused_with_its_place(sirena, shared):
    paths = sorted((shared / "forms" / "refused").iterdir())
    assert paths
    for path in paths:
        status, _, err = sirena(path, "out.m")
        assert status == 2
        assert re.fullmatch(rf"sirena: error: {re.escape(str(path))}:\d+:\d+: .{{10,}}\n", err)
    assert not Path("out.m").exists()
    assert list_runs() == []


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_reads_with_no_warning_and_no_duplicate(example):
    problem = problem_from_text(example.text, example.name, Options())
    assert problem.warnings == ()
    by_sum = sum(len(dict(terms)) for terms in problem.terms_by_sum().values())
    assert (by_sum or len(set(problem.integrals))) == len(problem.integrals)


@pytest.mark.parametrize("name", ["one-loop", "two-loop", "three-loop", "chosen-masters"])
def test_the_checker_accepts_an_example(sirena, check, name):
    assert sirena(f"{name}.txt", "out.m") == (0, "", "")
    check("out.m", f"{name}.txt")


@pytest.mark.parametrize("format", ["plain", "wolfram", "form", "latex", "json"])
def test_a_json_result_converts_to_what_a_run_writes(sirena, format):
    options = ["--even-odd", "--sig-order", "inverse"]
    sirena("expression.txt", "stored.json", "--format", "json", *options)
    sirena("expression.txt", "direct", "--format", format, "--expand", "0", *options)
    assert sirena("stored.json", "converted", "--format", format, "--expand", "0") == (0, "", "")
    assert Path("converted").read_text() == Path("direct").read_text()
    assert len(list_runs()) == 2


def test_a_conversion_refuses_an_option_that_it_cannot_honour(sirena):
    sirena("two-loop.txt", "stored.json", "--format", "json")
    status, _, err = sirena("stored.json", "out", "--basis", "finite")
    assert status == 2
    assert "For basis = finite, reduce its input again" in err


def test_the_command_works_in_a_pipe(sirena):
    assert run_process("-", "-", input=TEXTS["two-loop"]) == sirena("two-loop.txt", "-")


@pytest.mark.parametrize("role", ["INPUT", "PARAMS"])
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_output_may_not_be_a_file_that_is_read(sirena, role, link):
    Path("params.txt").write_text("max_r = 8")
    victim = Path("two-loop.txt" if role == "INPUT" else "params.txt")
    before, output = victim.read_text(), f"./{victim}"
    if link:
        link(victim, output := "alias")
    status, _, err = sirena("-p", "params.txt", "two-loop.txt", output)
    assert status == 2
    assert f"is the same file as {role}" in err
    assert victim.read_text() == before


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("absent/out.m", "its folder does not exist"),
        (".", "it is a folder"),
        ("new/", "it is a folder"),
        ("two-loop.txt/out.m", "not a folder"),
        ("", "not a file name"),
        ("x" * 300, "too long"),
    ],
)
def test_an_unwritable_output_is_found_before_a_run_starts(sirena, output, cause):
    status, _, err = sirena("large-fermionic.txt", output)
    assert status == 1
    assert cause in err
    assert list_runs() == []


def test_control_characters_in_names_stay_text(sirena):
    name = os.fsdecode(b"\x1b]0;[red]\x07\n\xff\xc2\x9b.txt")
    shown = r"\x1b]0;[red]\x07\n\xff\x9b.txt"
    assert f"{shown}: cannot be read" in sirena(name, "out").err
    Path(name).write_text(TEXTS["two-loop"])
    status, out, _ = sirena("-v", name, f"{name}.m")
    assert status == 0
    assert f"from {shown}\n" in out
    assert f"written to {shown}.m\n" in out


@pytest.mark.parametrize("asked", [["--no-even-odd"], ["--basis", "lines"], ["-p", "params"]])
def test_a_conversion_refuses_a_default_that_the_result_does_not_have(sirena, asked):
    Path("params").write_text("even_odd = False")
    sirena("two-loop.txt", "stored.json", "--format", "json", "--even-odd", "--basis", "powers")
    status, _, err = sirena("stored.json", "out", *asked)
    assert status == 2
    assert "reduce its input again" in err
    assert not Path("out").exists()


def test_a_parameter_file_changes_only_its_own_keys_of_a_resumed_run(sirena):
    Path("params").write_text("max_memory = 2G")
    sirena("two-loop.txt", "first", "--even-odd", "--format", "form")
    (run,) = list_runs()
    assert sirena("--resume", run.id, "second", "-p", "params") == (0, "", "")
    assert Path("second").read_text() == Path("first").read_text()
    assert len(list_runs()) == 1
