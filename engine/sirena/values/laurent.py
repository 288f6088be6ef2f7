"""The series of a coefficient or a closed form at d = 3 − 2ε, and its leading power."""

from contextlib import nullcontext, suppress
from functools import lru_cache, reduce
from operator import add, mul

from sirena.algebra.coefficient import (
    Atom,
    Coefficient,
    Expression,
    Function,
    Power,
    function,
    in_d,
    in_simpler_functions,
    pieces,
    polygamma_step,
    rising,
    series_in_epsilon,
    vanishes,
    whole,
)
from sirena.algebra.limits import Undecided, check_exponent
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
    most = count + _MOST_EXTRA_TERMS
    while count <= most:
        try:
            series = _side(value, False, count, True) * _side(value, True, count, True) ** -1
        except TooFewTerms:
            count += 1 + count // 4
            continue
        if series.end > order:
            return series.through(order).settled()
        count += order + 1 - series.end
        most = max(most, count)
    raise NoSeries(value, f"a denominator vanishes through {_MOST_EXTRA_TERMS} orders at d = 3")


@lru_cache(maxsize=1 << 14)
def leading_power(value: Expression) -> int:
    """That of `laurent`. Where there is no such series, an atom that has none counts as a constant.

    If it is unknown whether the first term of the dividend vanishes, the lower power is given.
    """
    return _lowest(value, False) - _lowest(value, True) if value else 0


def _lowest(value: Expression, of_divisor: bool) -> int:
    count = 1
    while True:
        series = _side(value, of_divisor, count, False)
        try:
            series = series.settled()
        except Undecided:
            if of_divisor:
                raise
        if series.coefficients:
            return series.lowest
        if not of_divisor and count > 2 and vanishes(value) is not False:
            return max(series.lowest, _lowest(value, True))
        if count > _MOST_EXTRA_TERMS:
            if of_divisor:
                raise NoSeries(value, f"a denominator vanishes through {count} orders at d = 3")
            return series.lowest
        count += 1 + count // 4


def _side(value: Expression, of_divisor: bool, count: int, is_strict: bool) -> Series:
    """Expands each atom to `count` terms. Cancellations leave the result with fewer."""
    products = (
        reduce(mul, [_power(*pair, count, is_strict) for pair in powers], Series(lowest, terms))
        for powers, lowest, terms in pieces(value, of_divisor, count)
    )
    return reduce(add, products)


@lru_cache(maxsize=1 << 10)
def _power(atom: Atom, power: int, count: int, is_strict: bool) -> Series:
    if power > 1:
        return _power(atom, 1, count, is_strict) ** power
    with nullcontext() if is_strict else suppress(NoSeries):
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
        return series

    if isinstance(atom, Power):
        return functions.power(argument(atom.base, 0), argument(atom.exponent))
    if not isinstance(atom, Function):
        raise NoSeries(atom, "it depends on d in an unknown way")
    name, x = atom.name, atom.arguments[-1]
    order = whole(atom.arguments[0]) if len(atom.arguments) > 1 else 0
    at = argument(x)[0]
    if (
        order is not None
        and name in ("Gamma", "PolyGamma")
        and (n := whole(at)) is not None
        and n < 1
    ):
        check_exponent(steps := 1 - n)
        moved = function(name, *atom.arguments[:-1], x + steps)
        is_gamma = name == "Gamma"
        moved = moved / rising(x, steps) if is_gamma else moved - polygamma_step(order, x, steps)
        return laurent(moved, count - 2)
    match name, len(atom.arguments), order:
        case "Log", _, _:
            return functions.log(argument(x, 0))
        case "Sin" | "Cos" | "Sinh" | "Cosh", _, _:
            return functions.sine(name, argument(x))
        case "Gamma", _, _:
            return functions.gamma(argument(x))
        case "PolyGamma", _, int(order):
            return functions.polygamma(order, argument(x))
        case "PolyLog", _, int(order):
            return functions.polylog(order, argument(x, 1))
        case _, _, int(order) if name == ZETA_DERIVATIVE or (name, x) == ("Zeta", *atom.arguments):
            return functions.zeta(order, argument(x))
    if (simpler := in_simpler_functions(name, x)) is None:
        raise NoSeries(atom, "no series of this function is known")
    series = laurent(simpler, count - 1)
    if name.startswith("Arc"):  # Its value reads better than the logarithm's.
        return series.split()[1] + Series.constant(function(name, at), count)
    return series
