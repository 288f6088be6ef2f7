"""Decimal text of integers of any length: Python's own conversions refuse long ones."""

from __future__ import annotations

_SAFE_DIGITS = 600  # Below the lowest limit that sys.set_int_max_str_digits accepts.


def integer_text(number: int) -> str:
    if number.bit_length() <= 3 * _SAFE_DIGITS:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))


def integer_value(digits: str) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits))
