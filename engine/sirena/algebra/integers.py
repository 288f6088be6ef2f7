"""Decimal text of integers of any length: Python's own conversions refuse long ones."""

from sirena.algebra import lazy_flint as flint

_SAFE_DIGITS = 600  # Below the lowest limit that sys.set_int_max_str_digits accepts.


def integer_text(number: int) -> str:
    return str(number if number.bit_length() <= 3 * _SAFE_DIGITS else flint.fmpz(number))


def integer_value(digits: str) -> int:
    return int(digits if len(digits) <= _SAFE_DIGITS else flint.fmpz(digits))
