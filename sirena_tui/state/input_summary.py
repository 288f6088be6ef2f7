"""An input at a glance."""

from collections import Counter
from dataclasses import dataclass

from sirena.graphs.naming import topology_name
from sirena.model.integral import Group, Integral
from sirena.model.problem import NO_INTEGRAL, Problem


@dataclass(frozen=True, eq=False)
class Summary:
    problem: Problem
    groups: dict[Group, list[Integral]]
    """The distinct integrals."""
    topologies: Counter[str]
    symbols: list[str]


def summarise(problem: Problem) -> Summary:
    groups: dict[Group, list[Integral]] = {}
    topologies: Counter[str] = Counter()
    for integral in dict.fromkeys(each for each in problem.integrals if each != NO_INTEGRAL):
        groups.setdefault(integral.group, []).append(integral)
        topologies[topology_name(integral, problem.family_at(integral.loops))] += 1
    symbols = {name for value in set(problem.coefficients or ()) for name in value.symbols}
    return Summary(problem, dict(sorted(groups.items())), topologies, sorted(symbols))
