"""The stage that gives a result its numbers."""

import asyncio
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sirena.events import Emit, Message, StageStarted, SubsystemProgress, ignore
from sirena.execution.task import Executor
from sirena.model.integral import Integral
from sirena.model.number import MasterValue
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.numerics.basketballs import BananaSum, Basketballs
from sirena.numerics.factors import UnreducedFactor, factorised
from sirena.numerics.masters import RequiredPrecision, evaluate, leading_places
from sirena.numerics.value_cache import cached_value, keep_value
from sirena.values.coverage import (
    NO_NUMBER,
    has_numbers,
    missing_digits,
    no_number_warning,
    without_closed_form,
)
from sirena.values.expansion import orders_needed

_GUARD_DIGITS = 9


async def with_numbers(result: Result, executor: Executor, emit: Emit = ignore) -> Result:
    """With values that give every series `options.digits` digits through its order in ε.

    Nothing is computed if the result has them already. A warning names the masters that get none.
    """
    digits, order = result.options.digits, result.options.series_order
    if digits is None or order is None or await asyncio.to_thread(has_numbers, result):
        return result
    masters = without_closed_form(result)
    emit(StageStarted("numbers"))
    valuer = _Valuer(result, executor, emit)
    digits += _GUARD_DIGITS
    while True:
        numbers = await valuer.values(
            masters, orders_needed(replace(result, numbers={}), order), digits
        )
        left = [master for master in masters if master not in numbers]
        if not result.is_edited and (direct := _bananas_among_inputs(result, left)):
            stand_ins = replace(result, numbers=dict.fromkeys(direct, MasterValue(0, ())))
            numbers = await valuer.values(masters + direct, orders_needed(stand_ins, order), digits)
        warnings = [text for text in result.warnings if not text.startswith(NO_NUMBER)]
        added = [no_number_warning(left), *valuer.basketballs.shortages] if left else []
        found = replace(result, numbers=numbers, warnings=(*warnings, *added))
        missing = await asyncio.to_thread(missing_digits, found)
        if not missing:
            break
        digits += missing + _GUARD_DIGITS // 2
    for text in added:
        emit(Message("warning", text))
    emit(SubsystemProgress("numbers", "done", 1.0, counted(len(numbers), "value")))
    return found


class _Valuer:
    """Takes values from the cache where it can, and reduces a master to bananas only once."""

    def __init__(self, result: Result, executor: Executor, emit: Emit) -> None:
        self._family_at = result.problem.family_at
        self._executor = executor
        self._emit = emit
        self.basketballs = Basketballs(result, executor, emit)
        self._sums: dict[UnreducedFactor, BananaSum] = {}
        self._tried: set[UnreducedFactor] = set()

    async def values(
        self, integrals: Iterable[Integral], orders: Mapping[Integral, int], digits: int
    ) -> dict[Integral, MasterValue]:
        needs = {
            UnreducedFactor(x, self._family_at(x.loops)): RequiredPrecision(
                orders[x], digits + _places_before(x)
            )
            for x in integrals
        }
        found = {each: cached_value(each, need) for each, need in needs.items()}
        new = [each for each, value in found.items() if value is None and each not in self._tried]
        self._sums |= await self.basketballs.express(new)
        self._tried.update(new)

        def keep(each: UnreducedFactor, value: MasterValue) -> None:
            found[each] = value
            keep_value(each, value)

        sums = {x: self._sums[x] for x, value in found.items() if value is None and x in self._sums}
        await evaluate(sums, needs, self._executor, self._emit, keep)
        return {each.integral: value for each, value in found.items() if value is not None}


def _places_before(integral: Integral) -> int:
    """At a high dimension, a value tends to be smaller than its parts."""
    return leading_places(integral) + max(integral.dimension - 2, 0) // 2


def _bananas_among_inputs(result: Result, left: Iterable[Integral]) -> list[Integral]:
    """The user's basis may write a banana in masters that get no number. It gets its own."""
    unknown = set(left)
    return [
        integral
        for integral, rule in result.rules.items()
        if integral not in unknown
        and not unknown.isdisjoint(rule)
        and factorised(integral, result.problem.family_at(integral.loops)) is not None
    ]
