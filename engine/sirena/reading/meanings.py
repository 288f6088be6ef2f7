"""The value of a name, and of a known function at its arguments."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from sirena.algebra.coefficient import (
    EULER_GAMMA,
    IMAGINARY,
    ZERO,
    E,
    Expression,
    Operand,
    checked_divisor,
    function,
    general_power,
    rising,
    whole,
)
from sirena.algebra.limits import MAX_EXPONENT
from sirena.algebra.vocabulary import NOT_FINITE, ZETA_DERIVATIVE
from sirena.errors import InputError
from sirena.reading.patterns import regex
from sirena.reading.spellings import CONSTANT_NAMES
from sirena.reading.syntax import Own

MAX_NAME_LENGTH = 200
_MOST_FACTORS = 100
_SYMBOL = regex(r"(?:[\w\\{}^,\[\]+-]|(?<=\w)\$(?=[,\[\]]))+")


def named(name: str) -> Expression:
    """A constant, or else a symbol."""
    if name in CONSTANT_NAMES and not isinstance(name, Own):
        return Expression.constant(CONSTANT_NAMES[name])
    if name in NOT_FINITE and not isinstance(name, Own):
        raise InputError(f"{name} is not a finite value")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"a name is too long: the limit is {MAX_NAME_LENGTH} characters")
    if not _SYMBOL.fullmatch(name):
        raise InputError(f"{name!r} cannot name a symbol: use letters, digits and underscores")
    return Expression.symbol(str(name))


def applied(name: str, arguments: Sequence[Expression]) -> Expression:
    if name.endswith("PolyGamma") and len(arguments) == 1:
        arguments = [ZERO, *arguments]
    if name == "Exp" and len(arguments) == 2:
        name = "Power"  # FORM's exp_(a, b).
    first, last = arguments[0], arguments[-1]
    match name:
        case "Sqrt":
            return general_power(first, Fraction(1, 2))
        case "Exp":
            return general_power(E, first)
        case "Integer" if first.as_fraction() is None:
            raise InputError("expected a number in these brackets; in a product, write a *")
        case "Rational" | "Integer":
            return first / checked_divisor(last) if len(arguments) == 2 else first
        case "Reciprocal":
            return 1 / checked_divisor(first)
        case "Complex":
            return first + IMAGINARY * last
        case "Power":
            is_positive = not last or (last.as_fraction() or 0) > 0
            return general_power(first if is_positive else checked_divisor(first), last)
        case "Factorial":
            return function("Gamma", first + 1)
        case "SymPyPolyGamma" if is_disputed_order(first):
            raise InputError(f"Mathematica and SymPy differ on a polygamma of order {first}")
    if derived := DERIVED.get((name, len(arguments))):
        return derived(*arguments)
    return function(name.removeprefix("SymPy"), *arguments)


def is_disputed_order(order: Expression) -> bool:
    return bool(order.as_fraction()) and (whole(order) or -1) < 0


def _pochhammer(x: Expression, count: Expression) -> Expression:
    most = _MOST_FACTORS if whole(x) is None else MAX_EXPONENT
    if (steps := whole(count)) is not None and abs(steps) <= most:
        return rising(x, steps) if steps >= 0 else 1 / checked_divisor(rising(x + steps, -steps))
    return function("Gamma", x + count) / function("Gamma", x)


def _binomial(n: Expression, k: Expression) -> Expression:
    k = n - k if whole(k) is None and whole(n - k) is not None else k
    if (whole(k) or 0) < 0 and ((top := whole(n)) is None or top >= 0):
        return ZERO
    return _pochhammer(n - k + 1, k) / function("Gamma", k + 1)


def _beta(x: Expression, y: Expression) -> Expression:
    x, y = (y, x) if (whole(x) or 0) > 0 else (x, y)
    return function("Gamma", y) / checked_divisor(_pochhammer(x, y))


def _logarithm(base: Operand, x: Expression) -> Expression:
    return function("Log", x) / checked_divisor(function("Log", base))


DERIVED: dict[tuple[str, int], Callable[..., Expression]] = {
    ("Pochhammer", 2): _pochhammer,
    ("Binomial", 2): _binomial,
    ("Beta", 2): _beta,
    ("HarmonicNumber", 1): lambda x: function("PolyGamma", 0, x + 1) + EULER_GAMMA,
    ("Sech", 1): lambda x: 1 / checked_divisor(function("Cosh", x)),
    ("Csch", 1): lambda x: 1 / checked_divisor(function("Sinh", x)),
    ("Log", 2): _logarithm,
    ("Log2", 1): partial(_logarithm, 2),
    ("Log10", 1): partial(_logarithm, 10),
    (ZETA_DERIVATIVE, 2): partial(function, ZETA_DERIVATIVE),
}
"""Mathematica's functions that are written in ours, by name and number of arguments."""
