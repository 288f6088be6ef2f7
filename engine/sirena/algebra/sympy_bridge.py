"""To SymPy, by walking trees: no text is ever handed to SymPy to evaluate."""

from functools import lru_cache
from typing import Any

import sympy

from sirena.algebra.atoms import FUNCTIONS, Atom, Carried, Constant, Function, Power, Symbol
from sirena.algebra.coefficient import Coefficient, factors
from sirena.algebra.factored import Term

_CONSTANTS = {
    "I": sympy.I,
    "Pi": sympy.pi,
    "E": sympy.E,
    "EulerGamma": sympy.EulerGamma,
    "Catalan": sympy.Catalan,
    "Glaisher": sympy.Symbol("Glaisher"),
}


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
    if isinstance(atom, Carried) and "d" in atom.inside:
        return sympy.Function(atom.name)(sympy.Symbol("d"))  # A symbol would pass for a constant.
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
