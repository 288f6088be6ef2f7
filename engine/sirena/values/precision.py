"""Arb's balls and their decimal digits."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, log2, log10

from flint import arb, fmpq, fmpz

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
    size = abs(_fraction(value.mid()))
    exponent = floor(log10(size.numerator) - log10(size.denominator)) + 1
    while size < Fraction(10) ** exponent:
        exponent -= 1
    return exponent


def _fraction(exact: arb) -> Fraction:
    mantissa, exponent = map(int, exact.man_exp())
    return mantissa * Fraction(2) ** exponent
