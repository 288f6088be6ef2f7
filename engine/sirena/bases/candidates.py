"""Integrals that could take a master's place."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from sirena.bases.choice import Choice
from sirena.bases.complexity import complexity
from sirena.bases.linear import ONE, Table
from sirena.bases.spelling import as_master
from sirena.model.integral import Integral
from sirena.model.result import Result

_SIMPLE_INTEGRALS = 400


def simple_integrals(result: Result, master: Integral, highest_level: int) -> list[Integral]:
    """Canonical integrals like the master, from the lowest levels and with few numerators."""
    from sirena.solver.seeding import canonical_integrals

    family, fermionic = result.problem.family_at(master.loops), any(master.sigma)
    found: list[Integral] = []
    # Each level holds several times as many as the one below, so the lower ones cost little.
    for level in range(master.loops, min(highest_level, master.level + 2) + 1):
        every = canonical_integrals(
            family, master.group, level, fermionic, result.options.sig_order
        )
        found = [x for x in every if any(x.sigma) == fermionic]
        if len(found) > _SIMPLE_INTEGRALS:
            break
    found.sort(key=lambda x: (x.level, x.level - sum(x.alpha), sum(x.beta), x))
    return found[:_SIMPLE_INTEGRALS]


class Candidate(NamedTuple):
    integral: Integral
    held: tuple[Integral, ...]
    """The masters of its rule that it would displace first, unless they are pinned before it."""


def promising(choice: Choice, master: Integral, rules: Table) -> list[Candidate]:
    """Those whose rule holds the master, from the most promising by a look at that rule.

    `rules` are in the choice's masters. Of integrals with equal rules, the simplest stays.
    """
    key = complexity(choice.final.defaults.orders)
    result, pins = choice.result, choice.final.pins
    masters, is_product = set(result.masters), cache(result.problem.is_product)
    # A pin gives way to whatever holds it, and a finite basis is searched anew after each pin.
    direct = master in pins or result.options.basis == "finite"
    ranked: dict[frozenset[object], tuple[tuple[int, ...], Candidate]] = {}
    for integral, rule in rules.items():
        if master not in rule or rule == {master: ONE}:
            continue
        held = () if direct else [x for x in rule if x not in pins and key(x) > key(master)]
        pole = rule[master].pole_order()
        # Solving the rule for the master divides it by the master's coefficient.
        worst = max((c.pole_order() for x, c in rule.items() if not is_product(x)), default=pole)
        rank = len(rule.keys() - masters), len(held), worst - pole, -pole, *key(integral)
        entry = rank, Candidate(as_master(integral), tuple(sorted(held, key=key)))
        value = frozenset(rule.items())
        ranked[value] = min(entry, ranked.get(value, entry))
    return [candidate for _, candidate in sorted(ranked.values())]
