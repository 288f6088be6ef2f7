import asyncio
import random
import subprocess
import sys
from itertools import product

import pytest

from sirena._core import RationalFunction
from sirena.events import MastersFound, Seeded, SubsystemFound, SubsystemProgress
from sirena.model.family import Family, standard_family
from sirena.model.problem import Problem
from support.reductions import content, d, reduced, sint, summed

SIGNATURES = list(product((0, 1), repeat=2))
GRID = [
    sint(alpha, beta, sigma)
    for alpha in product(range(-3, 6), repeat=3)
    for beta in product(range(5), repeat=3)
    for sigma in SIGNATURES
    if sum(beta) <= 4
]


async def test_known_values():
    boson, fermion = sint("2", "2"), sint("2", "2", "1")
    rules = (await reduced([boson, fermion, sint("111"), sint("211")])).rules
    assert rules[boson] == {sint("1"): 1 - d / 2}
    assert rules[fermion] == {sint("1", "0", "1"): 1 - d / 2}
    assert rules[sint("111")] == {}
    assert rules[sint("211")] == {sint("220"): -1 / ((d - 2) * (d - 5))}


def triangle_identity(alpha, beta, sigma):
    """∂/∂p_1 · p_1, with 2 p_1·(p_1 - p_2) = D_1 - D_2 + D_3 - 2 N_1 N_3."""

    def shifted(alpha_step, beta_step=(0, 0, 0)):
        sums = [
            map(sum, zip(*pair, strict=True)) for pair in [(alpha, alpha_step), (beta, beta_step)]
        ]
        return sint(*sums, sigma)

    a1, _, a3 = alpha
    return [
        (shifted((0, 0, 0)), RationalFunction([-2 * a1 - a3, 1], [1])),
        (shifted((1, 0, 0), (2, 0, 0)), 2 * a1),
        (shifted((-1, 0, 1)), -a3),
        (shifted((0, -1, 1)), a3),
        (shifted((0, 0, 1), (1, 0, 1)), 2 * a3),
    ]


@pytest.mark.parametrize(
    ("alpha", "beta"),
    [((30, 9, 4), (1, 0, 1)), ((12, 11, 13), (2, 5, 3)), ((30, -9, 28), (0, 3, 1))]
    + [(alpha, (1, 2, 1)) for alpha in [(1, 7, 1), (7, 1, 1), (0, 7, 9), (8, 7, -1), (-8, 9, 9)]],
)
async def test_an_ibp_identity_holds_far_beyond_the_solver(alpha, beta):
    identity = triangle_identity(alpha, beta, (0, 1))
    rules = (await reduced([integral for integral, _ in identity])).rules
    assert rules[identity[0][0]]
    assert summed(identity, rules) == {}


@pytest.mark.parametrize(
    ("sig_order", "basis"), [("normal", "lines"), ("inverse", "lines"), ("normal", "powers")]
)
async def test_the_formula_and_the_solver_agree_on_the_grid(sig_order, basis):
    sample = random.Random(sig_order + basis).sample(GRID, 1500)
    sample += [sint([a], [b], [s]) for a in range(-1, 6) for b in range(7) for s in (0, 1)]
    formula = await reduced(sample, sig_order=sig_order, basis=basis)
    solver = await reduced(sample, sig_order=sig_order, basis=basis, method="ibp")
    assert solver.levels and not formula.levels
    assert content(formula) == content(solver)


@pytest.mark.parametrize("seed", range(3))
async def test_both_methods_honour_priority_alike(seed):
    rng = random.Random(seed)
    family = standard_family(2)
    small = [x for x in GRID if x.dimension == 2 and x.level < 7 and not family.is_zero(x)]
    sample, pins = rng.sample(small, 40), rng.sample(small, 6)
    formula = await reduced(sample, pins)
    assert formula.masters[0] in pins
    assert content(formula) == content(await reduced(sample, pins, method="ibp"))


@pytest.mark.parametrize(
    ("settings", "lines", "solved"),
    [
        ({}, None, False),
        ({"rerun": False, "max_r": 1, "max_s": 0}, None, False),
        ({"level": 5}, None, True),
        ({"method": "ibp"}, None, True),
        ({}, ((1, 0), (0, 1), (1, 1)), True),
    ],
)
async def test_the_solver_runs_only_when_forced_or_in_another_family(settings, lines, solved):
    events = []
    problem = Problem((sint("211"),), family=lines and Family(lines))
    result = await reduced(problem, emit=events.append, **settings)
    assert result.rules == {sint("211"): {sint("220"): -1 / ((d - 2) * (d - 5))}}
    assert any(isinstance(event, Seeded) for event in events) == solved


async def test_each_mass_dimension_reports_its_progress_and_masters():
    events = []
    result = await reduced([sint("211"), sint("311", "020"), sint("311")], emit=events.append)
    announced = {event.subsystem for event in events if isinstance(event, SubsystemFound)}
    last = {event.subsystem: event for event in events if isinstance(event, SubsystemProgress)}
    found = [event for event in events if isinstance(event, MastersFound)]
    assert len(announced) == 2
    assert {name: event.stage for name, event in last.items()} == dict.fromkeys(announced, "done")
    assert {master for event in found for master in event.masters} == set(result.masters)


async def test_one_very_large_integral_can_be_cancelled_midway():
    def cancel_midway(event):
        if isinstance(event, SubsystemProgress) and event.fraction > 0:
            fractions.append(event.fraction)
            task.cancel()

    fractions = []
    task = asyncio.create_task(reduced([sint((150, 140, 130))], emit=cancel_midway))
    with pytest.raises(asyncio.CancelledError):
        await task
    assert len(fractions) == 1 and fractions[0] < 1


def test_the_formula_loads_neither_the_solver_nor_flint():
    script = (
        "import asyncio, sys\n"
        "from sirena.model.integral import Integral\n"
        "from sirena.reduction import Options, Problem, run_stages\n"
        "problem = Problem((Integral((2, 1, 1), (), (0, 1)),))\n"
        "assert asyncio.run(run_stages(problem, Options(), None)).masters\n"
        "assert not {'sirena.solver.solver', 'flint', 'sympy'} & set(sys.modules)\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
