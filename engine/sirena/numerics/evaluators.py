"""The ways to give a master its value. Each says which integrals it takes, and what they cost."""

from collections.abc import Mapping
from typing import Protocol, TypeAlias

from sirena.events import Emit
from sirena.execution.task import Executor
from sirena.model.result import Result
from sirena.model.value import Absent, Exact, MasterValue, Numerical
from sirena.numerics.basketballs import BananaSum, Basketballs
from sirena.numerics.factors import UnreducedFactor
from sirena.numerics.masters import RequiredPrecision, evaluate
from sirena.numerics.value_cache import cached_value, keep_value

Needs: TypeAlias = Mapping[UnreducedFactor, RequiredPrecision]
Values: TypeAlias = dict[UnreducedFactor, MasterValue]

_SECONDS_FOR_A_BANANA = 1.0
_SECONDS_FOR_AN_EQUATION = 2e-5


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


class Bananas:
    """Takes values from the cache where it can, and reduces a master to bananas only once."""

    def __init__(self, result: Result, executor: Executor, emit: Emit) -> None:
        self._executor = executor
        self._emit = emit
        self._basketballs = Basketballs(result, executor, emit)
        self._reduced: dict[UnreducedFactor, BananaSum | Absent] = {}

    def takes(self, master: UnreducedFactor) -> bool:
        return True

    def cost(self, master: UnreducedFactor) -> float:
        return _SECONDS_FOR_A_BANANA + _SECONDS_FOR_AN_EQUATION * Basketballs.equations(master)

    async def values(self, needs: Needs) -> Values:
        found: Values = {x: value for x in needs if (value := cached_value(x, needs[x]))}
        missing = [each for each in needs if each not in found]
        new = [each for each in missing if each not in self._reduced]
        self._reduced |= await self._basketballs.express(new)

        def keep(each: UnreducedFactor, value: Numerical) -> None:
            found[each] = value
            keep_value(each, value)

        sums = {}
        for each in missing:
            if isinstance(reduced := self._reduced[each], Absent):
                found[each] = reduced
            else:
                sums[each] = reduced
        await evaluate(sums, needs, self._executor, self._emit, keep)
        return found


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
    return found
