"""The series of a coefficient or a closed form at d = 3 − 2ε, and its leading power."""

from collections.abc import Iterable
from contextlib import nullcontext, suppress
from functools import lru_cache, reduce
from math import factorial
from operator import add, mul

from sirena.algebra.coefficient import (
    IMAGINARY,
    Atom,
    Coefficient,
    Expression,
    Function,
    Power,
    function,
    in_d,
    in_simpler_functions,
    pieces,
    repeated_factors,
    series_in_epsilon,
    vanishes,
    whole,
)
from sirena.algebra.limits import TooLarge, Undecided, check_exponent
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.errors import InputError
from sirena.values import functions
from sirena.values.functions import Exponential
from sirena.values.series import Series, TooFewTerms

_MOST_EXTRA_TERMS = 24
_FEW_TERMS = 4


class NoSeries(InputError):
    """A value has no Laurent series at d = 3, or none that we know."""

    def __init__(self, value: object, cause: str) -> None:
        text = str(value)
        shown = text if len(text) <= 80 else f"{text[:77]}..."
        super().__init__(f"cannot expand {shown} in ε: {cause}")


def laurent(coefficient: Coefficient, order: int) -> Series:
    """Through ε^order. Raises InputError where the value has no such series, or none is known."""
    if not coefficient:
        return Series(order + 1, ())
    if (rational := in_d(coefficient)) is not None:
        numbers = series_in_epsilon(rational, order)
        return Series(order + 1 - len(numbers), tuple(map(Expression.of, numbers)))
    return _series(Expression.of(coefficient), order, True).settled()


def _series(value: Expression, order: int, is_strict: bool) -> Series:
    if len(value.parts) > 1:
        parts = [_series(part, order, is_strict) for part in value.parts]
        powers = range(min(part.lowest for part in parts), order + 1)
        return Series.of(powers.start, [Expression.sum(x[n] for x in parts) for n in powers])
    # One term shows how many a long series needs.
    count = max(order + 1, 1) if order < _FEW_TERMS else 1
    while True:
        try:
            above, below = (_side(value, side, count, is_strict) for side in (False, True))
            series = above * below**-1
        except TooFewTerms:
            _lowest(value, True, is_strict, True)  # It raises unless more terms will help.
            count += 1 + count // 4
            continue
        if series.end > order:
            return series.through(order)
        count += order + 1 - series.end


@lru_cache(maxsize=1 << 14)
def leading_power(value: Expression) -> int:
    """That of `laurent`. Where there is no such series, an atom that has none counts as a constant.

    A first term of which it is unknown whether it vanishes counts as it stands. In a divisor that
    could hide a pole, so `check_poles` keeps such values out of new results.
    """
    if len(value.parts) == 1:
        return _lowest(value, False) - _lowest(value, True) if value else 0
    lowest = min(map(leading_power, value.parts))
    with suppress(Undecided):
        for _ in range(_MOST_EXTRA_TERMS):
            if _series(value, lowest, False).settled().coefficients:
                break
            lowest += 1
    return lowest


def check_poles(value: Expression) -> None:
    """Raises InputError unless it is certain how far its divisors vanish at d = 3."""
    for part in value.parts:
        _lowest(part, True, is_sure=True)


def _lowest(
    value: Expression, of_divisor: bool, is_strict: bool = False, is_sure: bool = False
) -> int:
    count = 1
    while True:
        series = _side(value, of_divisor, count, is_strict)
        with nullcontext() if is_sure else suppress(Undecided):
            series = series.settled()
        # A sum of n terms, such as a power of 2^d − 8, may well cancel through n orders.
        is_last = count > _MOST_EXTRA_TERMS + min(value.size, 100)
        if series.coefficients or (is_last and not of_divisor):
            return series.lowest
        if is_last:
            raise NoSeries(value, f"a denominator vanishes through {count} orders at d = 3")
        if not of_divisor and count > 2 and vanishes(value) is not False:
            return max(series.lowest, _lowest(value, True))
        count += 1 + count // 4


