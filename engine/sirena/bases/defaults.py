"""The input in the default masters, from which every other basis follows by exchange."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

from sirena.bases.complexity import Orderings, complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import Table, Terms, arranged, combine
from sirena.bases.pins import InputKinds
from sirena.bases.reducer import Reducer
from sirena.bases.rewriting import changed_only, rewritten, rewritten_sum
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Result

LazySum: TypeAlias = Callable[[], Terms | None]
"""Gives `combined`, which is computed once, on the first call."""


@dataclass(frozen=True, eq=False)
class DefaultBasis:
    orders: Orderings
    rules: Table
    masters: frozenset[Integral]
    combined: LazySum
    splittings: dict[frozenset[Integral], Exchange] = field(default_factory=dict)
    """Solved even-odd relations, cached by the masters that only the pins' rules hold."""


def defaults_from_rules(problem: Problem, orders: Orderings, found: Table) -> DefaultBasis:
    key = complexity(orders)
    rules = {integral: arranged(found[integral], key) for integral in problem.integrals}
    masters = frozenset().union(*rules.values())

    combined = cache(lambda: combine(problem, rules, key))
    return DefaultBasis(orders, rules, masters, combined)


async def defaults_from_result(result: Result, kinds: InputKinds, reducer: Reducer) -> DefaultBasis:
    """Undo a result's change of basis. Only the masters that it brought in have to be reduced."""
    problem, options = result.problem, result.options
    orders = kinds.orders(problem.priority, options)
    if options.even_odd:
        # Even-odd relations merge masters, which cannot be undone. So the input is reduced again,
        # exactly as the run did it, and the answer comes from the run's checkpoints.
        asked = [*problem.integrals, *kinds.admitted(problem.priority)]
        return defaults_from_rules(problem, orders, await reducer.reduce(asked, orders))
    doubtful = [x for x in result.masters if options.basis == "finite" or x in problem.priority]
    images = await reducer.reduce(doubtful, orders)
    return await _rewritten(
        result.rules, lambda: result.combined, images, set(problem.priority), orders
    )


async def defaults_in_order(
    defaults: DefaultBasis, orders: Orderings, reducer: Reducer, pins: Sequence[Integral]
) -> DefaultBasis:
    """The same input under another ordering. The pins are reduced in the same replay."""
    doubtful = [x for x in defaults.masters if defaults.orders[x.group] != orders[x.group]]
    found = await reducer.reduce([*sorted(doubtful), *pins], orders)
    images = {master: found[master] for master in doubtful}
    return await _rewritten(defaults.rules, defaults.combined, images, images.keys(), orders)


async def _rewritten(
    rules: Table, combined: LazySum, found: Table, moved: Set[Integral], orders: Orderings
) -> DefaultBasis:
    images, key = changed_only(found), complexity(orders)
    rules = await rewritten(rules, images, moved, key)
    summed = cache(lambda: rewritten_sum(combined(), images, key))
    return DefaultBasis(orders, rules, frozenset().union(*rules.values()), summed)
