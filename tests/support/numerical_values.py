"""Numbers from mpmath, with which exact values are compared."""

from functools import cache

import mpmath
import sympy

TEMPERATURE = 1.25
SCALE = 3.5
POINT = {"T": sympy.Rational(TEMPERATURE), "mubar": sympy.Rational(SCALE), "g": 2, "x": 5}
DIGITS = 32


@cache
def _evaluated(function):
    return function if function.free_symbols else sympy.N(function, DIGITS)


def number(expression):
    """Each constant is worked out once: Stieltjes's are slow."""
    known = {function: _evaluated(function) for function in expression.atoms(sympy.Function)}
    point = {sympy.Symbol(name): sympy.S(value) for name, value in POINT.items()}
    return mpmath.mpmathify(sympy.N(expression.xreplace(known).xreplace(point), DIGITS))


def one_loop(a, b, fermionic, d, temperature=TEMPERATURE, mu_squared=None):
    """The Matsubara sum of the spatial integral, as a Hurwitz zeta function."""
    mu_squared = mu_squared or SCALE**2 * mpmath.exp(mpmath.euler) / (4 * mpmath.pi)
    spatial = mpmath.gamma(a - d / 2) / ((4 * mpmath.pi) ** (d / 2) * mpmath.gamma(a))
    power = d - 2 * a + b
    frequencies = (2 * mpmath.pi * temperature) ** power * mpmath.zeta(-power, 1 - fermionic / 2)
    return 2 * temperature * mu_squared ** ((3 - d) / 2) * spatial * frequencies


def coefficients(function, powers, points=10):
    """Of the Laurent series of function(d) in ε, by Cauchy's formula on a small circle."""
    circle = [mpmath.expjpi(mpmath.mpf(2 * n + 1) / points) / 100 for n in range(points)]
    values = [function(3 - 2 * epsilon) for epsilon in circle]
    return [
        mpmath.fdot(values, [epsilon**-power for epsilon in circle]) / points for power in powers
    ]
