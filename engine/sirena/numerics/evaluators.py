"""The ways to give a master its value. Each says which integrals it takes, and what they cost."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Protocol, TypeAlias

from sirena.bases.spelling import spelled
from sirena.errors import SirenaError
from sirena.events import Emit
from sirena.execution.task import Executor
from sirena.graphs.naming import topology_name
from sirena.model.result import Result
from sirena.model.value import Absent, Exact, MasterValue, Numerical
from sirena.numerics.basketballs import BananaSum, Basketballs, has_rings, in_rings_alone
from sirena.numerics.factors import UnreducedFactor
from sirena.numerics.masters import RequiredPrecision, evaluate, leading_places
from sirena.numerics.value_cache import cached_value, keep_value

Needs: TypeAlias = Mapping[UnreducedFactor, RequiredPrecision]
Values: TypeAlias = dict[UnreducedFactor, MasterValue]

_SECONDS_FOR_A_BANANA = 1.0
_CONFIRMATION = "rings alone"
_UNCONFIRMED_PLACES = 6
"""The second method leaves out the last of the guard digits, which are never shown."""


class Evaluator(Protocol):
    def takes(self, master: UnreducedFactor) -> bool:
        """Whether it is worth a try. The value may still turn out to be absent."""

    def cost(self, master: UnreducedFactor) -> float:
        """A guess in seconds of CPU, by which the evaluators that take a master are ordered."""

    async def values(self, needs: Needs) -> Values: ...


class ClosedForms:
    def takes(self, master: UnreducedFactor) -> bool:
        return master.family.is_product(master.integral)

    def cost(self, master: UnreducedFactor) -> float:
        return 0.0

    async def values(self, needs: Needs) -> Values:
        return dict.fromkeys(needs, Exact())


class BananasAndRings:
    """Takes values from the cache where it can, and reduces a master only once."""

    def __init__(self, result: Result, executor: Executor, emit: Emit) -> None:
        self._executor = executor
        self._emit = emit
        self._confirms = result.options.confirm
        self._basketballs = Basketballs(result, executor, emit)
        self._reduced: dict[UnreducedFactor, BananaSum | Absent] = {}

    def takes(self, master: UnreducedFactor) -> bool:
        return True

    def cost(self, master: UnreducedFactor) -> float:
        return _SECONDS_FOR_A_BANANA + Basketballs.seconds(master)

    async def values(self, needs: Needs) -> Values:
        # To be confirmed, a ring must be reduced to bananas if it can be.
        methods = ("bananas",) if self._confirms else ("bananas", "rings")
        cached = ((x, cached_value(x, needs[x], method)) for method in methods[::-1] for x in needs)
        found: Values = {x: value for x, value in cached if value}
        missing = [each for each in needs if each not in found]
        new = [each for each in missing if each not in self._reduced]
        price = inf if self._confirms else _price_of_rings({x: needs[x] for x in new})
        self._reduced |= await self._basketballs.express(new, price)
        reduced = {each: self._reduced[each] for each in missing}
        found |= {x: why for x, why in reduced.items() if isinstance(why, Absent)}
        sums = {x: terms for x, terms in reduced.items() if not isinstance(terms, Absent)}
        found |= await self._evaluated(sums, needs)
        return found | await self._confirmed(found, needs) if self._confirms else found

    async def _evaluated(
        self, sums: Mapping[UnreducedFactor, BananaSum], needs: Needs
    ) -> dict[UnreducedFactor, Numerical]:
        methods = {x: "rings" if has_rings(terms) else "bananas" for x, terms in sums.items()}
        found = {x: value for x in sums if (value := cached_value(x, needs[x], methods[x]))}

        def keep(each: UnreducedFactor, value: Numerical) -> None:
            found[each] = replace(value, method=methods[each])
            keep_value(each, found[each])

        missing = {x: terms for x, terms in sums.items() if x not in found}
        await evaluate(missing, needs, self._executor, self._emit, keep)
        return found

    async def _confirmed(self, values: Values, needs: Needs) -> Values:
        """A ring gets one mesh, since the first method's value is there to confirm it. Only if they
        differ does it get two, which tell a coarse mesh from a fault."""
        first = {x: value for x, value in values.items() if isinstance(value, Numerical)}
        sums = {
            x: terms
            for x, value in first.items()
            if value.method == "bananas" and (terms := in_rings_alone(x)) and has_rings(terms)
        }
        needs = {x: needs[x]._replace(places=needs[x].places - _UNCONFIRMED_PLACES) for x in sums}
        second = {x: value for x in sums if (value := cached_value(x, needs[x], _CONFIRMATION))}

        def keep(each: UnreducedFactor, value: Numerical) -> None:
            second[each] = value
            if not _difference(first[each], value):
                keep_value(each, replace(value, method=_CONFIRMATION))

        for once in (True, False):
            left = {x: sums[x] for x in sums if x not in second or _difference(first[x], second[x])}
            await evaluate(left, needs, self._executor, self._emit, keep, once)
        for each, value in second.items():
            if difference := _difference(first[each], value):
                raise SirenaError(
                    f"The two methods disagree on {spelled(each.integral)}: {difference}. "
                    "This is a fault in sirena: please report it."
                )
        return {x: replace(y, agreement=_shared_digits(second.get(x))) for x, y in first.items()}


def _price_of_rings(needs: Needs) -> float:
    """In units of that at 20 digits. The numbers of nodes and of bits all grow with the digits."""
    digits = max((need.places - leading_places(x.integral) for x, need in needs.items()), default=0)
    return (max(digits + 10, 20) / 40) ** 3


def _difference(first: Numerical, second: Numerical) -> str:
    """The first coefficient that differs by more than a unit of the second's last place, if any."""
    pairs = zip(first.coefficients, second.coefficients, strict=True)
    for power, (x, y) in enumerate(pairs, first.lowest):
        if abs(Fraction(x.value) - Fraction(y.value)) > Fraction(y.error):
            return f"its coefficient of ε^{power} is {x.value} as bananas, and {y.value} as rings"
    return ""


def _shared_digits(second: Numerical | None) -> int:
    """The fewest in a coefficient that is not zero."""
    return min((x.digits for x in second.coefficients if x.value), default=0) if second else 0


async def values_from(evaluators: list[Evaluator], needs: Needs) -> Values:
    """Each master goes to the cheapest that takes it, and to the next if that finds no value."""
    untried = {each: [x for x in evaluators if x.takes(each)] for each in needs}
    for each, able in untried.items():
        if len(able) > 1:
            able.sort(key=lambda evaluator: evaluator.cost(each))
    found: Values = dict.fromkeys(needs, Absent("no method"))
    while turn := {x: untried[x].pop(0) for x in needs if untried[x] and type(found[x]) is Absent}:
        for evaluator in dict.fromkeys(turn.values()):
            found |= await evaluator.values({x: needs[x] for x in turn if turn[x] is evaluator})
    return {
        x: replace(value, topology=topology_name(*x)) if isinstance(value, Absent) else value
        for x, value in found.items()
    }
