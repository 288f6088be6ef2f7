"""The values of masters, each rounded to a given decimal place.

Short of a near tie, a value then depends neither on the grid nor on the bananas that it came from.
So a result's bytes are the same whatever the cache held.
"""

import asyncio
from collections.abc import Callable, Mapping
from math import log10, pi
from typing import NamedTuple, cast

from flint import arb, arb_series, ctx, fmpq

from sirena._core import RationalFunction
from sirena.algebra.balls import precision
from sirena.algebra.coefficient import Coefficient, series_in_epsilon
from sirena.errors import SirenaError
from sirena.events import Emit
from sirena.execution.task import Executor
from sirena.model.integral import Integral
from sirena.model.value import Numerical
from sirena.numerics.bananas import integrate, tadpole_series
from sirena.numerics.basketballs import BananaSum
from sirena.numerics.factors import (
    Integrable,
    IntegralFactor,
    UnreducedFactor,
    factorised,
    is_tadpole,
    loops_of,
)
from sirena.numerics.grid import Banana, Propagator, epsilon, pole_bound
from sirena.values.poles import pole_order
from sirena.values.precision import ball, bits_for, magnitude, rounded

MOST_DIGITS = 400
_SAFETY = 1
"""The grids must agree this many places beyond a value's last."""
_TIE = 12
"""A value that stays halfway between two roundings for this many more places may take either."""


class RequiredPrecision(NamedTuple):
    order: int
    places: int
    """Decimal places."""


def leading_places(integral: Integral) -> int:
    """A guess of the zeros after the point: 1/(4π)² for each loop, and 2π for each power of T."""
    return round(2 * integral.loops * log10(4 * pi) - integral.dimension * log10(2 * pi))


async def evaluate(
    sums: Mapping[UnreducedFactor, BananaSum],
    needs: Mapping[UnreducedFactor, RequiredPrecision],
    executor: Executor,
    emit: Emit,
    keep: Callable[[UnreducedFactor, Numerical], None],
    once: bool = False,
) -> None:
    """Raises the precision until each value is certain, and hands it to `keep`.

    With `once` a ring's value is not certain, and serves only to be compared with another.
    """
    pending = dict(sums)
    digits = max((_first_digits(x.integral, sums[x], needs[x]) for x in sums), default=0)
    while pending:
        if digits > MOST_DIGITS:
            raise SirenaError(
                f"The digits that were asked for would need bananas to over {MOST_DIGITS} digits. "
                "Ask for fewer digits or a lower order, or use --basis finite."
            )
        orders: dict[Integrable, int] = {}
        for each, terms in pending.items():
            for factors, coefficient in terms.items():
                reach = needs[each].order + pole_order(coefficient) + each.integral.loops
                for banana in (x for x in factors if not is_tadpole(x)):
                    orders[banana] = max(orders.get(banana, 0), reach - loops_of(banana))
        bananas = await integrate(orders, digits, executor, emit, once)
        missing = 0
        tadpoles: dict[tuple[Propagator, int], arb_series] = {}
        for each, terms in list(pending.items()):
            need = needs[each]
            with precision(bits_for(2 * digits) + 128):
                series = _combined(terms, each.integral.loops, need.order, bananas, tadpoles)
                series = series[_lowest(each) + each.integral.loops :]
                lacking = max([0, *(_missing(x, need.places) for x in series)])
                numbers = tuple(rounded(x, -need.places) for x in series)
            missing = max(missing, lacking)
            if not lacking:
                keep(each, Numerical(need.order + 1 - len(numbers), numbers))
                del pending[each]
            await asyncio.sleep(0)
        digits += missing + 2


def _first_digits(integral: Integral, terms: BananaSum, need: RequiredPrecision) -> int:
    """A guess. Large coefficients of bananas cancel, and high orders have larger errors."""
    weights = (
        abs(weight)
        for factors, coefficient in terms.items()
        if not all(map(is_tadpole, factors))
        for weight in _series(coefficient, need.order + 1)
    )
    loss = len(str(sum(weights, fmpq(0)).ceil()))
    return need.places - leading_places(integral) + _SAFETY + max(loss, 3 + max(need.order, 1))


def _series(coefficient: Coefficient, order: int) -> list[fmpq]:
    """From its leading power of ε. The solver's coefficients hold nothing but d."""
    numbers = series_in_epsilon(cast(RationalFunction, coefficient), order)
    return [fmpq(number.numerator, number.denominator) for number in numbers]


def _lowest(each: UnreducedFactor) -> int:
    """The highest pole that it can have, as a power of ε."""

    def poles(factor: IntegralFactor) -> int:
        return (
            factor.integral.loops
            if isinstance(factor, UnreducedFactor)
            else max(pole_bound(factor), 1)
        )

    return -max(sum(map(poles, factors)) for factors in factorised(*each) or [(each,)])


def _combined(
    terms: BananaSum,
    loops: int,
    order: int,
    bananas: Mapping[Integrable, list[arb]],
    tadpoles: dict[tuple[Propagator, int], arb_series],
) -> list[arb]:
    """The c_k from k = −loops through `order`. Each factor is taken times ε for each loop."""
    poles = max([0, *(pole_order(coefficient) for coefficient in terms.values())])
    count = poles + loops + order + 1
    if count <= poles:
        return []
    with precision(ctx.prec, count):
        total = arb_series([])
        for factors, coefficient in terms.items():
            weight = _series(coefficient, order + loops)
            product = arb_series([0] * (count - len(weight)) + weight)
            for x in factors:
                if not is_tadpole(x):
                    product *= arb_series(bananas[x][:count])
                    continue
                (line,) = cast(Banana, x)
                if (line, count) not in tadpoles:
                    tadpoles[line, count] = tadpole_series(line)
                product *= tadpoles[line, count]
            total += product
        # μ^(2ε) for each loop, where μ² is 4π e^γ (μ̄/4πT)² at T = 1.
        total *= (loops * epsilon() * ((4 * arb.pi()).log() + arb.const_euler())).exp()
    if not all(abs(total[k].mid()) <= 100 * total[k].rad() for k in range(poles)):
        raise SirenaError(
            "The bananas' poles fail to cancel. This is a fault in sirena: please report it."
        )
    return [total[k] for k in range(poles, count)]


def _missing(value: arb, places: int) -> int:
    """The further digits that it needs before it can be rounded."""
    if value.is_exact():
        return 0
    short = magnitude(value.rad()) + 1 + places
    if short + _SAFETY > 0:
        return short + _SAFETY
    # The radius is the coarser grid's error. The midpoint, from the finer one, is much closer.
    likely = arb(value.mid(), value.rad() / 20)
    return 0 if _rounds_one_way(likely, places) or short + _TIE <= 0 else 1


def _rounds_one_way(value: arb, places: int) -> bool:
    return rounded(value.lower(), -places) == rounded(value.upper(), -places)


def shortened(value: Numerical, need: RequiredPrecision) -> Numerical | None:
    """What `evaluate` would give, from a value that is at least as long, if that is certain."""
    numbers = value.coefficients[: max(need.order + 1 - value.lowest, 0)]
    if value.order < need.order or any(x.error.adjusted() > -need.places for x in numbers):
        return None
    if any(x.error.adjusted() < -need.places for x in numbers):
        with precision(bits_for(max(x.digits for x in numbers) + 20)):
            if not all(_rounds_one_way(ball(x), need.places) for x in numbers):
                return None
            numbers = tuple(rounded(ball(x), -need.places) for x in numbers)
    return Numerical(need.order + 1 - len(numbers), numbers, value.method)
