"""The input in the default masters, from which every other basis follows by exchange."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from sirena.bases.complexity import Orderings, arranged, complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import Table
from sirena.bases.pins import InputKinds
from sirena.bases.reducer import Reducer
from sirena.bases.rewriting import changed_only, rewritten, rewritten_sum
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Result

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression

LazySum: TypeAlias = "Callable[[], Mapping[Integral, Expression] | None]"
"""Gives `combined`, which is computed once, on the first call."""


@dataclass(frozen=True, eq=False)
class DefaultBasis:
    orders: Orderings
    rules: Table
    masters: frozenset[Integral]
    combined: LazySum
    splittings: dict[frozenset[Integral], Exchange] = field(default_factory=dict)
    """The even-odd relations once solved, by the further masters that the pins' rules hold."""


def defaults_from_rules(problem: Problem, orders: Orderings, found: Table) -> DefaultBasis:
    key = complexity(orders)
    rules = {integral: arranged(found[integral], key) for integral in problem.integrals}
    masters = frozenset().union(*rules.values())

    @cache
    def combined() -> Mapping[Integral, Expression] | None:
        if problem.coefficients is None:
            return None
        from sirena.algebra.combine import combine

        return combine(problem.integrals, problem.coefficients, rules, sorted(masters, key=key))

    return DefaultBasis(orders, rules, masters, combined)


async def defaults_from_result(result: Result, kinds: InputKinds, reducer: Reducer) -> DefaultBasis:
    """Take back a result's exchanges, which needs the rules of its new masters alone."""
    problem, options = result.problem, result.options
    orders = kinds.orders(problem.priority, options)
    if options.even_odd:
        # No exchange parts the masters that those relations merged. This repeats the run's own
        # request, whose answer is among its checkpoints.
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
    """The same input under another ordering. The pins, needed next, share the one replay."""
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
