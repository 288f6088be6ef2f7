"""A basis in which no pole at d = 3 multiplies a master, other than a one-loop product.

The rules are visited from the simplest integral. Where one has a pole, its integral replaces the
master under the highest. That master is then a pole-free combination of the new ones, so every
earlier rule stays free of poles and one pass is enough.
"""

from collections.abc import Collection, Iterable
from functools import cache

from sirena.bases.complexity import Complexity
from sirena.bases.defaults import DefaultBasis
from sirena.bases.epsilon_orders import poles_in
from sirena.bases.exchange import Counts, Exchange
from sirena.bases.pins import Pinning
from sirena.bases.rewriting import interruptible
from sirena.bases.spelling import as_master, numerator_terms, spelled
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Sums, Table
from sirena.solver.reducer import Reducer

FINITE_WARNING = "The basis is not finite: "


async def finite_exchange(
    problem: Problem, defaults: DefaultBasis, pinning: Pinning, reducer: Reducer, key: Complexity
) -> Exchange:
    """Extend the pins' exchange so that it leaves no poles, as far as the pins allow."""
    rows = await _rows(problem, defaults, reducer, key)
    costly = {pin for pin in pinning.placed if not problem.is_product(pin)}

    @cache
    def is_free(master: Integral) -> bool:
        return master not in costly and not problem.is_product(master)

    def pinned_poles(exchange: Exchange) -> int:
        return sum(exchange.poles(defaults.rules.values(), costly.__contains__).values())

    exchange = await _without_poles(rows, pinning.exchange, is_free, key)
    if costly and (left := pinned_poles(exchange)):
        # A pole in front of a pin may go if all other masters are integrals of the input.
        own = await _in_own_integrals(rows, pinning.exchange, is_free, key)
        own = await _without_poles(rows, own, is_free, key)
        if pinned_poles(own) < left:
            return own
    return exchange


async def _rows(
    problem: Problem, defaults: DefaultBasis, reducer: Reducer, key: Complexity
) -> Table:
    """The possible masters and their rules, from the simplest.

    An integral with more betas than loops comes after its numerator's terms, which stand in for
    it unless they would bring in further masters.
    """
    terms = [
        term
        for integral, rule in defaults.rules.items()
        if len(integral.beta) > integral.loops and rule
        for term in numerator_terms(integral, problem.family_at(integral.loops))
    ]
    further = await reducer.reduce(terms, defaults.orders)
    rows = {x: rule for x, rule in further.items() if rule and rule.keys() <= defaults.masters}
    rows |= {as_master(integral): rule for integral, rule in defaults.rules.items() if rule}
    return {x: rows[x] for x in sorted(rows, key=lambda x: (len(x.beta) > x.loops, key(x)))}


async def _without_poles(
    rows: Table, exchange: Exchange, is_free: Counts, key: Complexity
) -> Exchange:
    async for integral, rule in interruptible(rows.items()):
        if found := exchange.poles([rule], is_free):
            _, _, master = max((order, key(x), x) for x, order in found.items())
            exchange = exchange.displacing(master, integral, exchange.express(rule))
    return exchange


async def _in_own_integrals(
    rows: Table, exchange: Exchange, is_free: Counts, key: Complexity
) -> Exchange:
    """Replaces every free master by an integral of the rows, whether or not it has a pole."""
    taken: set[Integral] = set()
    async for integral, rule in interruptible(rows.items()):
        if others := exchange.masters([rule], lambda x: x not in taken and is_free(x)):
            exchange = exchange.displacing(max(others, key=key), integral, exchange.express(rule))
            taken.add(integral)
    return exchange


def finite_warnings(
    problem: Problem, pins: Collection[Integral], rules: Table, sums: Sums
) -> list[str]:
    """For the masters that still have a pole in front, in the rules and in the sums."""

    def names(masters: Iterable[Integral]) -> str:
        return ", ".join(map(spelled, sorted(masters)))

    in_rules = poles_in(rules.values(), {x for x in pins if not problem.is_product(x)})
    held_by_sums = set().union(*sums.values())
    in_sums = poles_in(sums.values(), {x for x in held_by_sums if not problem.is_product(x)})
    if in_sums and not rules:
        causes = "which priority or the input's own coefficients put there"
        return [f"{FINITE_WARNING}the sums have a pole at d = 3 before {names(in_sums)}, {causes}."]
    warnings = []
    if held := names(in_rules):
        warnings.append(
            f"{FINITE_WARNING}a pole at d = 3 stays in front of {held}, which priority holds. "
            "Without that, the pole goes."
        )
    if summed := names(master for master in in_sums if master not in in_rules):
        warnings.append(
            f"{FINITE_WARNING}the rules have no pole at d = 3 in front of {summed}, but the "
            "input's own coefficients put one there in combined."
        )
    return warnings
