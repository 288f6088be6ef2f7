"""Diagrams through the stage, the API, the exports and the app."""

import asyncio
import shutil
import subprocess
from pathlib import Path
from unittest.mock import Mock

import pytest
import sympy

import sirena
from sirena import _core
from sirena.diagrams import expansion
from sirena.events import SubsystemProgress
from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.reading.options import with_values
from sirena.reading.problem import parse_problem
from sirena.reduction import Text, find_sums
from support.app_driving import using
from support.diagrams import DECLARED, in_masters, problem

OPEN = "F = prop(p1)*prop(p1 + k)*(p1(mu)*p1(nu) + k(mu)*k(nu)/k.k*p1.p1);"
KEYS = {"metric": "euclidean", "propagator": "prop", "bosonic": ["p1"], "external": "k"}
KEYS |= {"soft": {"k": 1}, "taylor": 2}
MANY = " + ".join(f"g^{n}*prop(p1 + k)^{n}*prop(q1)*prop(p1 - q1)*p1.k" for n in range(1, 9))
needs_form = pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")


async def expanded(folder, emit):
    options = with_values(Options(), **DECLARED, soft="k", taylor=4)
    async with open_executor(options, folder, emit, in_process=True) as executor:
        found, _ = await find_sums(Text(MANY, "in"), options, executor, emit)
        return found


async def test_the_stage_has_tasks_progress_and_checkpoints(tmp_path, monkeypatch):
    whole = problem(MANY, taylor=4)
    monkeypatch.setattr(expansion, "_CHEAPEST_TASK", 1)
    monkeypatch.setattr(_core, "expand_diagrams", core := Mock(wraps=_core.expand_diagrams))
    events = []
    assert await expanded(tmp_path, events.append) == whole
    assert (tasks := core.call_count) >= 8
    assert await expanded(tmp_path, events.append) == whole
    assert core.call_count == tasks
    stages = [x.stage for x in events if isinstance(x, SubsystemProgress)]
    assert stages[-2:] == ["expansion", "done"]


def test_a_chemical_potential_gives_the_known_value():
    found = sirena.sirena(
        "FAD[q + mu*u]", metric="minkowski", fermionic="q", bath="u", soft="mu", taylor=2
    )
    (value,) = found.series(0).sums.values()
    T, mu = sympy.symbols("T mu")
    value = value.removeO().subs({x: sympy.Symbol(x.name) for x in value.free_symbols})
    assert sympy.expand(value - sympy.I * (T**2 / 24 + mu**2 / (8 * sympy.pi**2))) == 0


@pytest.mark.parametrize("format", ["wolfram", "plain"])
async def test_unreduced_sums_are_an_input_again(format, tmp_path):
    text = "A = g*prop(p1)^2*prop(q1)*prop(p1 + q1)*p1.q1; B = prop(q1)^2*q1(0)^2 + 1/d;"
    found = await asyncio.to_thread(sirena.sirena, text, **DECLARED, loops="lower", unreduced=True)
    found.export(tmp_path / "out", format=format)
    again = parse_problem((tmp_path / "out").read_text())
    assert again.terms_by_sum() == problem(text, loops="lower").terms_by_sum()


@needs_form
def test_form_loads_the_vectors_and_indices_of_an_export(tmp_path):
    sirena.sirena(OPEN, **KEYS).export(tmp_path / "out.h", format="form")
    (tmp_path / "use.frm").write_text(
        "#-\nOff Statistics;\n#include out.h\n#call combined\nMultiply k(mu)*k(nu);\n"
        "id k(0) = 0;\nid k.k = [k.k];\n#call simplify\nPrint;\n.end\n"
    )
    printed = subprocess.check_output(["form", "-q", "use.frm"], cwd=tmp_path, text=True)
    assert "mu" not in printed
    assert "i(1,0,0)*rat(3*[k.k],2)" in "".join(printed.split())


@needs_form
@pytest.mark.parametrize("name", ["qed_self_energy_00", "on_self_energy_soft_mass"])
async def test_the_same_steps_in_form_give_the_same_sums(name, shared, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    from form_peer import as_input, write_job

    # These orders are higher than those of the expected sums.
    text, orders = (shared / "integrands" / f"{name}.txt").read_text(), {"Pi1": 8, "Pi2": 4}
    command = ["form", *write_job(tmp_path, text, orders)]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    theirs = problem(as_input(printed, tmp_path).replace("kk", "k.k"))
    sums = await in_masters(problem(text, taylor=orders), theirs)
    assert sums[:2] == sums[2:]
    assert all(sums)


async def test_the_app_says_what_is_lacking_and_offers_the_momenta(tmp_path):
    (tmp_path / "pi.txt").write_text("Pi = prop(q)*prop(q + k)*q.k;\n")
    async with using(tmp_path / "pi.txt", size=(120, 35)) as user:
        await user.see("lacks", "metric;", "m Momenta")
        await user.press("m")
        await user.see("Declare the momenta", "○ fermionic")
        await user.press("right", "down", "left", "left", "down", "right", "right", "down", "down")
        await user.press("k", "down", "2", "enter")
        await user.see("ready: r runs it")
        assert user.app.workspace.next_run.options == Options(
            metric="euclidean",
            propagator="prop",
            fermionic=("q",),
            external=("k",),
            soft=("k",),
            taylor=("2",),
        )
