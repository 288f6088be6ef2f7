"""Numbers for sums of integrals that no reduction has touched, and ways to judge them."""

import os
from dataclasses import replace

import mpmath

from sirena.algebra.coefficient import ONE
from sirena.events import ignore
from sirena.execution.executors import open_executor
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.reduction import run_stages
from sirena.values.expansion import expand
from support.reductions import COMMON

IS_THOROUGH = "SIRENA_TEST_DIGITS" in os.environ
DIGITS = int(os.environ.get("SIRENA_TEST_DIGITS", 6))
"""Few digits keep the tests cheap. The variable asks for more, and for the slow cases in full."""


def unreduced(*sums, digits=DIGITS, order=0, family=None, **settings):
    """A result in which each integral is its own master. A sum is a dict of coefficients."""
    masters = tuple({integral: None for terms in sums for integral in terms})
    return Result(
        Problem(masters, family=family),
        Options(digits=digits, expand=order, **settings),
        {master: {master: ONE} for master in masters},
        masters,
        {str(place): terms for place, terms in enumerate(sums)},
    )


async def numbered(result, emit=ignore, checkpoints=COMMON, **settings):
    result = replace(result, options=replace(result.options, **settings))
    async with open_executor(result.options, checkpoints, in_process=True) as executor:
        return await run_stages(result, result.options, executor, emit)


async def series_of(result, **settings):
    result = await numbered(result, **settings)
    return expand(result, result.options.series_order)


def at_unit_scale(series, power):
    """The number that is left of a coefficient at μ̄ = 4πT."""
    (number,) = [x for x, factor in series.inexact[power] if "Log" not in str(factor)]
    return number


def assert_holds(number, reference, digits=DIGITS):
    """It has just these digits, and is the nearest such number to the reference."""
    assert number.digits == digits
    with mpmath.workdps(digits + 20):
        assert (
            abs(mpmath.mpf(str(number.value)) - reference) <= mpmath.mpf(str(number.error)) * 0.51
        )


def assert_vanishes(series, size, digits=DIGITS):
    """Every coefficient is a zero with an error that is far below `size`."""
    numbers = [number for terms in series.inexact.values() for number, _ in terms]
    assert numbers
    assert not any(series.coefficients)
    assert [number.value for number in numbers] == [0] * len(numbers)
    assert max(number.error for number in numbers) < size * 10.0 ** -(digits + 4)
