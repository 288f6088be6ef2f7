import asyncio
import inspect
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import psutil
import pytest
import sympy

import sirena as package
from sirena import (
    InputError,
    SirenaWarning,
    params_from_txt,
    sints_from_txt,
    sints_to_txt,
    sirena,
)
from sirena.command.main import run_command
from sirena.model.options import Options
from support.command_line import PATIENCE, TEXTS, wait_until

d, g = sympy.symbols("d g")
SUNSET = ((1, 1, 1), (0, 0), (0, 0))
DOTTED = ((2, 1, 1), (0, 0), (0, 0))
PRODUCT = ((2, 2, 0), (0, 0), (0, 0))
KNOWN = {PRODUCT: -1 / ((d - 2) * (d - 5))}


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return [(each.name, each.default) for each in parameters if each.kind != each.KEYWORD_ONLY]


def test_the_signatures_are_the_papers():
    assert defaults(sirena)[1:] == [
        ("max_r", 6),
        ("max_s", 6),
        ("alpha_ini", 0),
        ("sig_order", "normal"),
        ("rerun", True),
        ("n_cpus", ("auto", "auto")),
        ("basis_sints", None),
    ]
    assert [name for name, _ in defaults(sints_to_txt)][:3] == ["sints", "sols", "file"]
    assert defaults(sints_to_txt)[3:] == [("coeffs_in", None), ("to_wolfram", False)]


def test_every_option_is_an_argument_with_the_same_default():
    parameters = inspect.signature(sirena).parameters
    for field in fields(Options):
        assert parameters[field.name].default == field.default


def test_the_package_offers_just_what_it_lists():
    assert all(getattr(package, name).__name__ == name for name in package.__all__)
    assert not hasattr(package, "Workspace")


def test_the_result_is_a_list_of_dicts_in_input_order():
    sols = sirena([DOTTED, SUNSET, PRODUCT, DOTTED])
    assert isinstance(sols, list)
    assert sols == [KNOWN, {}, {PRODUCT: 1}, KNOWN]
    assert all(isinstance(value, sympy.Expr) for rule in sols for value in rule.values())
    assert repr(sols[-1]) == "{((2, 2, 0), (0, 0), (0, 0)): -1/((d - 5)*(d - 2))}"


@pytest.mark.parametrize(
    "key",
    [DOTTED, [[2, 1, 1], [0, 0], [0, 0]], ((2, 1, 1), (0, 0, 0), (0, 0)), "i[{2,1,1},{0,0},{0,0}]"],
)
def test_the_result_is_indexed_by_an_integral_in_any_spelling(key):
    sols = sirena([SUNSET, DOTTED])
    assert sols[key] is sols[1]
    assert DOTTED in sols
    assert PRODUCT not in sols
    with pytest.raises(KeyError):
        sols[PRODUCT]


def test_the_papers_pipeline_writes_what_the_command_writes(tmp_path):
    source, params, ours, theirs = (tmp_path / name for name in "abcd")
    source.write_text(TEXTS["chosen-masters"])
    params.write_text('sig_order = "inverse"\nn_cpus = ["auto", 1]')
    sints, coeffs, priority = sints_from_txt(source)
    values = params_from_txt(params)
    assert (values["n_cpus"], values["max_r"], coeffs[0]) == (["auto", 1], 6, g**6 * (d - 1) / 4)
    sols = sirena(sints, basis_sints=priority, **values)
    sints_to_txt(sints, sols, ours, coeffs_in=coeffs, to_wolfram=values["to_wolfram"])
    assert run_command(["-p", str(params), str(source), str(theirs)]) == 0
    assert ours.read_text() == theirs.read_text()
    assert sols.masters[:2] == priority


def test_a_file_with_no_coefficients_gives_none_and_an_empty_priority(tmp_path):
    (tmp_path / "in").write_text(f"sints_in = [{DOTTED}]")
    assert sints_from_txt(tmp_path / "in") == ((DOTTED,), None, [])


