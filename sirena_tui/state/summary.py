"""An input at a glance."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from sirena.model.integral import Group, Integral
from sirena.model.problem import Problem
from sirena_tui.topology.names import topology_name


@dataclass(frozen=True)
class GroupSummary:
    group: Group
    integrals: int
    fermionic: int
    level: int


@dataclass(frozen=True)
class Summary:
    distinct: int
    zeros: int
    groups: tuple[GroupSummary, ...]
    topologies: tuple[tuple[str, int], ...]
    symbols: tuple[str, ...]


def summarise(problem: Problem) -> Summary:
    distinct = dict.fromkeys(problem.integrals)
    members: dict[Group, list[Integral]] = {}
    topologies: Counter[str] = Counter()
    for integral in distinct:
        members.setdefault(integral.group, []).append(integral)
        topologies[topology_name(integral, problem.family_at(integral.loops))] += 1
    groups = tuple(
        GroupSummary(
            group,
            len(integrals),
            sum(any(integral.sigma) for integral in integrals),
            max(integral.level for integral in integrals),
        )
        for group, integrals in sorted(members.items())
    )
    symbols = {name for value in set(problem.coefficients or ()) for name in value.symbols}
    return Summary(
        len(distinct),
        topologies["zero"],
        groups,
        tuple(topologies.most_common()),
        tuple(sorted(symbols)),
    )
