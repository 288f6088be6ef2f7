"""Default options seed less than `level` does, and must give the same rules."""

import random
from itertools import groupby

import pytest

from sirena.events import Message, Seeded
from sirena.execution.executors import open_executor
from sirena.model.family import NONPLANAR, standard_family
from sirena.model.integral import Group
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.reading.problem import parse_problem
from sirena.solver import outliers
from sirena.solver.seeding import canonical_integrals, estimate
from sirena.solver.solver import Solver
from support.identities import random_integral
from support.reductions import COMMON, reduced, sint
from support.solving import solved

THREE, FOUR = standard_family(3), standard_family(4)
SYSTEMS = pytest.mark.parametrize(
    ("family", "dimension", "level"),
    [
        (THREE, 0, 6),
        (THREE, 0, 7),
        (THREE, 2, 7),
        (THREE, -4, 10),
        (FOUR, 4, 6),
        (FOUR, 2, 7),
        (NONPLANAR, 2, 7),
    ],
    ids=lambda value: getattr(value, "loops", value),
)


def sample(family, dimension, level, count, most_lines=99):
    rng = random.Random(f"{family} {dimension} {level} {most_lines}")
    drawn = (random_integral(rng, family, dimension, level) for _ in range(100 * count))
    return [x for x in drawn if len(x.sector) <= most_lines][:count]


@SYSTEMS
async def test_every_integral_of_a_level_has_the_rule_that_full_seeding_gives(
    family, dimension, level
):
    group = Group(family.loops, dimension)
    integrals = [
        x
        for side in (False, True)
        for x in canonical_integrals(family, group, level, side, "normal")
    ]
    problem = Problem(tuple(integrals), family=family)
    lean, full = Options(), Options(level=level + 1)
    assert estimate(problem, lean).seeds < estimate(problem, full).seeds / 2
    found = []
    for options in lean, full, Options(level=level):
        async with open_executor(options, COMMON, in_process=True) as executor:
            solver = Solver(problem, options, executor, levels={group: options.level or level + 1})
            found.append(await solver.masters_of(integrals, orderings(problem, options)))
    assert found[0] == found[1] != found[2]


@SYSTEMS
@pytest.mark.parametrize("basis", ["lines", "powers"])
async def test_random_inputs_with_pins_reduce_as_with_full_seeding(family, dimension, level, basis):
    *integrals, first, second = sample(family, dimension, level, 14)
    problem = Problem(tuple(integrals), family=family)
    lean = await reduced(problem, (first, second), basis=basis)
    full = await reduced(problem, (first, second), basis=basis, level=max(lean.levels.values()))
    assert (lean.rules, lean.masters, lean.levels) == (full.rules, full.masters, full.levels)


@pytest.mark.parametrize("basis", ["lines", "powers"])
@pytest.mark.parametrize(
    ("family", "dimension", "level", "lines"),
    [
        (THREE, -4, 10, 3),
        (THREE, -4, 10, 4),
        (THREE, 2, 7, 4),
        (THREE, 4, 8, 3),
        (THREE, 8, 7, 3),
        (FOUR, 2, 7, 4),
        (FOUR, 2, 7, 5),
        (FOUR, 4, 7, 4),
    ],
)
async def test_integrals_with_few_lines_reduce_as_with_full_seeding(
    family, dimension, level, lines, basis, monkeypatch
):
    monkeypatch.setattr("sirena.solver.seeding.SOLVED_WHOLE", 0)
    integrals = sample(family, dimension, level, 6, lines)
    highest = max(x.level for x in integrals)
    assert await solved(integrals, basis=basis) == await solved(
        integrals, basis=basis, level=highest + 1
    )


