"""Series as SymPy expressions, for the Python API."""

from functools import partial
from typing import Any

import sympy

from sirena.algebra.sympy_bridge import expanded_to_sympy
from sirena.values.names import Names
from sirena.values.series import Series


def series_to_sympy(series: Series, names: Names) -> Any:
    """The sum of its known terms. The unknown coefficients of masters are `coef(n, k)`.

    A number is a Float with its digits. One that is zero within its error is left out.
    """
    epsilon = sympy.Symbol(names.epsilon)
    in_sympy = partial(expanded_to_sympy, unknown=names.coefficient)
    terms = []
    for power, exact in series.items():
        inexact = (
            sympy.Float(str(number.value), number.digits) * in_sympy(factor)
            for number, factor in series.inexact.get(power, ())
            if number.value
        )
        terms.append(sympy.Add(in_sympy(exact), *inexact) * epsilon**power)
    return sympy.Add(*terms)
