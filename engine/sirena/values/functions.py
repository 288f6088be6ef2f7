"""Functions of a series that has no pole at ε = 0."""

from collections.abc import Callable
from math import factorial
from typing import NamedTuple

from sirena.algebra.coefficient import ZERO, Expression, function, general_power
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.values.series import Series


def taylor(x: Series, derivative: Callable[[int], Expression]) -> Series:
    """The function that has these derivatives at x's first term."""
    return x.split()[1].inserted_in([derivative(k) / factorial(k) for k in range(x.end)])


class Exponential(NamedTuple):
    """scale × exp(exponent). In a product the exponents add, and much of them cancels there."""

    scale: Expression
    exponent: Series
    """It vanishes at ε = 0."""


def log(x: Series) -> Series:
    """For an x that does not vanish at ε = 0."""
    step = -(x.through(0) ** -1)[0]
    return taylor(x, lambda k: -(step**k) * factorial(k - 1) if k else function("Log", x[0]))


def power(base: Series, exponent: Series) -> Exponential:
    """For a base that does not vanish at ε = 0."""
    _, rest = (exponent * log(base)).split()
    return Exponential(general_power(base[0], exponent[0]), rest)


def sine(name: str, x: Series) -> Series:
    """Sin, Cos, Sinh or Cosh."""
    odd, even = (function(head + name[3:], x[0]) for head in ("Sin", "Cos"))
    cycle = [odd, even] if name.endswith("h") else [odd, even, -odd, -even]
    return taylor(x, lambda k: cycle[(k + name.startswith("Cos")) % len(cycle)])


def zeta(order: int, x: Series) -> Series:
    """The derivative of this order."""
    at, rest = x.split()
    if at != 1:
        return taylor(x, lambda k: function(ZETA_DERIVATIVE, order + k, at))
    regular = taylor(x, lambda k: function("StieltjesGamma", order + k) * (-1) ** k)
    pole = (rest ** (-order - 1)).scaled(Expression.of(factorial(order)))
    return (pole + regular).scaled(Expression.of((-1) ** order))


def gamma(x: Series) -> Exponential:
    """Through the series of log Γ, for an x that is not at a pole."""
    logs = taylor(x, lambda k: function("PolyGamma", k - 1, x[0]) if k else ZERO)
    return Exponential(function("Gamma", x[0]), logs)


def polylog(order: int, x: Series) -> Series:
    """For an x that is not 1 at ε = 0. A derivative by log x lowers the order."""
    if x.lowest > 0:
        return x.inserted_in([ZERO, *(Expression.of(k) ** -order for k in range(1, x.end))])
    return taylor(log(x), lambda k: function("PolyLog", order - k, x[0]))
