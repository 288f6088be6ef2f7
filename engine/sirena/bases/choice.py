"""From the default masters to the basis that the options and `priority` ask for.

A fresh run and a change of basis after a run both come through here, so they cannot differ.
"""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property, partial

from sirena.bases.complexity import Complexity, complexity
from sirena.bases.defaults import DefaultBasis, masters_after
from sirena.bases.epsilon_orders import poles_in
from sirena.bases.even_odd import even_odd_exchange
from sirena.bases.exchange import Exchange
from sirena.bases.finite import finite_exchange, finite_warnings
from sirena.bases.pins import InputKinds, Pinning, pin_warnings, place_pins
from sirena.bases.rewriting import rewritten, rewritten_sums, threads_for
from sirena.events import Emit, StageStarted, ignore
from sirena.model.integral import Group, Integral
from sirena.model.options import Options
from sirena.model.ordering import Orderings
from sirena.model.problem import Problem
from sirena.model.result import Result, Sums, Table
from sirena.solver.reducer import Reducer


@dataclass(frozen=True, eq=False)
class Plan:
    """A basis that is chosen, and the step that takes known rules to it. None is rewritten yet."""

    problem: Problem
    options: Options
    orders: Orderings
    pinning: Pinning
    exchange: Exchange
    """From the default masters."""
    step: Exchange
    """From the masters of `rules` and `sums`."""
    rules: Table
    sums: Callable[[], Sums]
    moved: Set[Integral]
    """The masters that stay, but may have a new place in the order."""

    @cached_property
    def key(self) -> Complexity:
        return complexity(self.orders, self.pinning.placed)

    @cached_property
    def new_sums(self) -> Sums:
        return rewritten_sums(self.sums(), self.step, self.key)

    def masters(self) -> tuple[Integral, ...]:
        held = masters_after(self.step, self.rules, lambda: self.new_sums)
        return tuple(sorted(held, key=self.key))

    def poles(self, masters: Set[Integral]) -> dict[Integral, int]:
        """The highest pole in the new rules and sums, for each of these masters that has one."""
        in_rules = self.step.poles(self.rules.values(), masters.__contains__)
        in_sums = poles_in(self.new_sums.values(), masters)
        return {x: max(in_rules.get(x, 0), in_sums.get(x, 0)) for x in in_rules | in_sums}

    async def result(
        self, levels: Mapping[Group, int], warnings: Sequence[str], emit: Emit = ignore
    ) -> Result:
        rules = await rewritten(self.rules, self.step, self.moved, self.key)
        if self.problem.coefficients is not None:
            emit(StageStarted("combining"))
        held = masters_after(Exchange(), rules, lambda: self.new_sums)
        notes = [*warnings, *pin_warnings(self.pinning, held, self.problem, self.options)]
        if self.options.basis == "finite":
            notes += finite_warnings(self.problem, self.pinning.placed, rules, self.new_sums)
        if self.options.basis == "factorised":
            from sirena.bases.factorised import factorised_warnings

            notes += factorised_warnings(self.problem, held)
        masters, distinct = tuple(sorted(held, key=self.key)), tuple(dict.fromkeys(notes))
        return Result(self.problem, self.options, rules, masters, self.new_sums, levels, distinct)


