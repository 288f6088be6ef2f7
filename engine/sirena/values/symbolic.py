"""Series as SymPy expressions, for the Python API."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from sirena.algebra.coefficient import Atom, Expression, Function
from sirena.algebra.sympy_bridge import expanded_to_sympy, to_sympy
from sirena.values.names import MASTER_COEFFICIENT, Names
from sirena.values.series import Series


def series_to_sympy(series: Series, names: Names) -> Any:
    """The sum of its known terms. The unknown coefficients of masters are `coef(n, k)`.

    A number is a Float with its digits. One that is zero within its error is left out.
    """
    epsilon = sympy.Symbol(names.epsilon)
    terms = []
    for power, exact in series.items():
        inexact = (
            sympy.Float(str(number.value), number.digits) * _value(factor, names)
            for number, factor in series.inexact.get(power, ())
            if number.value
        )
        terms.append(sympy.Add(_value(exact, names), *inexact) * epsilon**power)
    return sympy.Add(*terms)


def _value(value: Expression, names: Names) -> Any:
    return expanded_to_sympy(value, lambda atom, power: _power(atom, power, names))


@lru_cache(maxsize=1 << 14)
def _power(atom: Atom, power: int | Fraction, names: Names) -> Any:
    if isinstance(atom, Function) and atom.name == MASTER_COEFFICIENT:
        return sympy.Function(names.coefficient)(*map(to_sympy, atom.arguments)) ** power
    return to_sympy(Expression.from_atom(atom, power))
