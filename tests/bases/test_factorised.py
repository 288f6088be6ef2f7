"""The factorised basis, judged by the solver's own rules for both sides."""

import random
from dataclasses import replace

import pytest
from flint import fmpq, fmpq_mat

from sirena import sirena
from sirena.algebra.coefficient import ONE, linear_combination
from sirena.bases.averaging import averaged
from sirena.bases.factorised import Factoriser, factorised_warnings, is_tied
from sirena.execution.executors import open_executor
from sirena.graphs.factors import split
from sirena.graphs.products import product_of
from sirena.model.family import NONPLANAR, Family, standard_family
from sirena.model.integral import Group
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.solver.reducer import Reducer
from sirena.solver.seeding import canonical_integrals
from support.reductions import (
    COMMON,
    assert_combined_is_the_sum,
    assert_same_values,
    choosing,
    content,
    d,
    reduced,
    sint,
    summed,
)

THREE, FOUR = standard_family(3), standard_family(4)
CHAIN = Family(((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 1, 1), (1, 1, 1)))


def tied_problem(seed, family, dimension, level, count):
    """Random integrals whose factors a spatial numerator joins, with coefficients."""
    problem = Problem((), family=None if family == standard_family(family.loops) else family)
    every = canonical_integrals(family, Group(family.loops, dimension), level, True, "normal")
    rng = random.Random(seed)
    found = rng.sample([x for x in every if not any(x.beta) and is_tied(x, problem)], count)
    weights = tuple(d - rng.randrange(9) for _ in found)
    return replace(problem, integrals=tuple(found), coefficients=weights)


def tied(result):
    return [x for x in result.masters if is_tied(x, result.problem)]


async def assert_independent(result, **settings):
    def at_a_point(value):
        above, below = (
            sum(c * 1009**n for n, c in enumerate(x)) for x in (value.numerator, value.denominator)
        )
        return fmpq(above, below)

    plain = await reduced(Problem(result.masters, family=result.problem.family), **settings)
    rows = [
        [at_a_point(rule.get(x, 0 * ONE)) for x in plain.masters] for rule in plain.rules.values()
    ]
    assert fmpq_mat(rows).rank() == len(result.masters)


def test_the_average_of_two_tadpoles_is_the_known_one():
    # (P − Q)⁴ gives 4 (P·Q)², and (p·q)² averages to p² q² / d.
    one, two, raised = sint("1"), sint("2"), sint("3", "2")
    found = averaged(sint((3, 3, -2)), standard_family(2))
    assert found == {
        (one, sint("3")): 2 * ONE,
        (two, two): (2 + 4 / d).as_rational_function(),
        (two, raised): (-8 / d).as_rational_function(),
        (raised, raised): (4 + 4 / d).as_rational_function(),
    }


async def assert_averages_hold(problem, family):
    differences = []
    for integral in problem.integrals:
        terms = [(-ONE, {integral: ONE})]
        for factors, value in averaged(integral, family).items():
            found = product_of(
                factors, lambda n: family if n == family.loops else standard_family(n)
            )
            terms.append((value, {found.integral: ONE * found.sign}))
        differences.append(linear_combination(terms))
    every = tuple(x for each in differences for x in each)
    rules = (await reduced(Problem(every, family=problem.family))).rules
    assert sum(bool(rules[x]) for x in problem.integrals) > len(problem.integrals) // 2
    assert not any(summed(each.items(), rules) for each in differences)


@pytest.mark.parametrize("family", [THREE, CHAIN])
async def test_averages_hold_with_numerators_on_any_line(family):
    rng, found = random.Random(1), []
    while len(found) < 25:
        alpha = rng.choices((-2, -1, 0, 1, 2, 3), k=6)
        x = sint(alpha, rng.choices((0, 0, 1, 2), k=6), rng.choices((0, 1), k=3))
        if x.dimension == 2 and x.level <= 7 and is_tied(x, Problem((), family=family)):
            found.append(x)
    await assert_averages_hold(Problem(tuple(found), family=family), family)


