"""Truncated Laurent series in ε with exact coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile

from sirena.algebra.coefficient import (
    UNIT,
    ZERO,
    Expression,
    checked_divisor,
    is_zero,
    sum_of_products,
)
from sirena.errors import SirenaError
from sirena.model.number import Number


class TooFewTerms(ArithmeticError):
    """A series' leading term is needed, but all the terms computed so far have cancelled."""


class TooFewDigits(SirenaError):
    """The masters' values are too short for the digits or the order that are asked for."""

    def __init__(self, missing: int) -> None:
        super().__init__("the stored values of the masters are too short for this series")
        self.missing = missing


@dataclass(frozen=True)
class Series:
    """The sum of coefficients[n] ε^(lowest + n), plus O(ε^end). The first is never zero.

    A finished series may have inexact terms too, and its first coefficient may consist of those
    alone. The arithmetic here is for series that have none.
    """

    lowest: int
    coefficients: tuple[Expression, ...]
    inexact: Mapping[int, tuple[tuple[Number, Expression], ...]] = field(
        default_factory=dict, hash=False
    )
    """By power of ε: numbers and their symbolic factors, whose products add to the coefficient."""

    @staticmethod
    def of(lowest: int, coefficients: Sequence[Expression]) -> Series:
        zeros = next((n for n, value in enumerate(coefficients) if value), len(coefficients))
        return Series(lowest + zeros, tuple(coefficients[zeros:]))

    @staticmethod
    def constant(value: Expression, end: int) -> Series:
        return Series.of(0, [value, *[ZERO] * (end - 1)][:end])

    @property
    def end(self) -> int:
        return self.lowest + len(self.coefficients)

    def __getitem__(self, power: int) -> Expression:
        if power >= self.end:
            raise IndexError(f"the series is known only below ε^{self.end}")
        return self.coefficients[power - self.lowest] if power >= self.lowest else ZERO

    def items(self) -> list[tuple[int, Expression]]:
        """The powers of ε that occur, with the exact parts of their coefficients."""
        pairs = enumerate(self.coefficients, self.lowest)
        return [(power, value) for power, value in pairs if value or power in self.inexact]

    def through(self, order: int) -> Series:
        if order < self.lowest:
            return Series(order + 1, ())
        return Series(self.lowest, self.coefficients[: order + 1 - self.lowest])

    def settled(self) -> Series:
        """Without leading terms that are zeros in disguise. Raises Undecided if that is unknown."""
        rest = tuple(dropwhile(is_zero, self.coefficients))
        return Series(self.end - len(rest), rest)

    def scaled(self, factor: Expression) -> Series:
        return Series.of(self.lowest, [factor * value for value in self.coefficients])

    def __add__(self, other: Series) -> Series:
        lowest, end = min(self.lowest, other.lowest), min(self.end, other.end)
        return Series.of(lowest, [self[power] + other[power] for power in range(lowest, end)])

    def __mul__(self, other: Series) -> Series:
        return combination([(self, other)], min(self.end + other.lowest, other.end + self.lowest))

    def __pow__(self, exponent: int) -> Series:
        """For any whole exponent but 0."""
        if exponent < 0:
            return self.settled()._inverse() ** -exponent
        if exponent == 1:
            return self
        square = (self * self) ** (exponent // 2)
        return square * self if exponent % 2 else square

    def _inverse(self) -> Series:
        if not self.coefficients:
            raise TooFewTerms
        found = [1 / checked_divisor(self.coefficients[0])]
        for _ in self.coefficients[1:]:
            known = sum_of_products(zip(self.coefficients[1:], reversed(found), strict=False))
            found.append(-known * found[0])
        return Series(-self.lowest, tuple(found))

    def split(self) -> tuple[Expression, Series]:
        """Its value at ε = 0, and the rest, for a series with no pole."""
        if self.end < 1:
            raise TooFewTerms
        return self[0], Series.of(1, [self[power] for power in range(1, self.end)])

    def exp(self) -> Series:
        """For a series that vanishes at ε = 0. From f' = f x'."""
        slopes = [self[power] * power for power in range(1, self.end)]
        found = [UNIT]
        for power in range(1, self.end):
            found.append(sum_of_products(zip(slopes, reversed(found), strict=False)) / power)
        return Series(0, tuple(found))

    def inserted_in(self, taylor: Sequence[Expression]) -> Series:
        """The sum of taylor[k] x^k, for a series x that vanishes at ε = 0, and `end` terms."""
        powers = [Series.constant(UNIT, self.end)]
        for _ in taylor[1:]:
            powers.append((powers[-1] * self).through(self.end - 1))
        constants = [Series.constant(value, self.end) for value in taylor]
        return combination(list(zip(powers, constants, strict=True)), self.end)


def combination(pairs: Sequence[tuple[Series, Series]], end: int) -> Series:
    """The sum of the pairs' products, up to O(ε^end). Each must be known that far."""
    lowest = min([end, *(left.lowest + right.lowest for left, right in pairs)])
    coefficients = [
        sum_of_products(
            (left[k], right[power - k])
            for left, right in pairs
            for k in range(left.lowest, power - right.lowest + 1)
        )
        for power in range(lowest, end)
    ]
    return Series.of(lowest, coefficients)
