"""From the default masters to the basis that the options and `priority` ask for.

A fresh run and a change of basis after a run both come through here, so they cannot differ.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sirena.bases.complexity import complexity
from sirena.bases.defaults import Defaults, substitute_in_sum
from sirena.bases.exchange import Exchange
from sirena.bases.finite import candidate_rules, finite_exchange, finite_warnings
from sirena.bases.pins import Pinning, Scope, pin_warnings, place_pins
from sirena.bases.reducer import Reducer
from sirena.bases.view import View
from sirena.events import Emit, StageStarted, ignore
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result


@dataclass(frozen=True, eq=False)
class Choice:
    result: Result
    pinning: Pinning
    pinned: View
    """Before the search for a finite basis."""
    final: View


async def choose(
    problem: Problem,
    options: Options,
    scope: Scope,
    defaults: Defaults,
    reducer: Reducer,
    warnings: Sequence[str],
    near: Choice | None = None,
    emit: Emit = ignore,
) -> Choice:
    """`near` is an earlier choice, whose rules are reused where they are still right."""
    orders = defaults.orders
    pin_rules = await reducer.reduce(scope.admitted(problem.priority), orders)
    exchange = Exchange()
    if options.even_odd:
        from sirena.bases.even_odd import even_odd_exchange

        extra = frozenset().union(*pin_rules.values()) - defaults.masters
        if extra not in defaults.splittings:
            found = await even_odd_exchange(problem, reducer, orders, defaults.masters, extra)
            defaults.splittings[extra] = found
        exchange = defaults.splittings[extra]
    pinning = place_pins(problem.priority, scope, orders, pin_rules, exchange)
    pins = pinning.placed
    if near and near.final.defaults is not defaults:
        near = None
    start = near.pinned if near else View(defaults, Exchange(), (), defaults.rules)
    final = pinned = start.changed(pinning.exchange, pins)
    key = complexity(orders, pins)
    if options.basis == "finite":
        further = await candidate_rules(problem, defaults, reducer)
        exchange = await finite_exchange(problem, pinned, further, key)
        final = (near.final if near else pinned).changed(exchange, pins)
    masters = set().union(*final.rules.values())
    if problem.coefficients is not None:
        emit(StageStarted("combining"))
    combined = substitute_in_sum(defaults.combined(), final.exchange.images, key)
    notes = [*warnings, *pin_warnings(pinning, masters)]
    if options.basis == "finite":
        notes += finite_warnings(problem, final, combined or {})
    result = Result(
        problem,
        options,
        final.rules,
        tuple(sorted(masters, key=key)),
        combined,
        reducer.levels,
        tuple(dict.fromkeys(notes)),
    )
    return Choice(result, pinning, pinned, final)
