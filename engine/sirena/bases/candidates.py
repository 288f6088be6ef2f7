"""Integrals that could take a master's place."""

from functools import cache
from heapq import nsmallest
from itertools import combinations_with_replacement, islice, product
from typing import NamedTuple

from sirena.algebra.coefficient import ONE
from sirena.bases.choice import Plan
from sirena.bases.complexity import complexity
from sirena.bases.spelling import as_master
from sirena.model.integral import Integral
from sirena.model.result import Result, Table
from sirena.solver.seeding import canonical_integrals
from sirena.values.poles import pole_order

_MOST_OF_A_KIND = 300
_SIMPLE_LEVEL = 16
"""The highest level to search at two loops, where no solved level bounds it. More takes seconds."""


def simple_integrals(result: Result, master: Integral, solved: int | None) -> list[Integral]:
    """The simplest canonical integrals of the master's kind, and its closest neighbours."""
    highest_level = min(master.level + 2, _SIMPLE_LEVEL if solved is None else solved)
    kinds = _canonical(result, master, highest_level), _neighbours(master, highest_level)
    return [x for kind in kinds for x in nsmallest(_MOST_OF_A_KIND, kind, key=_size)]


def _size(x: Integral) -> tuple[int, int, int, Integral]:
    return x.level, x.level - sum(x.alpha), sum(x.beta), x


def _canonical(result: Result, master: Integral, highest_level: int) -> list[Integral]:
    family, sig_order = result.problem.family_at(master.loops), result.options.sig_order
    found: list[Integral] = []
    # Each level holds several times as many as the one below, so the lower ones cost little.
    for level in range(master.loops, highest_level + 1):
        found = canonical_integrals(family, master.group, level, any(master.sigma), sig_order)
        if len(found) > _MOST_OF_A_KIND:
            break
    return found


def _neighbours(master: Integral, highest_level: int) -> set[Integral]:
    """The master with one power moved, added or taken, and any betas that keep its dimension."""
    found: set[Integral] = set()
    lines, loops = range(len(master.alpha)), range(master.loops)
    for raised, lowered in product([None, *lines], repeat=2):
        alpha = tuple(a + (j == raised) - (j == lowered) for j, a in enumerate(master.alpha))
        s = sum(master.beta) + 2 * (sum(alpha) - sum(master.alpha))
        if s >= 0 and master._replace(alpha=alpha).level <= highest_level:
            for spread in islice(combinations_with_replacement(loops, s), _MOST_OF_A_KIND):
                found.add(Integral(alpha, tuple(map(spread.count, loops)), master.sigma))
    return found


class Candidate(NamedTuple):
    integral: Integral
    held: tuple[Integral, ...]
    """More complex masters of its rule. Unless they are pinned first, it displaces one of them."""


def promising(plan: Plan, result: Result, master: Integral, rules: Table) -> list[Candidate]:
    """The integrals whose rule holds the master, best first, judged by that rule alone.

    `rules` are in the masters of `result`, which `plan` leads to. Of integrals with equal rules,
    only the simplest is listed.
    """
    key = complexity(plan.orders)
    pins = plan.pinning.placed
    masters, is_product = set(result.masters), cache(result.problem.is_product)
    # Nothing is held when the master is a pin, or when a finite basis is chosen anew afterwards.
    direct = master in pins or result.options.basis == "finite"
    ranked: dict[frozenset[object], tuple[tuple[int, ...], Candidate]] = {}
    for integral, rule in rules.items():
        if master not in rule or rule == {master: ONE}:
            continue
        held = () if direct else [x for x in rule if x not in pins and key(x) > key(master)]
        pole = pole_order(rule[master])
        # Solving the rule for the master divides it by the master's coefficient.
        worst = max((pole_order(c) for x, c in rule.items() if not is_product(x)), default=pole)
        rank = len(rule.keys() - masters), len(held), worst - pole, -pole, *key(integral)
        entry = rank, Candidate(as_master(integral), tuple(sorted(held, key=key)))
        value = frozenset(rule.items())
        ranked[value] = min(entry, ranked.get(value, entry))
    return [candidate for _, candidate in sorted(ranked.values())]