def _side(value: Expression, of_divisor: bool, count: int, is_strict: bool) -> Series:
    """Expands each atom to `count` terms. Cancellations leave the result with fewer."""
    if count > _FEW_TERMS and (repeated := repeated_factors(value, of_divisor)):
        return reduce(mul, [_side(x, False, count, is_strict) ** power for x, power in repeated])

    def times(series: Series, powers: Iterable[tuple[Atom, int]]) -> Series:
        return _product(series, [(_factor(x, count, is_strict), power) for x, power in powers])

    parts = pieces(value, of_divisor, count)
    # A closed form has its Γ and ζ in every term, and they are multiplied in only once.
    shared = [pair for pair in parts[0].powers if all(pair in part.powers for part in parts)]
    terms = (
        times(Series(*part[1:]), [x for x in part.powers if x not in shared]) for part in parts
    )
    return times(reduce(add, terms), shared)


def _product(first: Series, factors: list[tuple[Series | Exponential, int]]) -> Series:
    """The scales come last, as they often hold roots, whose powers are slow to multiply."""
    others = [x**power for x, power in factors if isinstance(x, Series)]
    exponentials = [(x, power) for x, power in factors if isinstance(x, Exponential)]
    if not exponentials:
        return reduce(mul, others, first)
    exponent = reduce(add, [x.exponent.scaled(Expression.of(n)) for x, n in exponentials])
    scale = Expression.product([x.scale**power for x, power in exponentials])
    return reduce(mul, others, exponent.exp()) * first.scaled(scale)


@lru_cache(maxsize=1 << 10)
def _factor(atom: Atom, count: int, is_strict: bool) -> Series | Exponential:
    # A power has no pole, so one that is too large to be worked out changes no order.
    harmless = (NoSeries, TooLarge) if isinstance(atom, Power) else (NoSeries,)
    with nullcontext() if is_strict else suppress(*harmless):
        for extra in range(_MOST_EXTRA_TERMS):
            with suppress(TooFewTerms):
                return _atom(atom, count + extra)
        raise NoSeries(atom, "it is not finite near d = 3")
    return Series.constant(Expression.symbol(atom), count)


def _atom(atom: Atom, count: int) -> Series | Exponential:
    def argument(value: Expression, *branch_points: int) -> Series:
        series = laurent(value, count - 1)
        if series.lowest < 0 or any(laurent(value - x, 0).lowest > 0 for x in branch_points):
            raise NoSeries(atom, "it has no series in whole powers of ε at d = 3")
        is_on_cut = branch_points == (0,) and (series[0].as_fraction() or 0) < 0
        if is_on_cut and any(IMAGINARY.atoms <= x.atoms for x in laurent(value, 3).coefficients):
            raise NoSeries(atom, "it crosses a branch cut at d = 3")
        return series

    if isinstance(atom, Power):
        return functions.power(argument(atom.base, 0), argument(atom.exponent))
    if not isinstance(atom, Function):
        raise NoSeries(atom, "it depends on d in an unknown way")
    name, x = atom.name, atom.arguments[-1]
    order = whole(atom.arguments[0]) if len(atom.arguments) > 1 else 0
    at = argument(x)[0]
    steps = 0 if (n := whole(at)) is None else 1 - n
    if name in ("Gamma", "PolyGamma") and order is not None and steps > 0:
        check_exponent(steps)  # The recurrence leads away from the pole.
        # Step by step as series, since as one fraction in d they would have a high degree.
        moved = laurent(function(name, *atom.arguments[:-1], x + steps), count - 1)
        passed = [laurent(x + n, count) for n in range(steps)]
        if name == "Gamma":
            return moved * reduce(mul, passed) ** -1
        poles = reduce(add, [each ** (-order - 1) for each in passed])
        return moved + poles.scaled(Expression.of((-1) ** (order + 1) * factorial(order)))
    match name, order:
        case "Log", _:
            return functions.log(argument(x, 0))
        case "Sin" | "Cos" | "Sinh" | "Cosh", _:
            return functions.sine(name, argument(x))
        case "Gamma", _:
            return functions.gamma(argument(x))
        case "PolyGamma", int(first):
            return functions.taylor(argument(x), lambda k: function(name, first + k, at))
        case "PolyLog", int(order):
            return functions.polylog(order, argument(x, 1))
        case _, int(order) if name == ZETA_DERIVATIVE or (name, x) == ("Zeta", *atom.arguments):
            return functions.zeta(order, argument(x))
    if (simpler := in_simpler_functions(name, x)) is None:
        raise NoSeries(atom, "no series of this function is known")
    series = laurent(simpler, count - 1)
    if name.startswith("Arc"):  # Its value reads better than the logarithm's.
        return series.split()[1] + Series.constant(function(name, at), count)
    return series
