"""A sum is solved as one target, and must equal the sum that the rules give."""

import random

import pytest

from sirena._core import RationalFunction
from sirena.execution.executors import open_executor
from sirena.model.family import standard_family
from sirena.model.options import Options
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.solver.solver import Solver
from support.identities import random_integral
from support.reductions import COMMON, sint, summed

_rng = random.Random(11)
KINDS = [(3, 2, 7), (3, 0, 7), (4, 4, 6)]
INTEGRALS = [
    *(random_integral(_rng, standard_family(n), *rest) for n, *rest in KINDS for _ in range(12)),
    sint("111110", "100"),
]


def random_sum(rng, bits):
    def coefficient():
        above = [rng.randint(-(2**bits), 2**bits) for _ in range(rng.randint(1, 4))]
        return RationalFunction(above, rng.choice([[1], [6], [-3, 1], [0, 0, 2], [1, 5, 3]]))

    return {integral: coefficient() for integral in rng.sample(INTEGRALS, 25)}


@pytest.mark.parametrize("large_trace", [0, 10**9], ids=["series", "replays"])
@pytest.mark.parametrize("bits", [1, 60, 200])
async def test_sums_equal_those_of_the_rules_in_either_order(bits, large_trace, monkeypatch):
    monkeypatch.setattr("sirena.solver.replay.LARGE_TRACE", large_trace)
    rng = random.Random(bits)
    sums = [random_sum(rng, bits), {}, random_sum(rng, bits)]
    problem, options = Problem(tuple(INTEGRALS)), Options()
    by_powers = orderings(problem, Options(basis="powers"))
    async with open_executor(options, COMMON, in_process=True) as executor:
        solver = Solver(problem, options, executor)
        found, pinned = await solver.solve_sums(sums, INTEGRALS[:2])
        rules = await solver.reduce(INTEGRALS, orderings(problem, options))
        assert found[0]
        assert found == [summed(terms.items(), rules) for terms in sums]
        assert pinned == {x: rules[x] for x in INTEGRALS[:2]}
        rules = await solver.reduce(INTEGRALS, by_powers)
        expected = [summed(terms.items(), rules) for terms in sums]
        assert await solver.reduce_sums(sums, by_powers) == expected


@pytest.mark.parametrize("large_trace", [0, 10**9], ids=["series", "replays"])
async def test_a_sum_whose_masters_cancel_is_zero(large_trace, monkeypatch):
    monkeypatch.setattr("sirena.solver.replay.LARGE_TRACE", large_trace)
    integral = sint("211111", "220", "001")
    problem, options = Problem((integral,)), Options()
    async with open_executor(options, COMMON, in_process=True) as executor:
        solver = Solver(problem, options, executor)
        rule = (await solver.solve([integral]))[integral]
        assert len(rule) > 3
        assert await solver.solve_sums([{**rule, integral: RationalFunction(-1)}]) == ([{}], {})
