"""The series of a coefficient or a closed form at d = 3 − 2ε, and its leading power."""

from collections.abc import Iterable
from contextlib import nullcontext, suppress
from functools import lru_cache, reduce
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
    series_in_epsilon,
    shifted,
    vanishes,
    whole,
)
from sirena.algebra.limits import TooLarge, Undecided, check_exponent
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.errors import InputError
from sirena.values import functions
from sirena.values.series import Series, TooFewTerms

_MOST_EXTRA_TERMS = 24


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
    value = Expression.of(coefficient)
    count = max(order + 1, 1)
    while True:
        try:
            series = _side(value, False, count, True) * _side(value, True, count, True) ** -1
        except TooFewTerms:
            _lowest(value, True, True)  # It raises unless more terms will help.
            count += 1 + count // 4
            continue
        if series.end > order:
            return series.through(order).settled()
        count += order + 1 - series.end


@lru_cache(maxsize=1 << 14)
def leading_power(value: Expression) -> int:
    """That of `laurent`. Where there is no such series, an atom that has none counts as a constant.

    If it is unknown whether the first term of the dividend vanishes, the lower power is given.
    """
    return _lowest(value, False) - _lowest(value, True) if value else 0


def _lowest(value: Expression, of_divisor: bool, is_strict: bool = False) -> int:
    count = 1
    while True:
        series = _side(value, of_divisor, count, is_strict)
        with nullcontext() if of_divisor else suppress(Undecided):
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

    def times(series: Series, powers: Iterable[tuple[Atom, int]]) -> Series:
        return reduce(mul, [_power(*pair, count, is_strict) for pair in powers], series)

    parts = pieces(value, of_divisor, count)
    # A closed form has its Γ and ζ in every term, and they are multiplied in only once.
    shared = [pair for pair in parts[0].powers if all(pair in part.powers for part in parts)]
    terms = (
        times(Series(*part[1:]), [x for x in part.powers if x not in shared]) for part in parts
    )
    return times(reduce(add, terms), shared)


@lru_cache(maxsize=1 << 10)
def _power(atom: Atom, power: int, count: int, is_strict: bool) -> Series:
    if power > 1:
        return _power(atom, 1, count, is_strict) ** power
    # A power has no pole, so one that is too large to be worked out changes no order.
    harmless = (NoSeries, TooLarge) if isinstance(atom, Power) else (NoSeries,)
    with nullcontext() if is_strict else suppress(*harmless):
        for extra in range(_MOST_EXTRA_TERMS):
            with suppress(TooFewTerms):
                return _atom(atom, count + extra)
        raise NoSeries(atom, "it is not finite near d = 3")
    return Series.constant(Expression.symbol(atom), count)


def _atom(atom: Atom, count: int) -> Series:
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
        return laurent(shifted(x, -steps, None if name == "Gamma" else order), count - 2)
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