def test_a_whole_sum_is_an_input():
    sols = sirena("g^2*(d-2)*i[{2,1,1},{0,0},{0,0}] + Pi*i[{1,1,1},{0,0},{0,0}]")
    assert sols.sints == [DOTTED, SUNSET]
    assert sols.combined == {PRODUCT: -(g**2) / (d - 5)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sints": []}, "no integrals"),
        ({"sints": [((1, 1), (0,), (0,))]}, r"sints\[0\]"),
        ({"sints": [DOTTED], "basis": "small"}, "basis must be"),
        ({"sints": [DOTTED], "coeffs_in": [1, 2]}, "2 coefficients for 1 integral"),
        ({"sints": [DOTTED], "coeffs_in": ["__import__('os')"]}, r"coeffs_in\[0\]"),
        ({"sints": [DOTTED], "family": [(1, 0), (0, 1)]}, "family"),
        ({"sints": __file__}, "sints_from_txt"),
    ],
)
def test_bad_arguments_raise_input_errors(arguments, cause):
    with pytest.raises(InputError, match=cause):
        sirena(**arguments)


def test_a_warning_points_at_the_caller():
    with pytest.warns(SirenaWarning, match="zero") as caught:
        sols = sirena([DOTTED], basis_sints=[((3, 1, 0), (1, 0), (0, 0))])
    assert [warning.filename for warning in caught] == [__file__]
    assert sols.warnings == [str(caught[0].message)]


def test_integrals_from_a_file_keep_their_family(tmp_path):
    """With P1 + P2 as the third line, the mixed numerator changes sign."""
    mixed = ((2, 2, 1), (1, 1), (0, 0))
    (tmp_path / "own").write_text(f"family = [P1, P2, P1 + P2]\nsints_in = [{mixed}, {DOTTED}]")
    (tmp_path / "standard").write_text(f"sints_in = [{mixed}]")
    own, standard = (sints_from_txt(tmp_path / name)[0] for name in ("own", "standard"))
    opposite = {master: -value for master, value in sirena(standard)[0].items()}
    assert opposite
    assert sirena(list(own[:1]))[0] == opposite
    assert sirena([mixed], family=[(1, 0), (0, 1), (1, 1)])[0] == opposite
    with pytest.raises(InputError, match="different families"):
        sirena(own + standard)


def test_a_result_survives_a_trip_to_another_process():
    sols = sirena([SUNSET, DOTTED], coeffs_in=[1, g])
    sols[0][PRODUCT] = g
    sols.reverse()
    copy = pickle.loads(pickle.dumps(sols))
    assert (copy, copy[DOTTED], copy.render()) == (sols, KNOWN, sols.render())


async def test_it_works_inside_a_running_event_loop():
    assert asyncio.get_running_loop()
    assert sirena([DOTTED], method="ibp") == [KNOWN]


def test_it_works_from_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: sirena([DOTTED], method="ibp"), range(3))) == [[KNOWN]] * 3


def test_a_script_needs_no_main_guard_and_ctrl_c_leaves_nothing_behind(tmp_path):
    script, scratch = tmp_path / "script.py", tmp_path / "scratch"
    scratch.mkdir()
    script.write_text(f"""
import psutil, signal
from sirena import sirena
from sirena.execution import local
local.LARGE_TASK = 0  # So that workers start.
signal.signal(signal.SIGINT, signal.default_int_handler)
print("once")
try:
    sirena({TEXTS["large-fermionic"]!r})
except KeyboardInterrupt:
    print(psutil.Process().children(), sirena([{DOTTED}]))
""")
    environment = {**os.environ, "TMPDIR": str(scratch)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script], env=environment, text=True, **pipes) as process:
        try:
            wait_until(psutil.Process(process.pid).children)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=PATIENCE) == (f"once\n[] {[KNOWN]}\n", "")
        finally:
            process.kill()
    assert list(scratch.iterdir()) == []
