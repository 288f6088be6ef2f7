"""Coefficients given as SymPy's or Python's numbers. This needs no import of SymPy."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from sirena.algebra.coefficient import Coefficient
from sirena.algebra.expression import Expression
from sirena.algebra.limits import TooLarge, check_size
from sirena.errors import InputError
from sirena.reading.meanings import applied, named
from sirena.reading.spellings import CONSTANT_NAMES, function_name


def from_sympy(value: Any, name: str | None = None) -> Expression:
    """A float is the decimal that it prints as."""
    try:
        return _walk(value)
    except (TooLarge, ZeroDivisionError, InputError) as error:
        raise InputError(str(error), name) from None
    except RecursionError:
        raise InputError("a coefficient is nested too deeply", name) from None


def _walk(value: Any) -> Expression:
    if isinstance(value, Coefficient | int | Fraction):
        return Expression.of(value)
    if isinstance(value, float | Decimal) or getattr(value, "is_Float", False):
        number = Decimal(str(value))
        if not number.is_finite():
            raise InputError(f"{value} is not a finite value")
        check_size(1, abs(number.adjusted()) * 10 // 3)
        return Expression.of(Fraction(number))
    if isinstance(value, complex):
        return _walk(value.real) + _walk(value.imag) * named("I")
    if getattr(value, "is_Poly", False):
        return _walk(value.as_expr())
    if not getattr(value, "is_scalar", False):
        raise InputError(f"a coefficient cannot be of type {type(value).__name__}")
    if value.is_Rational:
        return Expression.of(Fraction(int(value.p), int(value.q)))
    if value.is_symbol or (value.is_Atom and str(value) in CONSTANT_NAMES):
        if not value.is_commutative:
            raise InputError(f"the symbol {value} does not commute")
        return named(str(value).replace(", ", ","))
    if value.is_Atom:
        raise InputError(f"{value} is not a finite value that can be held exactly")
    if value.is_Add or value.is_Mul:
        return (Expression.sum if value.is_Add else Expression.product)([*map(_walk, value.args)])
    name = function_name(type(value).__name__)
    if name is None:
        raise InputError(f"unknown function {type(value).__name__}: write a symbol in its place")
    return applied(name, [_walk(argument) for argument in value.args])
