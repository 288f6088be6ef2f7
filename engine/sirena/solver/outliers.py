"""The few integrals that make a run far dearer than all the others, as a mistyped power does."""

from sirena.graphs.graph import graphs_of
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.solver.seeding import by_group, estimate

MOST_NAMED = 5
LEAST_EQUATIONS = 2_000_000
"""A smaller run takes a few seconds, whatever makes it so large."""
LEAST_FACTOR = 5


def dear_integrals(problem: Problem, options: Options) -> str | None:
    """A warning that names them, unless a diagram can give them. Two loops are never dear."""
    asked = (*problem.integrals, *problem.priority)
    groups = by_group(problem, (integral for integral in asked if integral.loops > 2))
    inputs = set(problem.integrals)

    def equations(members: list[Integral]) -> int:
        if inputs.isdisjoint(members):
            return 0
        return estimate(Problem(tuple(members), family=problem.family), options).equations

    costs = {group: equations(members) for group, members in groups.items()}
    total = sum(costs.values())
    named: list[Integral] = []
    while total >= LEAST_EQUATIONS and (rest := sum(costs.values())):
        if total >= LEAST_FACTOR * rest:
            is_plausible = all(_fits_a_diagram(problem, x, groups[x.group]) for x in named)
            return None if is_plausible else _warning(named, total, rest)
        group = max(costs, key=costs.__getitem__)
        level = max(integral.level for integral in groups[group])
        named += [integral for integral in groups[group] if integral.level == level]
        groups[group] = [integral for integral in groups[group] if integral.level < level]
        if len(named) > min(MOST_NAMED, sum(map(len, groups.values()))):
            break
        costs[group] = equations(groups[group])
    return None


def _fits_a_diagram(problem: Problem, integral: Integral, others: list[Integral]) -> bool:
    """A mistyped power leaves the mass dimension of the others.

    A vacuum graph has up to 3L - 3 propagators. Each leg or derivative adds at most one for each
    unit of dimension that it takes, and a covariant gauge about one for each loop.
    """
    loops, dimension = integral.group
    highest = 3 * loops - 3 + max(4 - dimension, 0) + loops
    is_graph = graphs_of(problem.family_at(loops), integral.sector) is not None
    return bool(others) and is_graph and integral.level <= highest


def _warning(named: list[Integral], total: int, rest: int) -> str:
    listed = ", ".join(f"{str(tuple(x)).replace(' ', '')} at level {x.level}" for x in named)
    subject, them = f"{len(named)} integrals make", "them"
    if len(named) == 1:
        subject, them = "One integral makes", "it"
    return (
        f"{subject} this run far larger: {total:,} equations, against {rest:,} without {them}. "
        f"Check the powers of {listed}."
    )
