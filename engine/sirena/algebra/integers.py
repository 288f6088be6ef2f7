"""Decimal text of integers of any length: Python's own conversions refuse long ones."""

from typing import Any

_SAFE_DIGITS = 600  # Below the lowest limit that sys.set_int_max_str_digits accepts.


def integer_text(number: int) -> str:
    return str(number if number.bit_length() <= 3 * _SAFE_DIGITS else _in_flint(number))


def integer_value(digits: str) -> int:
    return int(digits if len(digits) <= _SAFE_DIGITS else _in_flint(digits))


def _in_flint(number: int | str) -> Any:
    from flint import fmpz  # It is slow to load.

    return fmpz(number)
