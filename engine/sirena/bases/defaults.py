"""The input in the default masters, from which every other basis follows by exchange."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from sirena.bases.complexity import Complexity, Orders, arranged, complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import ONE, Table, substitute
from sirena.bases.pins import Scope
from sirena.bases.reducer import Reducer
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Result

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression

LazySum: TypeAlias = "Callable[[], Mapping[Integral, Expression] | None]"
"""Gives `combined`, which is computed once, on the first call."""


@dataclass(frozen=True, eq=False)
class Defaults:
    orders: Orders
    rules: Table
    masters: frozenset[Integral]
    combined: LazySum
    splittings: dict[frozenset[Integral], Exchange] = field(default_factory=dict)
    """The even-odd relations once solved, by the further masters that the pins' rules hold."""


def defaults_from_rules(problem: Problem, orders: Orders, found: Table) -> Defaults:
    key = complexity(orders)
    rules = {integral: arranged(found[integral], key) for integral in problem.integrals}
    masters = frozenset().union(*rules.values())

    @cache
    def combined() -> Mapping[Integral, Expression] | None:
        if problem.coefficients is None:
            return None
        from sirena.algebra.combine import combine

        return combine(problem.integrals, problem.coefficients, rules, sorted(masters, key=key))

    return Defaults(orders, rules, masters, combined)


async def defaults_from_result(result: Result, scope: Scope, reducer: Reducer) -> Defaults:
    """Take back a result's exchanges, which needs the rules of its new masters alone."""
    problem, options = result.problem, result.options
    orders = scope.orders(problem.priority, options)
    if options.even_odd:
        # No exchange parts the masters that those relations merged. This repeats the run's own
        # request, whose answer is among its checkpoints.
        asked = [*problem.integrals, *scope.admitted(problem.priority)]
        return defaults_from_rules(problem, orders, await reducer.reduce(asked, orders))
    doubtful = [x for x in result.masters if options.basis == "finite" or x in problem.priority]
    images = await reducer.reduce(doubtful, orders)
    return _rewritten(result.rules, lambda: result.combined, images, orders)


async def defaults_in_order(defaults: Defaults, orders: Orders, reducer: Reducer) -> Defaults:
    """The same input under another ordering."""
    doubtful = [x for x in defaults.masters if defaults.orders[x.group] != orders[x.group]]
    images = await reducer.reduce(sorted(doubtful), orders)
    return _rewritten(defaults.rules, defaults.combined, images, orders)


def _rewritten(rules: Table, combined: LazySum, found: Table, orders: Orders) -> Defaults:
    images = {master: rule for master, rule in found.items() if rule != {master: ONE}}
    if found:
        key = complexity(orders)
        rules = {x: arranged(substitute(rule, images), key) for x, rule in rules.items()}
    summed = cache(lambda: substitute_in_sum(combined(), images, complexity(orders)))
    return Defaults(orders, rules, frozenset().union(*rules.values()), summed)


def substitute_in_sum(
    combined: Mapping[Integral, Expression] | None, images: Table, key: Complexity
) -> Mapping[Integral, Expression] | None:
    """Only the terms that change are computed."""
    if not combined:
        return combined
    reached = combined.keys() & images.keys()
    reached |= combined.keys() & set().union(*(images[master] for master in reached))
    terms = {master: value for master, value in combined.items() if master not in reached}
    if reached:
        from sirena.algebra.combine import combine

        rules = {master: images.get(master, {master: ONE}) for master in reached}
        masters = list(set().union(*rules.values()))
        terms |= combine(list(rules), [combined[master] for master in rules], rules, masters)
    return {master: terms[master] for master in sorted(terms, key=key)}
