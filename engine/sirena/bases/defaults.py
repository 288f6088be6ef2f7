"""The input in the default masters, from which every other basis follows by exchange."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from sirena.bases.complexity import Complexity, Orders, arranged, complexity
from sirena.bases.linear import ONE, Table, substitute
from sirena.bases.reducer import Reducer
from sirena.model.integral import Integral
from sirena.model.ordering import orderings
from sirena.model.problem import Problem
from sirena.model.result import Result

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression


@dataclass(frozen=True, eq=False)
class Defaults:
    orders: Orders
    rules: Table
    masters: frozenset[Integral]
    combined: Callable[[], Mapping[Integral, Expression] | None]
    """Computed once, on the first call."""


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


async def defaults_from_result(result: Result, orders: Orders, reducer: Reducer) -> Defaults:
    """Take back a result's exchanges, which needs the rules of its masters alone."""
    problem, options = result.problem, result.options
    if options.even_odd:
        # Those relations have merged masters, and no exchange parts them again.
        return defaults_from_rules(problem, orders, await reducer.reduce(problem.integrals, orders))
    used = orderings(problem, options)
    doubtful = [
        master
        for master in result.masters
        if options.basis == "finite"
        or master in problem.priority
        or used[master.group] != orders[master.group]
    ]
    found = await reducer.reduce(doubtful, orders)
    images = {master: rule for master, rule in found.items() if rule != {master: ONE}}
    key = complexity(orders)
    rules = {
        integral: arranged(
            rule if rule.keys().isdisjoint(images) else substitute(rule, images), key
        )
        for integral, rule in result.rules.items()
    }
    combined = cache(lambda: substitute_in_sum(result.combined, images, key))
    return Defaults(orders, rules, frozenset().union(*rules.values()), combined)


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
