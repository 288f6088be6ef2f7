"""To and from SymPy, by walking trees: no text is ever handed to SymPy to evaluate."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from sirena._core import RationalFunction
from sirena.algebra.atoms import FUNCTIONS, Atom, Constant, Function, Power, Symbol
from sirena.algebra.coefficient import Coefficient, factors
from sirena.algebra.expression import Expression
from sirena.algebra.factored import Term
from sirena.algebra.limits import TooLarge, check_size
from sirena.algebra.names import applied, function_name, named
from sirena.errors import InputError

_CONSTANTS = {
    "I": sympy.I,
    "Pi": sympy.pi,
    "E": sympy.E,
    "EulerGamma": sympy.EulerGamma,
    "Catalan": sympy.Catalan,
    "Glaisher": sympy.Symbol("Glaisher"),
}
_NAMES = {value: name for name, value in _CONSTANTS.items()}


def to_sympy(value: Coefficient) -> Any:
    """Factored as it is printed, with symbols that carry no assumptions."""
    content, numerator, denominator = factors(value)
    return sympy.Mul(
        sympy.Rational(content.numerator, content.denominator),
        *(_sum_to(terms, power) for terms, power in numerator),
        *(_sum_to(terms, -power) for terms, power in denominator),
    )


@lru_cache(maxsize=1 << 14)
def _sum_to(terms: tuple[Term, ...], power: int) -> Any:
    products = (sympy.Mul(x, *(_atom(atom) ** n for atom, n in powers)) for x, powers in terms)
    return sympy.Add(*products) ** power


def _atom(atom: Atom) -> Any:
    if isinstance(atom, Symbol):
        return sympy.Symbol(atom.name)
    if isinstance(atom, Constant):
        return _CONSTANTS[atom.name]
    if isinstance(atom, Function):
        arguments = [to_sympy(argument) for argument in atom.arguments]
        # SymPy would work out Gamma[10^9] or Zeta[10^9].
        small = not any(argument.is_Rational and abs(argument) > 100 for argument in arguments)
        return getattr(sympy, FUNCTIONS[atom.name][0])(*arguments, evaluate=small)
    assert isinstance(atom, Power)
    return to_sympy(atom.base) ** to_sympy(atom.exponent)


def from_sympy(value: Any) -> Expression:
    """Also takes Python's numbers. A float is the decimal that it prints as."""
    try:
        return _walk(value)
    except (TooLarge, ZeroDivisionError) as error:
        raise InputError(str(error)) from None
    except RecursionError:
        raise InputError("a coefficient is nested too deeply") from None


def _walk(value: Any) -> Expression:
    if isinstance(value, Expression | RationalFunction | int | Fraction):
        return Expression.of(value)
    if isinstance(value, float | Decimal | sympy.Float):
        number = Decimal(str(value))
        if not number.is_finite():
            raise InputError(f"{value} is not a finite value")
        check_size(1, abs(number.adjusted()) * 10 // 3)
        return Expression.of(Fraction(number))
    if isinstance(value, complex):
        return _walk(value.real) + _walk(value.imag) * named("I")
    if isinstance(value, sympy.Poly):
        return _walk(value.as_expr())
    if not isinstance(value, sympy.Expr):
        raise InputError(f"a coefficient cannot be of type {type(value).__name__}")
    if value.is_Rational:
        return Expression.of(Fraction(int(value.p), int(value.q)))
    if value in _NAMES:
        return named(_NAMES[value])
    if isinstance(value, sympy.Symbol | sympy.Indexed):
        if not value.is_commutative:
            raise InputError(f"the symbol {value} does not commute")
        return named(str(value).replace(", ", ","))
    if value.is_Add:
        return Expression.sum(map(_walk, value.args))
    if value.is_Mul:
        product = Expression.of(1)
        for factor in value.args:
            product *= _walk(factor)
        return product
    if value.is_Atom:
        raise InputError(f"{value} is not a finite value that can be held exactly")
    name = function_name(type(value).__name__)
    if name is None:
        raise InputError(f"unknown function {type(value).__name__}: write a symbol in its place")
    return applied(name, [_walk(argument) for argument in value.args])
