"""Functions of a series that has no pole at ε = 0."""

from collections.abc import Callable
from math import factorial

from sirena.algebra.coefficient import (
    ZERO,
    Expression,
    function,
    general_power,
)
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.values.series import Series


def _taylor(rest: Series, derivative: Callable[[int], Expression]) -> Series:
    return rest.inserted_in([derivative(k) / factorial(k) for k in range(rest.end)])


def log(x: Series) -> Series:
    """For an x that does not vanish at ε = 0."""
    at, rest = x.split()
    inverse = x.through(0) ** -1
    higher = ((-inverse[0]) ** k / -k for k in range(1, x.end))
    return rest.inserted_in([function("Log", at), *higher])


def power(base: Series, exponent: Series) -> Series:
    """For a base that does not vanish at ε = 0."""
    _, rest = (exponent * log(base)).split()
    return rest.exp().scaled(general_power(base[0], exponent[0]))


def sine(name: str, x: Series) -> Series:
    """Sin, Cos, Sinh or Cosh."""
    at, rest = x.split()
    odd, even = (function(head + name[3:], at) for head in ("Sin", "Cos"))
    cycle = [odd, even] if name.endswith("h") else [odd, even, -odd, -even]
    return _taylor(rest, lambda k: cycle[(k + name.startswith("Cos")) % len(cycle)])


def zeta(order: int, x: Series) -> Series:
    """The derivative of this order."""
    at, rest = x.split()
    if at != 1:
        return _taylor(rest, lambda k: function(ZETA_DERIVATIVE, order + k, at))
    regular = _taylor(rest, lambda k: function("StieltjesGamma", order + k) * (-1) ** k)
    pole = (rest ** (-order - 1)).scaled(Expression.of(factorial(order)))
    return (pole + regular).scaled(Expression.of((-1) ** order))


def gamma(x: Series) -> Series:
    """Through the series of log Γ, for an x that is not at a pole."""
    at, rest = x.split()
    logs = _taylor(rest, lambda k: function("PolyGamma", k - 1, at) if k else ZERO)
    return logs.exp().scaled(function("Gamma", at))


def polygamma(order: int, x: Series) -> Series:
    """For an x that is not at a pole."""
    at, rest = x.split()
    return _taylor(rest, lambda k: function("PolyGamma", order + k, at))


def polylog(order: int, x: Series) -> Series:
    """For an x that is not 1 at ε = 0. A derivative by log x lowers the order."""
    if x.lowest > 0:
        return x.inserted_in([ZERO, *(Expression.of(k) ** -order for k in range(1, x.end))])
    return _taylor(log(x).split()[1], lambda k: function("PolyLog", order - k, x[0]))
