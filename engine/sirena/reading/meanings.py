"""The value of a name, and of a known function at its arguments."""

from collections.abc import Sequence
from fractions import Fraction
from math import factorial

from sirena.algebra.coefficient import Expression, general_power
from sirena.errors import InputError
from sirena.reading.patterns import regex
from sirena.reading.spellings import CONSTANT_NAMES

MAX_NAME_LENGTH = 200
_LARGEST_FACTORIAL = 10_000
_NOT_FINITE = {"Infinity", "ComplexInfinity", "Indeterminate", "Null", "oo", "zoo", "nan"}
_SYMBOL = regex(r"[\w\\{}^,\[\]+-]+")


def named(name: str) -> Expression:
    """A constant, or else a symbol."""
    if name in CONSTANT_NAMES:
        return Expression.constant(CONSTANT_NAMES[name])
    if name in _NOT_FINITE:
        raise InputError(f"{name} is not a finite value")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"a name is too long: the limit is {MAX_NAME_LENGTH} characters")
    if not _SYMBOL.fullmatch(name):
        raise InputError(f"{name!r} cannot name a symbol: use letters, digits and underscores")
    return Expression.symbol(name)


def applied(name: str, arguments: Sequence[Expression]) -> Expression:
    if name == "PolyGamma" and len(arguments) == 1:
        arguments = [Expression.of(0), *arguments]
    if name == "Exp" and len(arguments) == 2:
        name = "Power"  # FORM's exp_(a, b).
    first, last = arguments[0], arguments[-1]
    match name:
        case "Sqrt":
            return general_power(first, Fraction(1, 2))
        case "Exp":
            return general_power(Expression.constant("E"), first)
        case "Integer" if first.as_fraction() is None:
            raise InputError("expected a number in these brackets; in a product, write a *")
        case "Rational" | "Integer":
            return first / last if len(arguments) == 2 else first
        case "Reciprocal":
            return 1 / first
        case "Complex":
            return first + Expression.constant("I") * last
        case "Power":
            return general_power(first, last)
        case "Factorial":
            return _gamma(first + 1)
        case "Gamma":
            return _gamma(first)
        case "Log" | "Zeta" if first == int(name == "Zeta"):
            raise InputError(f"{name}[{first}] is not a finite value")
        case "Log" if first == 1:
            return Expression.of(0)
    return Expression.function(name, *arguments)


def _gamma(argument: Expression) -> Expression:
    number = argument.as_fraction()
    if number is None or number.denominator != 1 or number > _LARGEST_FACTORIAL:
        return Expression.function("Gamma", argument)
    if number < 1:
        raise InputError(f"Gamma[{argument}] is not a finite value")
    return Expression.of(factorial(int(number) - 1))