async def test_two_sunsets_are_averaged_together():
    sunsets = [(1, 1, 1, 1, 1, -2, 0, 0, 0, 1), (1, 1, 1, 2, 1, -1, -1, 0, -1, 1)]
    integrals = tuple(sint(alpha, "0000", "0111") for alpha in sunsets)
    assert [len(part) for part in split(FOUR, integrals[0].sector).parts] == [3, 3]
    await assert_averages_hold(Problem(integrals), FOUR)


@pytest.mark.parametrize("family", [THREE, CHAIN, FOUR, NONPLANAR])
async def test_no_master_is_tied_and_the_rules_stay_exact(family):
    # With max_r = 5, the default order prefers spatial numerators to temporal ones.
    problem = tied_problem(2, family, 4 * family.loops - 10, 7, 12)
    assert tied(await reduced(problem, max_r=5))
    result = await reduced(problem, basis="factorised", max_r=5)
    assert not tied(result) and not result.warnings
    assert_combined_is_the_sum(result)
    await assert_same_values(result)
    await assert_independent(result)


@pytest.mark.parametrize("even_odd", [False, True])
@pytest.mark.parametrize("rules", [True, False])
async def test_changes_of_basis_give_what_a_fresh_run_does(rules, even_odd):
    problem, settings = tied_problem(3, THREE, 0, 8, 6), {"rules": rules, "even_odd": even_odd}
    pins = [problem.integrals[0], sint("211110", "000", "001")]
    fresh = await reduced(problem, basis="factorised", **settings)
    assert fresh.sums == (await reduced(problem, basis="factorised", even_odd=even_odd)).sums
    assert not even_odd or not any(any(x.sigma) for x in fresh.masters if problem.is_product(x))
    async with choosing(fresh) as chooser:
        for basis, chosen in [("factorised", pins), ("lines", pins), ("factorised", [])]:
            changed = await chooser.set_pins(chosen, basis)
            assert content(changed) == content(
                await reduced(problem, chosen, basis=basis, **settings)
            )


async def test_a_family_without_the_lines_for_a_product_keeps_the_master_and_says_so():
    # No three of these lines meet, so a basketball has no diagonal to carry a numerator.
    further = [(1, 1, 1, 0), (1, 1, 0, 1), (1, 0, 1, 1), (0, 1, 1, 1), (1, -1, 0, 1), (1, 0, 1, -1)]
    family = Family((*FOUR.lines[:4], *further))
    integral = sint((2, 1, 1, 2, 1, -2, 0, 0, 0, 0), "0000", "1001")
    problem, options = Problem((integral,), family=family), Options()
    async with open_executor(options, COMMON, in_process=True) as executor:
        factoriser = Factoriser(problem, options, Reducer(problem, options, executor), {}, {})
        assert averaged(integral, family) and not await factoriser.images([integral])
    assert "lacks the lines" in factorised_warnings(problem, [integral])[0]


async def test_a_pin_may_be_tied():
    problem = tied_problem(3, THREE, 0, 8, 6)
    pin = tied(await reduced(problem))[0]
    result = await reduced(problem, [pin], basis="factorised")
    assert tied(result) == [pin] and not result.warnings
    await assert_same_values(result)


def test_even_odd_relations_reach_the_new_factors_and_keep_the_value():
    tied = ((4, 3, 1, 0, -2, 0), (0, 0, 0), (1, 0, 1))
    plain, merged = (sirena([tied], basis="factorised", even_odd=x) for x in (False, True))
    assert {sigma for _, _, sigma in merged.masters} == {(0, 0, 0)}
    before, after = (sols.series(-1).rules[tied] for sols in (plain, merged))
    assert before != 0 and (before - after).expand() == 0


def test_the_api_switches_and_replaces():
    sols = sirena(list(tied_problem(3, THREE, 0, 8, 6).integrals)).change_basis(basis="factorised")
    assert len(sols.closed_forms()) == len(sols.masters)
    best = sols.replacements(sols.masters[-1], 1)[0]
    assert sols.masters[-1] not in sols.change_basis(best.priority).masters
