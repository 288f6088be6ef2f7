"""Roots and symbolic exponents, in a form that lets equal values cancel.

Only positive factors leave a base, so every step holds on the principal branch: (4*Pi)^(d/2)
becomes 2^d*Pi^(d/2), and Sqrt[x^2] stays as it is.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd

from sirena.algebra.atoms import Atom, Constant, Power, Radicand
from sirena.algebra.expression import Expression
from sirena.algebra.limits import TooLarge, check_exponent
from sirena.algebra.polynomial import (
    ONE,
    Polynomial,
    atoms_of,
    cancel,
    common_monomial,
    divided,
    multiply,
)

_MOST_BITS_TO_FACTOR = 512
_MOST_ROOTS_BELOW = 6


def general_power(base: Expression, exponent: Expression) -> Expression:
    number = exponent.as_fraction()
    if number is not None and number.denominator == 1:
        return base**number.numerator
    if not base:
        if number is None or number < 0:
            raise ZeroDivisionError("division by zero")
        return base
    result = Expression(ONE)
    for factor, multiple in _split(base):
        for scale, unit in _terms(exponent * multiple):
            result *= _simple_power(factor, scale, unit)
    return result


def _terms(exponent: Expression) -> list[tuple[Fraction, Expression]]:
    """As a sum of rational multiples of values that hold no further number."""
    scale = gcd(*exponent.below.values())
    below = divided(exponent.below, scale)
    return [
        (Fraction(value, scale), Expression(*cancel({monomial: 1}, below)))
        for monomial, value in exponent.above.items()
    ]


def _simple_power(base: Expression, scale: Fraction, unit: Expression) -> Expression:
    check_exponent(scale.denominator)
    if unit != 1:
        check_exponent(abs(scale))
        return Expression.from_atom(Power(base, unit), scale)
    whole, rest = divmod(scale, 1)
    if not rest:
        return base**whole
    atom = _lone_atom(base)
    # d keeps whole exponents, as the rules are rational in it.
    if atom is None or atom == "d" or isinstance(atom, Power):
        atom = Radicand(base)
    return base**whole * Expression.from_atom(atom, rest)


def _lone_atom(value: Expression) -> Atom | None:
    atoms = atoms_of(value.above)
    if len(atoms) != 1 or value.below != ONE:
        return None
    (atom,) = atoms
    return atom if value.above == {((atom, 1),): 1} else None


def _split(base: Expression) -> list[tuple[Expression, Expression]]:
    """Factors with their exponents. All but the last are positive."""
    factors: list[tuple[Expression, Expression]] = []
    rest = []
    for side, sign in ((base.above, 1), (base.below, -1)):
        content = gcd(*side.values())
        factors += [(Expression.of(p), Expression.of(sign * n)) for p, n in _primes(content)]
        positive = []
        for atom, power in common_monomial(side):
            if found := _as_positive_power(atom):
                factors.append((found[0], found[1] * (sign * power)))
                positive.append((atom, power))
        rest.append(divided(side, content, tuple(positive)))
    remainder = Expression(*cancel(*rest))
    return factors if remainder == 1 else [*factors, (remainder, Expression(ONE))]


def _as_positive_power(atom: Atom) -> tuple[Expression, Expression] | None:
    if isinstance(atom, Constant):
        return Expression.from_atom(atom), Expression(ONE)
    if isinstance(atom, Radicand) and _is_positive(atom.base):
        return atom.base, Expression(ONE)
    if isinstance(atom, Power) and _is_positive(atom.base) and _lone_atom(atom.exponent) == "d":
        return atom.base, atom.exponent
    return None


def _is_positive(value: Expression) -> bool:
    return isinstance(_lone_atom(value), Constant) or (value.as_fraction() or 0) > 0


def _primes(number: int) -> list[tuple[int, int]]:
    """Large factors may stay composite."""
    if number == 1:
        return []
    if number < 4 or number.bit_length() > _MOST_BITS_TO_FACTOR:
        return [(number, 1)]
    from flint import fmpz

    return [(int(prime), int(power)) for prime, power in fmpz(number).factor_smooth(24, 0)]


def with_roots_reduced(above: Polynomial, below: Polynomial) -> Expression:
    """The quotient, with no root to a power of 1 or more, and no square root below."""
    for _ in range(2 * _MOST_ROOTS_BELOW + 1):
        while _has_whole_root(above) or _has_whole_root(below):
            top, bottom = _multiplied_out(above), _multiplied_out(below)
            above, below = multiply(top.above, bottom.below), multiply(top.below, bottom.above)
        if not below:
            raise ZeroDivisionError("division by zero")
        partner = _partner(below)
        if partner is None:
            return Expression(*cancel(above, below))
        above, below = multiply(above, partner), multiply(below, partner)
    raise TooLarge("the roots in a denominator are nested too deeply")


def _has_whole_root(polynomial: Polynomial) -> bool:
    return any(isinstance(atom, Radicand) and n >= 1 for key in polynomial for atom, n in key)


def _multiplied_out(polynomial: Polynomial) -> Expression:
    terms = []
    for monomial, value in polynomial.items():
        kept = [(atom, n % 1 if isinstance(atom, Radicand) else n) for atom, n in monomial]
        term = Expression({tuple(pair for pair in kept if pair[1]): value})
        for atom, power in monomial:
            if isinstance(atom, Radicand) and power >= 1:
                term *= atom.base ** int(power)
        terms.append(term)
    return Expression.sum(terms)


def _partner(below: Polynomial) -> Polynomial | None:
    """A factor that takes a root out of this denominator."""
    shared = [(atom, 1 - n) for atom, n in common_monomial(below) if isinstance(atom, Radicand)]
    if shared:
        return {tuple(shared): 1}
    powers = {(atom, n) for key in below for atom, n in key if isinstance(atom, Radicand)}
    if not powers or any(power.denominator != 2 for _, power in powers):
        return None
    if len(powers) > _MOST_ROOTS_BELOW:
        raise TooLarge(f"a denominator has more than {_MOST_ROOTS_BELOW} different roots")
    # The longest first, since it may hold the others.
    root = max(powers, key=lambda pair: (len(pair[0]), pair))
    conjugate = {key: -value if root in key else value for key, value in below.items()}
    # The conjugate of Sqrt[x^2] + x is a divisor of zero.
    return conjugate if _multiplied_out(multiply(below, conjugate)) else None
