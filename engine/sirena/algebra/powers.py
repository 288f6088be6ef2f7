"""Roots and symbolic exponents, in a form that lets equal values cancel.

Only positive factors are taken out of a base, so every step holds on the principal branch:
(4*Pi)^(d/2) becomes 2^d*Pi^(d/2), and Sqrt[x^2] stays as it is.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd

from sirena.algebra.atoms import Atom, Constant
from sirena.algebra.expression import Expression, Function, Operand, Power, base_of, radicand
from sirena.algebra.limits import check_exponent
from sirena.algebra.polynomial import ONE, atoms_of, cancel, common_monomial, divided

PI, E, IMAGINARY = map(Expression.constant, ("Pi", "E", "I"))

_MOST_BITS_TO_FACTOR = 512


def general_power(base: Expression, power: Operand) -> Expression:
    exponent = Expression.of(power)
    number = exponent.as_fraction()
    if number is not None and number.denominator == 1:
        return base**number.numerator
    if not base:
        if number is None or number < 0:
            raise ZeroDivisionError("division by zero")
        return base
    result = Expression(ONE)
    for factor, multiple in positive_factors(base):
        for scale, unit in _terms(exponent * multiple):
            result *= _simple_power(factor, scale, unit)
    return result


def _terms(exponent: Expression) -> list[tuple[Fraction, Expression]]:
    """The exponent's terms, each as a rational number times a value with no numerical factor."""
    scale = gcd(*exponent.below.values())
    below = divided(exponent.below, scale)
    return [
        (Fraction(value, scale), Expression(*cancel({monomial: 1}, below)))
        for monomial, value in exponent.above.items()
    ]


def _simple_power(base: Expression, scale: Fraction, unit: Expression) -> Expression:
    check_exponent(scale.denominator)
    if base == E and unit == IMAGINARY * PI:
        return general_power(Expression.of(-1), scale)
    for log, power in next(iter(unit.above)) if base == E else ():
        if isinstance(log, Function) and (log.name, power) == ("Log", 1):
            return general_power(log.arguments[0], unit * scale / base_of(log))
    if unit != 1:
        check_exponent(abs(scale))
        return Expression.from_atom(Power(base, unit), scale)
    whole, rest = divmod(scale, 1)
    if not rest:
        return base**whole
    atom = _lone_atom(base)
    # d keeps whole exponents, as the rules are rational in it.
    if atom is None or atom == "d" or isinstance(atom, Power):
        atom = radicand(base)
    return base**whole * Expression.from_atom(atom, rest)


def _lone_atom(value: Expression) -> Atom | None:
    atoms = atoms_of(value.above)
    if len(atoms) != 1 or value.below != ONE:
        return None
    (atom,) = atoms
    return atom if value.above == {((atom, 1),): 1} else None


def positive_factors(base: Expression) -> list[tuple[Expression, Expression]]:
    """The base as a product of powers. Only the last factor may be negative or complex."""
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
    if _is_positive(base_of(atom)):
        return base_of(atom), Expression(ONE)
    if isinstance(atom, Power) and _is_positive(atom.base) and _is_real(atom.exponent):
        return atom.base, atom.exponent
    return None


def _is_positive(value: Expression) -> bool:
    atom = _lone_atom(value)
    if isinstance(atom, Function) and atom.name in ("Log", "Zeta", "Gamma"):
        return all((x.as_fraction() or 0) > (atom.name != "Gamma") for x in atom.arguments)
    return isinstance(atom, Constant) or (value.as_fraction() or 0) > 0


def _is_real(value: Expression) -> bool:
    """For the exponent of a Power, which is a product of atoms."""
    return all(x == "d" or _is_positive(base_of(x)) for x in value.atoms)


def _primes(number: int) -> list[tuple[int, int]]:
    """Large factors may stay composite."""
    if number == 1:
        return []
    if number < 4 or number.bit_length() > _MOST_BITS_TO_FACTOR:
        return [(number, 1)]
    from flint import fmpz  # It is slow to load.

    return [(int(prime), int(power)) for prime, power in fmpz(number).factor_smooth(24, 0)]
