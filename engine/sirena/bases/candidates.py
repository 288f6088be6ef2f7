"""Integrals that could take a master's place."""

from __future__ import annotations

from collections.abc import Collection

from sirena.bases.choice import Choice
from sirena.bases.complexity import complexity
from sirena.bases.finite import as_master
from sirena.bases.linear import ONE, Table, Terms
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


def promising(
    choice: Choice, master: Integral, rules: Table, pins: Collection[Integral]
) -> list[Integral]:
    """Those that would displace the master, from the most promising by a look at their own rule.

    `rules` are in the choice's masters. Of integrals with equal rules, the simplest stays.
    """
    key = complexity(choice.final.defaults.orders)
    masters = set(choice.result.masters)
    family = choice.result.problem.family_at(master.loops)
    # A pin gives way to whatever holds it, and a finite basis is searched anew after each pin.
    any_holder = master in pins or choice.result.options.basis == "finite"

    def displaces(rule: Terms) -> bool:
        if master not in rule or rule == {master: ONE}:
            return False
        return any_holder or all(x in pins or key(x) <= key(master) for x in rule)

    def promise(integral: Integral) -> tuple[int, ...]:
        rule = rules[integral]
        pole = rule[master].pole_order()
        others = (value.pole_order() for x, value in rule.items() if not family.is_product(x))
        # Solving the rule for the master divides it by the master's coefficient.
        return len(rule.keys() - masters), max(others, default=pole) - pole, -pole, *key(integral)

    distinct: dict[frozenset[object], Integral] = {}
    for integral in sorted((x for x, rule in rules.items() if displaces(rule)), key=promise):
        distinct.setdefault(frozenset(rules[integral].items()), as_master(integral))
    return list(distinct.values())
