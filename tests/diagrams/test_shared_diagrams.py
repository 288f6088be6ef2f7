"""The diagrams of real calculations give the sums that a separate FORM program found."""

import json
import re

import pytest

from sirena.command.arguments import parse_arguments
from sirena.diagrams.problem import problem_from_text
from sirena.model.options import Options
from sirena.reading.options import with_values
from sirena.reading.problem import parse_problem
from support.diagrams import in_masters, problem


def read(shared, name, suffix=".txt", **keys):
    folder = shared / "integrands"
    flags = parse_arguments(json.loads((folder / "flags.json").read_text())[name].split()).values
    options = with_values(Options(), **flags | keys)
    return problem_from_text((folder / (name + suffix)).read_text(), name, options)


def expected(shared, name, square="Dot[k, k]"):
    text = (shared / "integrands" / f"{name}.expected").read_text()
    return problem(re.sub(r"\bkk\b", square, text))


async def assert_same_sums(found, wanted):
    sums = await in_masters(found, wanted)
    half = len(sums) // 2
    assert sums[:half] == sums[half:]
    assert any(sums)


@pytest.mark.parametrize(
    "name",
    [
        "edge_cases",
        "on_free_energy",
        "on_free_energy_4loop",
        "on_self_energy",
        "on_self_energy_soft_mass",
        "qed_self_energy_00",
        "qcd_free_energy",
        "ym_self_energy_00_3loop",
    ],
)
async def test_diagrams_give_their_expected_sums(shared, name):
    found = read(shared, name)
    assert not found.warnings
    await assert_same_sums(found, expected(shared, name))


@pytest.mark.parametrize(
    ("suffix", "square"),
    [(".feyncalc.m", "SPD[k, k]"), (".internal.m", "Pair[Momentum[k, D], Momentum[k, D]]")],
)
async def test_both_of_feyncalcs_forms_give_the_same(shared, suffix, square):
    name = "qed_self_energy_00"
    found = read(shared, name, suffix, metric="minkowski", propagator=None)
    assert not found.warnings
    await assert_same_sums(found, expected(shared, name, f"(-{square})"))


async def test_open_indices_project_on_the_transverse_part(shared):
    text = (shared / "integrands" / "qed_self_energy_open.txt").read_text()
    text = text.replace("=", "= (d_(mu,nu) - u(mu)*u(nu))/(d - 1)*(").replace(";", ");")
    found = problem(text, taylor="Pi1:4,Pi2:2")
    await assert_same_sums(found, expected(shared, "qed_self_energy_open"))


def test_only_the_diagrams_that_need_it_get_the_non_planar_family(shared):
    hard = parse_problem((shared / "hard" / "qed_free_energy_4loop.txt").read_text())
    assert read(shared, "qed_free_energy_4loop").family == hard.family is not None
    assert read(shared, "on_free_energy_4loop").family is None
