"""A product of propagators near the origin, at one ε, from the series in `images`.

It is a table for each number m of lines that take the image at the origin. With n lines of odd
numerator, an entry is the coefficient of

    ρ^(n + 2 (row − offset) + 2mε) (τ/ρ)^(n + 2 column)

Written row after row as one series, tables multiply as series do.
"""

from collections.abc import Sequence
from functools import cache
from math import factorial

from flint import arb, arb_series

from sirena.numerics.grid import Banana, Propagator
from sirena.numerics.images import OtherImages, origin_factor


def offset(lines: Banana, shift: int = 0) -> int:
    """The row at which the terms with no image at the origin start."""
    return sum(max(_lead(line, shift), 0) for line in lines)


def odd_lines(lines: Banana) -> int:
    return sum(line.numerator % 2 for line in lines)


def as_series(rows: Sequence[list[arb]], height: int, width: int) -> arb_series:
    entries: list[arb] = []
    for row in rows[:height]:
        entries += row[:width] + [arb(0)] * (width - len(row))
    return arb_series(entries, prec=height * width)


def as_rows(table: arb_series, height: int, width: int) -> list[list[arb]]:
    entries = table.coeffs()
    entries += [arb(0)] * (height * width - len(entries))
    return [entries[row * width : (row + 1) * width] for row in range(height)]


def _lead(line: Propagator, shift: int) -> int:
    """By how many powers of ρ² the image at the origin comes before the others."""
    return 2 + shift - line.power + (line.numerator + 1) // 2


class Tables:
    """Space has d + 2 shift dimensions. The regulator is added to each power, in the image at the
    origin alone, and so to ε in the power of ρ."""

    def __init__(
        self, epsilon: arb, rows: int, columns: int, shift: int = 0, regulator: arb | int = 0
    ) -> None:
        self._epsilon = epsilon
        self._size = rows, columns
        self._shift, self._regulator = shift, regulator
        self._others = OtherImages(epsilon)
        self.product = cache(self._multiply)
        self.gegenbauer = cache(self._gegenbauer_row)

    def _multiply(self, lines: Banana) -> list[arb_series]:
        if len(lines) > 1:
            middle = len(lines) // 2
            found = [arb_series([])] * (len(lines) + 1)
            for i, left in enumerate(self.product(lines[:middle])):
                for k, right in enumerate(self.product(lines[middle:]), i):
                    found[k] += left * right
            return found
        (line,) = lines
        a, b, _ = line
        half = 2 + self._shift - self._epsilon
        factor = (half - a).gamma() / (arb.pi() ** half * 4**a * factorial(a - 1))
        # Two more dimensions act on the series as one power less.
        lowered = line._replace(power=a - self._shift)
        images = [factor * x for x in self._others.coefficients(lowered, self._size[0])]
        others = [
            [value * x for x in self.gegenbauer(lowered.power, 2 * n + b % 2)]
            for n, value in enumerate(images)
        ]
        own = _gegenbauer(half - a - self._regulator, b)
        own = [factor * origin_factor(line) * x for x in own]
        lead = _lead(line, self._shift)
        return [
            as_series([[]] * lead + others, *self._size),
            as_series([[]] * -lead + [own], *self._size),
        ]

    def _gegenbauer_row(self, power: int, degree: int) -> list[arb]:
        return _gegenbauer(2 - power - self._epsilon, degree)


def _gegenbauer(index: arb, degree: int) -> list[arb]:
    """The coefficients of the even or the odd powers in C_degree."""
    half, odd = divmod(degree, 2)
    found = [index.rising(half + odd) * ((-1) ** half * 2**odd) / factorial(half)]
    for k in range(half, 0, -1):
        power = degree - 2 * k
        found.append(found[-1] * (index + (degree - k)) * (-4 * k) / ((power + 1) * (power + 2)))
    return found
