"""Arb's balls and their decimal digits."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, log2, log10

from flint import arb, fmpq, fmpz

from sirena.algebra.limits import MAX_BITS
from sirena.model.number import Number


def bits_for(digits: float) -> int:
    return ceil(digits * log2(10))


def ball(number: Number) -> arb:
    value, error = (arb(fmpq(*part.as_integer_ratio())) for part in number)
    return value + arb(0, error)


def rounded(value: arb, exponent: int) -> Number:
    """To a multiple of 10^exponent, which is also its error. The ball must be narrower."""
    middle = _fraction(value.mid())
    count = round(middle / Fraction(10) ** exponent)
    return Number(Decimal(f"{fmpz(count)}e{exponent}" if count else 0), Decimal(f"1e{exponent}"))


def magnitude(value: arb) -> int:
    """The power of ten of the first digit of the midpoint, which is not zero."""
    mantissa, power = map(int, value.mid().man_exp())
    exponent = floor(Fraction(log10(abs(mantissa))) + power * Fraction(log10(2))) + 1
    if abs(power) > 10 * MAX_BITS:  # Such a value stays exact, and its size need only be rough.
        return exponent
    size = abs(_fraction(value.mid()))
    while size < Fraction(10) ** exponent:
        exponent -= 1
    return exponent


def _fraction(exact: arb) -> Fraction:
    mantissa, exponent = map(int, exact.man_exp())
    return mantissa * Fraction(2) ** exponent
