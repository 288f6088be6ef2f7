"""The input in the default masters, from which every other basis follows by exchange."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import get_args

from sirena.bases.complexity import complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import arranged, combine
from sirena.bases.pins import InputKinds
from sirena.bases.rewriting import rewritten, rewritten_sums, threads_for
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.ordering import Orderings, SolverBasis
from sirena.model.problem import Problem
from sirena.model.result import Result, Sums, Table, Terms
from sirena.solver.reducer import Reducer


@dataclass(frozen=True, eq=False)
class DefaultBasis:
    orders: Orderings
    rules: Table
    """Empty with `rules = False`."""
    sums: Callable[[], Sums]
    """The input's sums, which are computed once, on the first call."""
    before_pins: dict[tuple[bool, frozenset[Integral]], Table] = field(default_factory=dict)
    """Cached images, by whether they factorise and by the masters that only pins' rules hold."""
    products: dict[Integral, Terms | None] = field(default_factory=dict)
    """The cache of a `Factoriser`."""
    before_summing: set[Integral] = field(default_factory=set)
    """Without rules: the masters that these would hold, once even-odd relations have asked."""

    @cached_property
    def masters(self) -> frozenset[Integral]:
        return frozenset(masters_after(Exchange(), self.rules, self.sums))


def masters_after(step: Exchange, rules: Table, sums: Callable[[], Sums]) -> set[Integral]:
    """The masters that the rules hold after a step. Without rules, those of the new sums."""
    return step.masters(rules.values()) if rules else set().union(*sums().values())


async def reduced_input(
    problem: Problem, options: Options, kinds: InputKinds, reducer: Reducer, seeding: bool
) -> DefaultBasis:
    """From the solver, with `seeding` in a new run. The reducer keeps the pins' rules."""
    orders, pins = kinds.orders(problem.priority, options), kinds.admitted(problem.priority)
    key = complexity(orders)
    if not options.rules:
        sums = await reducer.sums(pins, orders, seeding)
        return DefaultBasis(orders, {}, cache(lambda: rewritten_sums(sums, Exchange(), key)))
    solve = reducer.solve if seeding else reducer.reduce
    found = await solve([*problem.integrals, *pins], orders)
    rules = {integral: arranged(found[integral], key) for integral in problem.integrals}
    return DefaultBasis(orders, rules, cache(lambda: combine(problem, rules, key)))


async def defaults_from_result(result: Result, kinds: InputKinds, reducer: Reducer) -> DefaultBasis:
    """Undo a result's change of basis. Only the masters that it brought in have to be reduced."""
    problem, options = result.problem, result.options
    orders = kinds.orders(problem.priority, options)
    if options.even_odd or options.basis == "factorised":
        # Even-odd relations merge masters, and products may lie above the solved level. So the
        # input is reduced again, exactly as the run did it, from the run's checkpoints.
        return await reduced_input(problem, options, kinds, reducer, seeding=False)
    doubtful = [
        x
        for x in result.masters
        if options.basis not in get_args(SolverBasis) or x in problem.priority
    ]
    chosen = DefaultBasis(orders, result.rules, lambda: result.sums)
    return await _rewritten(chosen, await reducer.reduce(doubtful, orders), orders, options)


async def defaults_in_order(
    defaults: DefaultBasis,
    orders: Orderings,
    reducer: Reducer,
    pins: Sequence[Integral],
    options: Options,
) -> DefaultBasis:
    """The same input under another ordering. The pins are reduced in the same replay."""
    doubtful = [x for x in defaults.masters if defaults.orders.get(x.group) != orders.get(x.group)]
    found = await reducer.reduce([*sorted(doubtful), *pins], orders)
    return await _rewritten(
        defaults, {master: found[master] for master in doubtful}, orders, options
    )


async def _rewritten(
    old: DefaultBasis, master_rules: Table, orders: Orderings, options: Options
) -> DefaultBasis:
    exchange, key = Exchange.of(master_rules, threads_for(options)), complexity(orders)
    rules = await rewritten(old.rules, exchange, master_rules.keys(), key)
    return DefaultBasis(orders, rules, cache(lambda: rewritten_sums(old.sums(), exchange, key)))
