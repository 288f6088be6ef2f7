"""Series as SymPy expressions, for the Python API."""

from fractions import Fraction
from functools import lru_cache
from math import ceil, log10
from typing import Any

import mpmath
import sympy

from sirena.algebra.coefficient import Atom, Expression, Function
from sirena.algebra.sympy_bridge import expanded_to_sympy, to_sympy
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.values.names import MASTER_COEFFICIENT, Names
from sirena.values.series import Series


class ZetaDerivative(sympy.Function):  # type: ignore[misc]
    """ZetaDerivative(k, s) is the k-th derivative of ζ at s. Unlike SymPy's, it has a value."""

    nargs = 2

    def _eval_evalf(self, precision: int) -> Any:  # SymPy's documented hook for numerical values.
        order, point = self.args
        if not point.is_number:
            return None
        digits = ceil(precision * log10(2))
        with mpmath.workdps(digits + 5):
            at = mpmath.mpc(*map(str, point.evalf(digits + 5).as_real_imag()))
            value = mpmath.zeta(at if at.imag else at.real, derivative=int(order))
            return sympy.Float(value.real, precision=precision) + sympy.I * sympy.Float(
                value.imag, precision=precision
            )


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
    if isinstance(atom, Function) and atom.name in (ZETA_DERIVATIVE, MASTER_COEFFICIENT):
        head = ZetaDerivative if atom.name == ZETA_DERIVATIVE else sympy.Function(names.coefficient)
        return head(*map(to_sympy, atom.arguments)) ** power
    return to_sympy(Expression.from_atom(atom, power))
