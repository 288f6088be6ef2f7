"""Closed forms of one-loop sum-integrals and of their products, in the MS-bar scheme."""

from fractions import Fraction
from math import factorial

from sirena.algebra.atoms import Power
from sirena.algebra.expression import Expression
from sirena.algebra.powers import general_power
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.values.functions import EULER_GAMMA, PI, E
from sirena.values.names import Names

_D = Expression.symbol("d")
_TWO = Expression.of(2)


def closed_form(integral: Integral, family: Family, names: Names) -> Expression | None:
    """Its value for any d, or None if it is not a product of one-loop integrals.

    One bosonic loop with even b is 2T (2πT)^(d−2a+b) Γ(a−d/2) ζ(2a−b−d) μ^(2ε) / ((4π)^(d/2) Γ(a)),
    where μ̄² = 4π e^(−γ) μ². The powers with ε in them gather into (μ̄/(4πT))^(2ε) 2^(2ε) e^(γε).
    """
    if not family.is_product(integral):
        return None
    if any(power % 2 for power in integral.beta):
        return Expression.of(0)
    exponent = (3 - _D) * integral.loops
    value = dimension_factor(integral, names)
    value *= _power(_TWO, exponent) * _power(E, EULER_GAMMA * exponent / 2)
    for (a,), (b,), (fermionic,) in family.factors(integral):
        s = 2 * a - b
        value *= 2 * (2 * PI) ** (3 - s)
        value *= Expression.function("Gamma", a - _D / 2) * Expression.function("Zeta", s - _D)
        value /= general_power(4 * PI, Fraction(3, 2)) * factorial(a - 1)
        if fermionic:
            # The odd frequencies are all those at T/2, less the even ones.
            value *= _power(_TWO, s - _D) - 1
    return value


def dimension_factor(integral: Integral, names: Names) -> Expression:
    """T^n (μ̄/4πT)^(2Lε), which is all that a sum-integral has of T and μ̄."""
    scaling = _power(scale_ratio(names), (3 - _D) * integral.loops)
    return Expression.symbol(names.temperature) ** integral.dimension * scaling


def scale_ratio(names: Names) -> Expression:
    return Expression.symbol(names.scale) / (4 * PI * Expression.symbol(names.temperature))


def _power(base: Expression, exponent: Expression) -> Expression:
    """One atom, where `general_power` would give a power of each factor of the base."""
    return Expression.from_atom(Power(base, exponent))
