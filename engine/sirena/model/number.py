"""Numerical values with their errors."""

from decimal import Decimal
from typing import NamedTuple


class Number(NamedTuple):
    """The true value lies within `error` of `value`. A value of 0 is zero within that error."""

    value: Decimal
    error: Decimal

    @property
    def digits(self) -> int:
        """The significant digits of the value. A zero has none."""
        return len(self.value.as_tuple().digits) if self.value else 0
