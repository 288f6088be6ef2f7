"""The stage that gives a result's masters their values."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace

from sirena.events import Emit, StageStarted, SubsystemProgress
from sirena.execution.task import Executor
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import NO_NUMBER, OWN_SERIES, Result
from sirena.model.value import Absent, Exact, MasterValue
from sirena.model.words import counted
from sirena.numerics.evaluators import BananasAndRings, ClosedForms, Evaluator, values_from
from sirena.numerics.factors import UnreducedFactor, factorised
from sirena.numerics.masters import RequiredPrecision, leading_places
from sirena.values.expanded import SMALL_ZERO, VAGUE_ZERO
from sirena.values.expansion import ExactSeries
from sirena.values.recognition import PRECISIONS
from sirena.values.series import TooFewDigits

_GUARD_DIGITS = 9
_MOST_DIGITS_FOR_ZEROS = 30
"""The digits that may be added so that a zero's error is small beside the other terms."""


async def with_values(series: ExactSeries, digits: int, executor: Executor, emit: Emit) -> Result:
    """The result, with values for the masters that its series hold, long enough for `digits`."""
    emit(StageStarted("numbers"))
    result = series.result
    evaluators: list[Evaluator] = [ClosedForms(), BananasAndRings(result, executor, emit)]

    async def evaluated(orders: Mapping[Integral, int]) -> dict[Integral, MasterValue]:
        needs = {
            UnreducedFactor(x, result.problem.family_at(x.loops)): RequiredPrecision(
                order, digits + _places_before(x)
            )
            for x, order in orders.items()
            if x != NO_INTEGRAL
        }
        values = await values_from(evaluators, needs)
        return {x.integral: value for x, value in values.items() if value != Exact()}

    margin, spare = max(digits, SMALL_ZERO), _MOST_DIGITS_FOR_ZEROS
    digits += _GUARD_DIGITS
    if result.options.exact:
        digits = max(digits, PRECISIONS[0] + _GUARD_DIGITS // 2)
    while True:
        values = await evaluated(series.orders())
        if not result.is_edited and (direct := _bananas_among_inputs(result, values)):
            values = await evaluated(series.orders(direct))
        found = replace(result, values=values)
        try:
            expansion = await asyncio.to_thread(series.complete, found)
        except TooFewDigits as error:
            digits += error.missing + _GUARD_DIGITS // 2
            continue
        if (more := min(margin - min(expansion.zeros.values(), default=margin), spare)) <= 0:
            break
        more = min(more + _GUARD_DIGITS // 2, spare)
        digits, spare = digits + more, spare - more
    emit(SubsystemProgress("numbers", "done", 1.0, counted(len(found.numbers), "value")))
    notes = [
        note for note in result.notes if not note.startswith((VAGUE_ZERO, NO_NUMBER, OWN_SERIES))
    ]
    found = replace(found, notes=(*notes, *expansion.warnings))
    found.series[series.order] = expansion
    return found


def _places_before(integral: Integral) -> int:
    """At a high dimension, a value tends to be smaller than its parts."""
    return leading_places(integral) + max(integral.dimension - 2, 0) // 2


def _bananas_among_inputs(result: Result, values: Mapping[Integral, MasterValue]) -> list[Integral]:
    """The user's basis may write a banana in masters that get no number. It gets its own."""
    unknown = {master for master, value in values.items() if isinstance(value, Absent)}
    unknown -= result.given.keys()
    return [
        integral
        for integral, rule in result.rules.items()
        if integral not in unknown
        and not unknown.isdisjoint(rule)
        and factorised(integral, result.problem.family_at(integral.loops)) is not None
    ]
