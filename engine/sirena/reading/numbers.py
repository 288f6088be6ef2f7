"""Integers and decimals, read exactly."""

from fractions import Fraction
from math import isqrt

from sirena.algebra.integers import integer_value
from sirena.algebra.limits import MAX_DIGITS
from sirena.reading.cursor import Cursor, quoted
from sirena.reading.patterns import regex
from sirena.reading.syntax import Rounded

# Mathematica marks precision with a backquote, and writes *^ before an exponent.
_NUMBER = regex(
    r"(?=\.?[0-9])([0-9]*(?:_[0-9]{3}(?![0-9]))*)(?:\.([0-9]*))?(?:`{1,2}[0-9.]*)?"
    r"(?:(?:[eE]|\*\^)([-+]?[0-9]+))?"
)
# After a number, these could mean two things: 2j, 1.5d0, 0x10, 1.2.3.
_AMBIGUOUS = regex(r"[jJ]\b|[dD][0-9]+|(?<=\b0)[xXbo]\w+|[._]\w*|(?<=\.0)[dD][-+][0-9]+")
_MANY_DIGITS = 12


def read_number(cursor: Cursor) -> int | Fraction | None:
    match = cursor.take(_NUMBER)
    if not match:
        return None
    if tail := _AMBIGUOUS.match(cursor.text, cursor.at):
        cause = (
            f"{quoted(match[0] + tail[0])} is ambiguous: write a plain number, or * in a product"
        )
        raise cursor.error(cause, match.start())
    whole, decimals, exponent = match[1].replace("_", ""), match[2] or "", match[3] or "0"
    if len(exponent) > 9 or len(whole) + len(decimals) + abs(int(exponent)) > MAX_DIGITS:
        cause = f"a number is too large: the limit is {MAX_DIGITS:,} digits"
        raise cursor.error(cause, match.start())
    digits, shift = integer_value(whole + decimals), int(exponent) - len(decimals)
    value = digits * int(10**shift) if shift >= 0 else Fraction(digits, 10**-shift)
    return as_decimal(value, match[0], whole + decimals) if decimals else value


def as_decimal(value: int | Fraction, text: str, digits: str) -> int | Fraction:
    """Marks a decimal with many digits, or one that ends where a simple fraction goes on."""
    count = len(digits.strip("0"))
    if count < 3 or value.denominator == 1:
        return value
    if count < _MANY_DIGITS:
        simple = Fraction(value).limit_denominator(max(isqrt(10**count // 20), 1))
        is_near = abs(simple - value) * int(digits.strip("0")) < abs(Fraction(value))
        if not is_near or 10**20 % simple.denominator == 0:
            return value
    rounded = Rounded(value)
    rounded.text = text
    return rounded