@pytest.mark.parametrize(
    ("family", "dimension", "level"), [(THREE, -6, 9), (THREE, 0, 8), (THREE, 2, 7), (FOUR, 4, 7)]
)
async def test_the_blocks_below_an_integral_give_it_the_masters_that_all_blocks_give(
    family, dimension, level, monkeypatch
):
    """In the first and the last system, this fails if bananas are seeded like products."""
    monkeypatch.setattr("sirena.solver.seeding.SOLVED_WHOLE", 0)
    group = Group(family.loops, dimension)
    integrals = canonical_integrals(family, group, level, True, "normal")
    problem, options = Problem(tuple(integrals), family=family), Options(max_r=level)
    order = orderings(problem, options)
    async with open_executor(options, COMMON, in_process=True) as executor:
        solver = Solver(problem, options, executor, levels={group: level + 1})
        expected = await solver.masters_of(integrals, order)
        for _, block in groupby(integrals, lambda x: (x.sector, x.sigma)):
            targets = list(block)
            if len(targets[0].sector) <= 5:
                found = await solver.masters_of(targets, order)
                assert found == {x: expected[x] for x in targets}


def test_a_system_in_which_triangle_rules_miss_a_relation_is_seeded_in_full():
    integrals = canonical_integrals(NONPLANAR, Group(4, -2), 9, False, "normal")
    problem = Problem(tuple(integrals), family=NONPLANAR)
    assert estimate(problem, Options()).seeds > 0.99 * estimate(problem, Options(level=10)).seeds


def test_a_high_basketball_times_a_tadpole_is_seeded_in_every_block():
    """The basketball reduces further only through sectors that are not below it."""
    product = parse_problem("i[{3,2,0,0,2,2},{0,0,0},{0,0,0}]*i[{1},{0},{0}]")
    assert estimate(product, Options()).seeds > 0.99 * estimate(product, Options(level=11)).seeds


async def test_a_product_of_tadpoles_seeds_products_alone():
    events, product = [], sint("654000", "220", "001")
    rules = await solved([product], emit=events.append)
    assert {x: str(value) for x, value in rules[product].items()} == {
        sint("544000", "000", "001"): "(d - 10)*(d - 8)/80"
    }
    everything = estimate(Problem((product,)), Options(level=16)).seeds
    assert sum(event.seeds for event in events if isinstance(event, Seeded)) < everything / 20


async def test_the_masters_of_a_rule_are_known_without_a_replay():
    integrals = sample(THREE, 2, 6, 20)
    problem, options = Problem(tuple(integrals)), Options()
    async with open_executor(options, COMMON, in_process=True) as executor:
        solver = Solver(problem, options, executor)
        rules = await solver.solve(integrals)
        masters = await solver.masters_of(integrals, orderings(problem, options))
    assert {x: set(masters[x]) for x in integrals} == {x: set(rules[x]) for x in integrals}


def test_a_mistyped_power_is_named():
    usual = sample(THREE, 2, 6, 20)
    mistyped = sint((11, 1, 1, 1, 1, 1), (6, 6, 0), (0, 0, 1))
    assert outliers.dear_integrals(Problem(tuple(usual)), Options()) is None
    warning = outliers.dear_integrals(Problem((*usual, mistyped)), Options())
    assert warning.startswith("One integral makes")
    assert "((11,1,1,1,1,1),(6,6,0),(0,0,1)) at level 16" in warning


def test_the_few_high_integrals_of_a_diagram_are_not_suspected():
    usual = sample(FOUR, 4, 7, 20)
    diagram = sint((1, 1, 1, 1, 1, 1, 1, 1, 1, -3), "0000", "0101")
    mistyped = sint((1, 1, 1, 1, 1, 1, 1, 1, 2, 0), "0040", "0101")
    assert outliers.dear_integrals(Problem((*usual, diagram)), Options()) is None
    assert "Check the powers" in outliers.dear_integrals(Problem((*usual, mistyped)), Options())


def test_a_run_that_is_large_throughout_gets_no_warning():
    problem = Problem(tuple(sample(THREE, 0, 14, 200)))
    assert estimate(problem, Options()).equations > outliers.LEAST_EQUATIONS
    assert outliers.dear_integrals(problem, Options()) is None


async def test_the_warning_comes_before_any_work_and_is_not_in_the_result(monkeypatch):
    monkeypatch.setattr(outliers, "LEAST_EQUATIONS", 0)
    events, integrals = [], [sint("111000", "000"), sint("321111", "400")]
    await solved(integrals, emit=events.append)
    assert isinstance(events[0], Message)
    assert "((3,2,1,1,1,1),(4,0,0),(0,0,0))" in events[0].text
    assert not (await reduced(integrals)).warnings
