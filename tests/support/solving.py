"""The solver alone, without the formula and the changes of basis that stand in front of it."""

from sirena.events import ignore
from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.solver.solver import Solver
from support.reductions import COMMON, summed


async def solved(integrals, family=None, further=(), emit=ignore, checkpoints=COMMON, **settings):
    """The rules of the integrals, which decide the seeds, and of further ones."""
    problem, options = Problem(tuple(integrals), family=family), Options(**settings)
    async with open_executor(options, checkpoints, in_process=True) as executor:
        return await Solver(problem, options, executor, emit).solve([*integrals, *further])


async def assert_all_vanish(sums, family=None, seeds=None, **settings):
    integrals = [integral for terms in sums for integral, _ in terms]
    rules = await solved(seeds or integrals, family, integrals, **settings)
    assert any(rules.values())
    for terms in sums:
        assert summed(terms, rules) == {}, terms
