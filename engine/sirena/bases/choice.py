"""From the default masters to the basis that the options and `priority` ask for.

A fresh run and a change of basis after a run both come through here, so they cannot differ.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sirena.bases.complexity import Complexity, Orderings, complexity
from sirena.bases.defaults import DefaultBasis
from sirena.bases.even_odd import even_odd_exchange
from sirena.bases.exchange import Exchange
from sirena.bases.finite import finite_exchange, finite_warnings
from sirena.bases.linear import Table
from sirena.bases.pins import InputKinds, Pinning, pin_warnings, place_pins
from sirena.bases.reducer import Reducer
from sirena.events import Emit, StageStarted, ignore
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result


@dataclass(frozen=True, eq=False)
class Choice:
    """A result, and the change of basis that led to it from the default masters."""

    result: Result
    pinning: Pinning
    exchange: Exchange
    orders: Orderings


@dataclass(frozen=True, eq=False)
class BasisBuilder:
    """Builds any basis for one input and one ordering, from its default masters."""

    kinds: InputKinds
    defaults: DefaultBasis
    reducer: Reducer
    warnings: Sequence[str]

    async def choose(
        self, problem: Problem, options: Options, near: Result | None = None, emit: Emit = ignore
    ) -> Choice:
        """`near` is the result in another basis. It is rewritten instead, if that is less work."""
        orders = self.defaults.orders
        pin_rules = await self._pin_rules(problem)
        exchange = await self._even_odd(problem) if options.even_odd else Exchange()
        pinning = place_pins(problem.priority, self.kinds, orders, pin_rules, exchange)
        exchange, key = pinning.exchange, complexity(orders, pinning.placed)
        if options.basis == "finite":
            exchange = await finite_exchange(problem, self.defaults, pinning, self.reducer, key)

        used = self.defaults.masters
        change = Exchange.of({x: image for x, image in exchange.images.items() if x in used})
        rules, summed = self.defaults.rules, self.defaults.combined
        moved = set(pinning.placed)
        steps = await self._steps_from(near, problem, exchange) if near else None
        if near and steps and len(steps.images) < len(change.images):
            change, rules, summed = steps, near.rules, lambda: near.combined
            moved = (moved | set(near.problem.priority)) & _from_first_change(near.masters, key)
        rules = await change.rewritten(rules, moved, key)
        if problem.coefficients is not None:
            emit(StageStarted("combining"))
        combined = change.rewritten_sum(summed(), key)

        held = set().union(*rules.values())
        notes = [*self.warnings, *pin_warnings(pinning, held)]
        if options.basis == "finite":
            notes += finite_warnings(problem, pinning.placed, rules, combined or {})
        masters, warnings = tuple(sorted(held, key=key)), tuple(dict.fromkeys(notes))
        result = Result(problem, options, rules, masters, combined, self.reducer.levels, warnings)
        return Choice(result, pinning, exchange, orders)

    async def _pin_rules(self, problem: Problem) -> Table:
        return await self.reducer.reduce(
            self.kinds.admitted(problem.priority), self.defaults.orders
        )

    async def _further_masters(self, problem: Problem) -> frozenset[Integral]:
        """The default masters that the pins' rules hold and the input's do not."""
        return frozenset().union(*(await self._pin_rules(problem)).values()) - self.defaults.masters

    async def _even_odd(self, problem: Problem) -> Exchange:
        defaults, further = self.defaults, await self._further_masters(problem)
        if further not in defaults.splittings:
            defaults.splittings[further] = await even_odd_exchange(
                problem, self.reducer, defaults.orders, defaults.masters, further
            )
        return defaults.splittings[further]

    async def _steps_from(
        self, near: Result, problem: Problem, exchange: Exchange
    ) -> Exchange | None:
        """The masters that `near` loses, in the new ones. None if its rules cannot be reused."""
        if self.kinds.orders(near.problem.priority, near.options) != self.defaults.orders:
            return None
        if near.options.even_odd:
            # Its rules may rest on a relation that only a former pin called for.
            before = await self._further_masters(near.problem)
            if not before <= await self._further_masters(problem):
                return None
        rules = await self.reducer.reduce(near.masters, self.defaults.orders)
        return Exchange.of({master: exchange.express(rule) for master, rule in rules.items()})


def _from_first_change(masters: Sequence[Integral], key: Complexity) -> set[Integral]:
    """The masters from the first one on that `key` puts in another place."""
    in_order = sorted(masters, key=key)
    first = next((n for n, master in enumerate(masters) if master != in_order[n]), len(masters))
    return set(masters[first:])
