"""A basis in which no pole at d = 3 multiplies a master, other than a one-loop product.

The rules are visited from the simplest integral. Where one has a pole, its integral replaces the
master under the highest. That master is then a pole-free combination of the new ones, so every
earlier rule stays free of poles and one pass is enough.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache

from sirena.algebra.coefficient import ONE, Coefficient
from sirena.bases.complexity import Complexity
from sirena.bases.defaults import DefaultBasis
from sirena.bases.epsilon_orders import poles_in
from sirena.bases.exchange import Exchange, interruptible
from sirena.bases.linear import Table, Terms, substitute
from sirena.bases.pins import Pinning
from sirena.bases.reducer import Reducer
from sirena.bases.spelling import as_master, numerator_terms, spelled
from sirena.model.integral import Integral
from sirena.model.problem import Problem

FINITE_WARNING = "The basis is not finite: "


class _Poles:
    """Finds a rule's poles after an exchange, from just the terms that can have one."""

    def __init__(self, exchange: Exchange, counts: Callable[[Integral], bool]) -> None:
        self._images = exchange.images
        self._counts = counts
        self._graded = cache(self._grade)

    def _grade(self, master: Integral) -> list[tuple[int, Integral, Coefficient]]:
        image = self._images.get(master, {master: ONE})
        terms = [(value.pole_order(), x, value) for x, value in image.items() if self._counts(x)]
        return sorted(terms, key=lambda term: -term[0])

    def of(self, rule: Terms) -> dict[Integral, int]:
        singular: dict[Integral, dict[Integral, Coefficient]] = defaultdict(dict)
        for master, value in rule.items():
            if graded := self._graded(master):
                own = value.pole_order()
                for order, new, factor in graded:
                    if own + order <= 0:
                        break
                    singular[master][new] = factor
        summed = substitute({master: rule[master] for master in singular}, singular)
        return {x: order for x, value in summed.items() if (order := value.pole_order()) > 0}


async def finite_exchange(
    problem: Problem, defaults: DefaultBasis, pinning: Pinning, reducer: Reducer, key: Complexity
) -> Exchange:
    """Extend the pins' exchange so that it leaves no poles, as far as the pins allow."""
    rows = await _rows(problem, defaults, reducer, key)
    is_product, pins = cache(problem.is_product), frozenset(pinning.placed)

    def is_free(master: Integral) -> bool:
        return master not in pins and not is_product(master)

    async def pinned_poles(exchange: Exchange) -> int:
        poles = _Poles(exchange, lambda x: x in pins and not is_product(x))
        worst: dict[Integral, int] = {}
        async for rule in interruptible(defaults.rules.values() if pins else ()):
            worst |= {x: n for x, n in poles.of(rule).items() if n > worst.get(x, 0)}
        return sum(worst.values())

    exchange = await _without_poles(rows, pinning.exchange, is_free, key)
    if left := await pinned_poles(exchange):
        # A pole in front of a pin may go if all other masters are integrals of the input.
        own = await _in_own_integrals(rows, pinning.exchange, is_free, key)
        own = await _without_poles(rows, own, is_free, key)
        if await pinned_poles(own) < left:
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
    rows: Table, exchange: Exchange, is_free: Callable[[Integral], bool], key: Complexity
) -> Exchange:
    poles = _Poles(exchange, is_free)
    async for integral, rule in interruptible(rows.items()):
        if found := poles.of(rule):
            _, _, master = max((order, key(x), x) for x, order in found.items())
            exchange = exchange.displacing(master, integral, exchange.express(rule))
            poles = _Poles(exchange, is_free)
    return exchange


async def _in_own_integrals(
    rows: Table, exchange: Exchange, is_free: Callable[[Integral], bool], key: Complexity
) -> Exchange:
    """Replaces every free master by an integral of the rows, whether or not it has a pole."""
    taken: set[Integral] = set()
    async for integral, default in interruptible(rows.items()):
        rule = exchange.express(default)
        if others := [x for x in rule if is_free(x) and x not in taken]:
            exchange = exchange.displacing(max(others, key=key), integral, rule)
            taken.add(integral)
    return exchange


def finite_warnings(
    problem: Problem, pins: Collection[Integral], rules: Table, combined: Terms
) -> list[str]:
    """For the masters that still have a pole in front, in the rules and in `combined`."""

    def names(masters: Iterable[Integral]) -> str:
        return ", ".join(map(spelled, sorted(masters)))

    in_rules = poles_in(rules.values(), {x for x in pins if not problem.is_product(x)})
    in_combined = poles_in([combined], {x for x in combined if not problem.is_product(x)})
    warnings = []
    if held := names(in_rules):
        warnings.append(
            f"{FINITE_WARNING}a pole at d = 3 stays in front of {held}, which priority holds. "
            "Without that, the pole goes."
        )
    if summed := names(master for master in in_combined if master not in in_rules):
        warnings.append(
            f"{FINITE_WARNING}the rules have no pole at d = 3 in front of {summed}, but the "
            "input's own coefficients put one there in combined."
        )
    return warnings
