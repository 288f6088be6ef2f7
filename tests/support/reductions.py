"""Running whole reductions in tests, and judging them by other means than the code under test."""

import atexit
import random
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from sirena.algebra.coefficient import Expression
from sirena.bases.chooser import Chooser
from sirena.events import ignore
from sirena.execution.executors import open_executor
from sirena.model.family import standard_family
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.reduction import run_stages
from sirena.values.poles import pole_order

d = Expression.symbol("d")

_FOLDER = TemporaryDirectory(prefix="sirena-tests-")
atexit.register(_FOLDER.cleanup)
COMMON = Path(_FOLDER.name)
"""Checkpoints that all these runs share, so that each system is eliminated once."""


def sint(alpha, beta=None, sigma=None):
    """From digits, as the paper writes them, or from tuples."""
    alpha = tuple(map(int, alpha))
    zeros = (0,) * {1: 1, 3: 2, 6: 3, 10: 4, 15: 5}[len(alpha)]
    return Integral(alpha, tuple(map(int, beta or zeros)), tuple(map(int, sigma or zeros)))


async def reduced(integrals, priority=(), emit=ignore, checkpoints=COMMON, **settings):
    problem = integrals if isinstance(integrals, Problem) else Problem(tuple(integrals))
    problem = replace(problem, priority=tuple(priority))
    options = Options(**settings)
    async with open_executor(options, checkpoints, in_process=True) as executor:
        return await run_stages(problem, options, executor, emit)


@asynccontextmanager
async def choosing(result, checkpoints=COMMON):
    async with open_executor(result.options, checkpoints, in_process=True) as executor:
        yield Chooser(result, executor)


def content(result):
    """All that an export shows of the mathematics, order included."""
    rules = [(x, [(m, str(c)) for m, c in rule.items()]) for x, rule in result.rules.items()]
    sums = [(x, [(m, str(c)) for m, c in terms.items()]) for x, terms in result.sums.items()]
    return rules, result.masters, sums, result.warnings


def summed(terms, rules):
    """The non-zero terms of a sum of (integral, coefficient) pairs, with the rules applied."""
    total = {}
    for integral, weight in terms:
        for master, value in rules[integral].items():
            total[master] = total.get(master, 0) + weight * value
    return {master: value for master, value in total.items() if value}


async def assert_same_values(result, **settings):
    """Each rule holds, by a run without pins on both of its sides."""
    problem = Problem((*result.rules, *result.masters), family=result.problem.family)
    plain = (await reduced(problem, **settings)).rules
    for integral, rule in result.rules.items():
        assert summed([(integral, -1), *rule.items()], plain) == {}, integral


def costly_poles(result):
    return {
        master
        for rule in result.rules.values()
        for master, value in rule.items()
        if pole_order(value) > 0 and not result.problem.family_at(master.loops).is_product(master)
    }


def three_loop_problem(seed, count=40, dimension=2, level=6):
    """Random non-zero integrals of all signatures, in no canonical form, with coefficients."""
    rng, integrals = random.Random(seed), []
    while len(integrals) < count:
        alpha = [rng.choice((-1, 0, 0, 1, 1, 1, 1, 2, 2)) for _ in range(6)]
        beta = [rng.choice((0, 0, 0, 1, 2)) for _ in range(3)]
        integral = sint(alpha, beta, [rng.randrange(2) for _ in range(3)])
        fits = integral.dimension == dimension and integral.level <= level
        if fits and not standard_family(3).is_zero(integral):
            integrals.append(integral)
    g = Expression.symbol("g")
    coefficients = [g ** rng.randrange(3) * (d - rng.randrange(9)) for _ in integrals]
    return Problem(tuple(integrals), tuple(coefficients))


def assert_combined_is_the_sum(result):
    terms = zip(result.problem.integrals, result.problem.coefficients, strict=True)
    assert result.combined == summed(terms, result.rules)
