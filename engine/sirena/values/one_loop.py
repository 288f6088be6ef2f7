"""Closed forms of one-loop sum-integrals and of their products, in the MS-bar scheme."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import factorial
from typing import Any, NamedTuple

from sirena.algebra.coefficient import EULER_GAMMA, PI, E, Expression, Power, general_power
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.values.names import Names

_D = Expression.symbol("d")
_TWO = Expression.of(2)


class Arithmetic(NamedTuple):
    """What the one-loop formula needs, either exactly or as numerical series in ε."""

    d: Any
    root_of_pi: Any
    gamma: Callable[[Any], Any]
    zeta: Callable[[Any], Any]
    power_of_two: Callable[[Any], Any]


def tadpole(power: int, numerator: int, fermionic: int, using: Arithmetic) -> Any:
    """The one-loop integral with an even numerator, divided by T^(4−2a+b) (μ²/πT²)^ε.

    For a boson the whole is 2T (2πT)^(d−2a+b) Γ(a−d/2) ζ(2a−b−d) μ^(2ε) / ((4π)^(d/2) Γ(a)).
    """
    s, d, root = 2 * power - numerator, using.d, using.root_of_pi
    value = 2 * (2 * root**2) ** (3 - s) / ((2 * root) ** 3 * factorial(power - 1))
    value *= using.gamma(power - d / 2) * using.zeta(s - d)
    # The odd frequencies are all those at T/2, less the even ones.
    return value * (using.power_of_two(s - d) - 1) if fermionic else value


def closed_form(integral: Integral, family: Family, names: Names) -> Expression | None:
    """Its value for any d, or None if it is not a product of one-loop integrals.

    With μ̄² = 4π e^(−γ) μ², each loop's (μ²/πT²)^ε is (μ̄/(4πT))^(2ε) 2^(2ε) e^(γε).
    """
    if not family.is_product(integral):
        return None
    if any(power % 2 for power in integral.beta):
        return Expression.of(0)
    exactly = Arithmetic(
        d=_D,
        root_of_pi=general_power(PI, Fraction(1, 2)),
        gamma=partial(Expression.function, "Gamma"),
        zeta=partial(Expression.function, "Zeta"),
        power_of_two=partial(_power, _TWO),
    )
    exponent = (3 - _D) * integral.loops
    value = dimension_factor(integral, names)
    value *= _power(_TWO, exponent) * _power(E, EULER_GAMMA * exponent / 2)
    for (power,), (numerator,), (fermionic,) in family.factors(integral):
        value *= tadpole(power, numerator, fermionic, exactly)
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
