"""A basis in which no pole at d = 3 multiplies a master, other than a one-loop product.

The master under the highest pole is exchanged for the integral in that row. Each such step
enlarges the set of pole-free combinations of masters, and the rules bound that set, so it ends.
"""

from __future__ import annotations

import asyncio
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache

from sirena.bases.complexity import Complexity
from sirena.bases.defaults import Defaults
from sirena.bases.exchange import Exchange, inverted
from sirena.bases.linear import Table, Terms, substitute
from sirena.bases.orders import poles_in
from sirena.bases.reducer import Reducer
from sirena.bases.spelling import as_master, numerator_terms, spelled
from sirena.bases.view import View
from sirena.model.integral import Integral
from sirena.model.problem import Problem

_PREFIX = "The basis is not finite: "


class _Search:
    """The rules without their products, which may have any coefficient."""

    def __init__(self, rules: Table, is_product: Callable[[Integral], bool]) -> None:
        self._is_product = is_product
        self._rows: dict[Integral, Terms] = {}
        self.poles: dict[Integral, dict[Integral, int]] = defaultdict(dict)
        """For each master, the rows that hold it and the order of the pole there."""
        self.steps: list[tuple[Integral, Integral]] = []
        """Each exchange so far: the row, and the master that it displaced."""
        for row, rule in rules.items():
            terms = self._rows[row] = self._without_products(rule)
            for master, value in terms.items():
                self.poles[master][row] = value.pole_order()

    def _without_products(self, terms: Terms) -> Terms:
        return {master: value for master, value in terms.items() if not self._is_product(master)}

    def worst(self, masters: Iterable[Integral]) -> dict[Integral, int]:
        return {x: max(self.poles[x].values()) for x in masters if self.poles.get(x)}

    def exchange(self, master: Integral, key: Complexity) -> None:
        """For the simplest of the integrals with the highest pole in front of it."""
        column = self.poles.pop(master)
        highest = max(column.values())
        row = min(
            (row for row, order in column.items() if order == highest),
            key=lambda row: (len(as_master(row).beta), key(row)),
        )
        self.steps.append((row, master))
        image = self._without_products(inverted(as_master(row), self._rows[row], master))
        for other in column:
            terms = self._rows[other] = substitute(self._rows[other], {master: image})
            for changed in image:
                if changed in terms:
                    self.poles[changed][other] = terms[changed].pole_order()
                else:
                    self.poles[changed].pop(other, None)


async def candidate_rules(problem: Problem, defaults: Defaults, reducer: Reducer) -> Table:
    """Further rows, so that new masters need no more betas than there are loops."""
    terms = [
        term
        for integral, rule in defaults.rules.items()
        if len(integral.beta) > integral.loops and rule
        for term in numerator_terms(integral, problem.family_at(integral.loops))
    ]
    return await reducer.reduce(terms, defaults.orders)


async def finite_exchange(
    problem: Problem, view: View, further: Table, key: Complexity
) -> Exchange:
    """Extend the view's exchange so that it leaves no poles. `further` is in default masters."""
    exchange, pins = view.exchange, view.pins
    masters = set().union(*view.rules.values())
    expressed = ((row, exchange.express(rule)) for row, rule in further.items())
    rules = {**{row: rule for row, rule in expressed if rule.keys() <= masters}, **view.rules}
    defaults = {**further, **view.defaults.rules}
    search = _Search(rules, cache(problem.is_product))
    await _remove_free_poles(search, pins, key)
    steps = list(search.steps)
    if (pinned := _excess(search, pins)) > 0:
        # A pole in front of a pin can go only if the other masters are the input's own integrals.
        chosen = {as_master(row) for row, _ in steps}
        for master in sorted(search.poles.keys() - chosen - set(pins), key=key, reverse=True):
            if search.poles.get(master) and master not in rules:
                search.exchange(master, key)
                await asyncio.sleep(0)
        await _remove_free_poles(search, pins, key)
        if _excess(search, pins) < pinned:
            steps = search.steps
    for row, master in steps:
        rule = exchange.express(defaults[row])
        exchange = exchange.replacing(master, inverted(as_master(row), rule, master))
        await asyncio.sleep(0)
    return exchange


async def _remove_free_poles(search: _Search, pins: Collection[Integral], key: Complexity) -> None:
    while worst := search.worst(search.poles.keys() - set(pins)):
        master = max(worst, key=lambda x: (worst[x], key(x)))
        if worst[master] <= 0:
            return
        search.exchange(master, key)
        await asyncio.sleep(0)


def _excess(search: _Search, pins: Collection[Integral]) -> int:
    return sum(max(order, 0) for order in search.worst(pins).values())


def finite_warnings(problem: Problem, view: View, combined: Terms) -> list[str]:
    """For the masters that still have a pole in front, in the rules and in `combined`."""

    def names(masters: Iterable[Integral]) -> str:
        return ", ".join(map(spelled, sorted(masters)))

    in_rules = poles_in(view.rules.values(), {x for x in view.pins if not problem.is_product(x)})
    in_combined = poles_in([combined], {x for x in combined if not problem.is_product(x)})
    warnings = []
    if pins := names(in_rules):
        warnings.append(
            f"{_PREFIX}a pole at d = 3 stays in front of {pins}, which priority holds. "
            "Without that, the pole goes."
        )
    if summed := names(master for master in in_combined if master not in in_rules):
        warnings.append(
            f"{_PREFIX}the rules have no pole at d = 3 in front of {summed}, but the input's own "
            "coefficients put one there in combined."
        )
    return warnings


def is_finite_warning(text: str) -> bool:
    return text.startswith(_PREFIX)
