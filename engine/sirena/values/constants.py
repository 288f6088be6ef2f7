"""Numerical values of the constants that exact series hold, at Arb's working precision."""

from collections.abc import Callable
from fractions import Fraction
from math import factorial, prod

from flint import arb, arb_series, ctx, fmpq

from sirena.algebra.atoms import Atom, Constant, Function, Radicand
from sirena.algebra.expression import Expression
from sirena.algebra.polynomial import Exponent, Polynomial
from sirena.values.names import ZETA_DERIVATIVE
from sirena.values.precision import precision

_MOST_DERIVATIVES = 200


def _derivative(order: arb, at: arb, function: Callable[[arb_series], arb_series]) -> arb:
    count = order.unique_fmpz() if order.is_integer() else None
    if count is None or not 0 <= count <= _MOST_DERIVATIVES:
        return arb.nan()
    with precision(ctx.prec, int(count) + 1):
        return function(arb_series([at, 1]))[int(count)] * factorial(count)


def _stieltjes(order: arb) -> arb:
    # ζ(1 − x) + 1/x has the derivatives γ_n at x = 0.
    return _derivative(order, arb(0), lambda x: (1 - x).zeta(deflate=True))


_CONSTANTS: dict[str, Callable[[], arb]] = {
    "Pi": arb.pi,
    "E": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "Glaisher": arb.const_glaisher,
}
_FUNCTIONS: dict[tuple[str, int], Callable[..., arb]] = {
    ("Log", 1): arb.log,
    ("Gamma", 1): arb.gamma,
    ("Zeta", 1): arb.zeta,
    ("StieltjesGamma", 1): _stieltjes,
    ("PolyGamma", 2): lambda order, at: _derivative(order + 1, at, arb_series.lgamma),
    (ZETA_DERIVATIVE, 2): lambda order, at: _derivative(order, at, arb_series.zeta),
}


def atom_value(atom: Atom) -> arb:
    """NaN for what holds a symbol, is not real, or is a function that is not listed here."""
    if isinstance(atom, Constant):
        return _CONSTANTS.get(atom.name, arb.nan)()
    if isinstance(atom, Radicand):
        base = value_of(atom.base)
        return base if base > 0 else arb.nan()
    if isinstance(atom, Function) and (atom.name, len(atom.arguments)) in _FUNCTIONS:
        arguments = [value_of(argument) for argument in atom.arguments]
        if all(argument.is_finite() for argument in arguments):
            return _FUNCTIONS[atom.name, len(arguments)](*arguments)
    return arb.nan()


def raised(base: arb, exponent: Exponent) -> arb:
    if isinstance(exponent, Fraction):
        return base ** arb(fmpq(exponent.numerator, exponent.denominator))
    # Arb has no power of a ball that contains zero, not even the first.
    return base if exponent == 1 else base**exponent


def polynomial_value(polynomial: Polynomial) -> arb:
    terms = (
        prod((raised(atom_value(atom), power) for atom, power in monomial), start=arb(number))
        for monomial, number in polynomial.items()
    )
    return sum(terms, arb(0))


def value_of(expression: Expression) -> arb:
    return polynomial_value(expression.above) / polynomial_value(expression.below)


def as_float(constant: Expression) -> float:
    with precision(128):
        return float(value_of(constant))