@dataclass(frozen=True, eq=False)
class BasisBuilder:
    """Plans any basis for one input and one ordering, from its default masters."""

    kinds: InputKinds
    defaults: DefaultBasis
    reducer: Reducer

    async def plan(self, problem: Problem, options: Options, near: Result | None = None) -> Plan:
        """`near` is the result in another basis. It is rewritten instead, if that is less work."""
        orders = self.defaults.orders
        pin_rules = await self._pin_rules(problem)
        exchange = Exchange(await self._before_pins(problem, options), threads_for(options))
        pinning = place_pins(problem.priority, self.kinds, orders, pin_rules, exchange)
        exchange, key = pinning.exchange, complexity(orders, pinning.placed)
        if options.basis == "finite":
            whole = await self._with_rules(problem)
            exchange = await finite_exchange(problem, whole, pinning, self.reducer, key)

        defaults, placed = self.defaults, set(pinning.placed)
        chosen = partial(Plan, problem, options, orders, pinning, exchange)
        step = Exchange.of(
            {x: rule for x, rule in exchange.images.items() if x in defaults.masters},
            exchange.threads,
        )
        shorter = await self._steps_from(near, problem, options, exchange) if near else None
        if near and shorter and len(shorter.images) < len(step.images):
            moved = placed.union(near.problem.priority) & _from_first_change(near.masters, key)
            return chosen(shorter, near.rules, lambda: near.sums, moved)
        return chosen(step, defaults.rules, defaults.sums, placed)

    async def _pin_rules(self, problem: Problem) -> Table:
        return await self.reducer.reduce(
            self.kinds.admitted(problem.priority), self.defaults.orders
        )

    async def _with_rules(self, problem: Problem) -> DefaultBasis:
        """The input's rules decide the finite basis, so it needs them even for the sums alone."""
        defaults = self.defaults
        if defaults.rules:
            return defaults
        rules = await self.reducer.reduce(problem.integrals, defaults.orders)
        return DefaultBasis(defaults.orders, rules, defaults.sums)

    async def _input_masters(self, problem: Problem, options: Options) -> Set[Integral]:
        """Those that cancel in the sums also decide which even-odd relations are used."""
        defaults = self.defaults
        if options.even_odd and not defaults.rules and not defaults.before_summing:
            held = await self.reducer.masters_of(problem.integrals, defaults.orders)
            defaults.before_summing.update(*held.values())
        return defaults.before_summing or defaults.masters

    async def _further_masters(self, problem: Problem, options: Options) -> frozenset[Integral]:
        """The default masters that the pins' rules hold and the input's do not."""
        held = frozenset[Integral]().union(*(await self._pin_rules(problem)).values())
        return held.difference(await self._input_masters(problem, options))

    async def _before_pins(self, problem: Problem, options: Options) -> Table:
        """The images that the factorised basis and the even-odd relations give."""
        factorises = options.basis == "factorised"
        if not factorises and not options.even_odd:
            return {}
        known, further = self.defaults.before_pins, await self._further_masters(problem, options)
        if (factorises, further) not in known:
            find = self._factorised if factorises else self._even_odd
            found = await find(
                problem, options, await self._input_masters(problem, options), further
            )
            known[factorises, further] = found.images
        return known[factorises, further]

    async def _even_odd(
        self, problem: Problem, options: Options, used: Set[Integral], further: Set[Integral]
    ) -> Exchange:
        orders = self.defaults.orders
        reduce = partial(self.reducer.reduce, orders=orders)
        return await even_odd_exchange(problem, reduce, Exchange(), orders, used, further)

    async def _factorised(
        self, problem: Problem, options: Options, used: Set[Integral], further: Set[Integral]
    ) -> Exchange:
        from sirena.bases.factorised import Factoriser  # Other bases need no search for shifts.

        orders = self.defaults.orders
        factoriser = Factoriser(problem, options, self.reducer, orders, self.defaults.products)
        exchange = Exchange.of(await factoriser.images(used | further), threads_for(options))
        if options.even_odd:
            new = exchange.replacing(used), exchange.replacing(further)
            exchange = await even_odd_exchange(problem, factoriser.reduce, exchange, orders, *new)
        return await factoriser.independent(exchange, used | further)

    async def _steps_from(
        self, near: Result, problem: Problem, options: Options, exchange: Exchange
    ) -> Exchange | None:
        """The masters that `near` loses, in the new ones. None if its rules cannot be reused."""
        if self.kinds.orders(near.problem.priority, near.options) != self.defaults.orders:
            return None
        if "factorised" in (near.options.basis, options.basis):
            return None  # Its products may lie above the solved level, or rest on other relations.
        if near.options.even_odd:
            # Its rules may rest on a relation that only a former pin called for.
            before = await self._further_masters(near.problem, options)
            if not before <= await self._further_masters(problem, options):
                return None
        rules = await self.reducer.reduce(near.masters, self.defaults.orders)
        return Exchange.of(exchange.express_table(rules), exchange.threads)


def _from_first_change(masters: Sequence[Integral], key: Complexity) -> set[Integral]:
    """The masters from the first one on that `key` puts in another place."""
    in_order = sorted(masters, key=key)
    first = next((n for n, master in enumerate(masters) if master != in_order[n]), len(masters))
    return set(masters[first:])
