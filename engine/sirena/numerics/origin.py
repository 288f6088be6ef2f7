"""The ball around the origin, which holds every ultraviolet pole, and the infrared term.

In the ball, each term of the product of propagators is a power of ρ times a power of τ/ρ, and
integrates exactly, for any d. That is done at a few tiny values of ε. The polynomial through them
gives the series.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import ceil, factorial, prod

from flint import arb, arb_mat, arb_series

from sirena.algebra.balls import precision
from sirena.numerics.grid import Banana, Grid, Propagator, divergence, pole_bound, tiny_epsilon
from sirena.numerics.images import origin_factor, residue_factor
from sirena.numerics.tables import Tables, odd_lines, offset
from sirena.values.precision import bits_for


class Origin:
    """Each step is one value of ε, and gives its share of ε^poles times the series."""

    def __init__(self, bananas: Sequence[Banana], grid: Grid, order: int) -> None:
        self._bananas = bananas
        self._grid = grid
        self.poles = max(map(pole_bound, bananas))
        self._terms = self.poles + order + 1
        self.steps = 2 * self._terms
        wanted = bits_for(grid.digits) + max(map(divergence, bananas)) * grid.ball_bits
        # The interpolation's error is about (2^5 ε)^(terms + 1), where ε is about 2^(-step_bits).
        self._step_bits = ceil(wanted / (self._terms + 1)) + 5
        # The image at the origin and the others each have a pole that cancels in their sum.
        spurious = max(sum(line.power > 1 for line in banana) for banana in bananas)
        self.bits = wanted + 40 + self._step_bits * (self._terms + max(spurious - self.poles, 0))
        beyond = ceil((bits_for(grid.digits) + 8) / (2 * grid.ball_bits))
        self._rows = beyond + max(offset(each) - odd_lines(each) // 2 - 2 for each in bananas)
        self._rows = max(self._rows, beyond)
        self._columns = self._rows + max(sum(x.numerator // 2 for x in each) for each in bananas)
        size = self._rows * self._columns * self.bits
        self.cost = self.steps * (len(bananas) + 8) * size**1.2 / 4e8

    def step(self, number: int) -> Iterator[arb_series]:
        epsilon, shares = tiny_epsilon(number, self.steps, self._step_bits)
        with precision(self.bits, self._rows * self._columns):
            ball = _Ball(epsilon, self._grid.ball_bits, self._rows, self._columns)
            values = [
                ball.integral(banana) + _zero_modes(banana, self._grid.split, epsilon)
                for banana in self._bananas
            ]
        weight = arb_series(shares[: self._terms]) * epsilon**self.poles
        return (weight * value for value in values)


class _Ball:
    """At one ε."""

    def __init__(self, epsilon: arb, radius_bits: int, rows: int, columns: int) -> None:
        self._epsilon = epsilon
        self._radius = arb(2) ** -radius_bits
        self._rows, self._columns = rows, columns
        tables = Tables(epsilon, rows, columns)
        self._product, self._gegenbauer = tables.product, tables.gegenbauer
        self._entries = cache(self._non_zero_entries)
        self._over_angles = cache(self._times_angles)
        self._angles = cache(self._angular_integrals)
        self._radii = cache(self._radial_integrals)

    def integral(self, banana: Banana) -> arb:
        """It is bilinear in the banana's two halves, which other bananas share."""
        left, right = banana[: len(banana) // 2], banana[len(banana) // 2 :]
        lowest, first = 4 + odd_lines(banana) - 2 * offset(banana), odd_lines(banana) // 2
        weights = self._radii(lowest, len(left), len(right)) * self._over_angles(right, first)
        total = sum((x * weights[place] for place, x in self._entries(left)), arb(0))
        for place, line in enumerate(banana):
            if line.numerator >= 2 * line.power and lowest <= 0:
                others = (self._product((x,))[0] for x in banana[:place] + banana[place + 1 :])
                table = prod(others, start=self._contact(line, 1 - lowest // 2))
                start, angles = -lowest // 2 * self._columns, self._angles(first)
                total += sum(table[start + q] * angles[0, q] for q in range(self._columns))
        return total

    def _contact(self, line: Propagator, rows: int) -> arb_series:
        """Where b ≥ 2a, a line holds a contact term: the integral over ρ diverges for every d, and
        that over the angles vanishes. With the line's power as a regulator, −½ ∂/∂λ is left."""
        a, b, _ = line
        factor = residue_factor(a, self._epsilon) * origin_factor(line) / (-2 * self._epsilon)
        row = [
            factor * x * sum(1 / (2 - a + i - self._epsilon) for i in range((b + 1) // 2 + k))
            for k, x in enumerate(self._gegenbauer(a, b))
        ]
        return arb_series(row, prec=rows * self._columns)

    def _stacked(self, lines: Banana) -> list[arb]:
        """The entries of all its tables, one table below the other."""
        entries: list[arb] = []
        for count, table in enumerate(self._product(lines), 1):
            entries += table.coeffs()
            entries += [arb(0)] * (count * self._rows * self._columns - len(entries))
        return entries

    def _non_zero_entries(self, lines: Banana) -> list[tuple[tuple[int, int], arb]]:
        entries = enumerate(self._stacked(lines))
        return [(divmod(place, self._columns), x) for place, x in entries if not x.is_zero()]

    def _times_angles(self, lines: Banana, first: int) -> arb_mat:
        rows = (len(lines) + 1) * self._rows
        return arb_mat(rows, self._columns, self._stacked(lines)) * self._angles(first)

    def _angular_integrals(self, first: int) -> arb_mat:
        """For each pair of columns, that of (τ/ρ)^(2q) over the unit sphere, from q = first."""
        area, size = 2 * arb.pi() ** (1.5 - self._epsilon), self._columns
        values = [area * arb(first + 0.5).gamma() / (first + 2 - self._epsilon).gamma()]
        for q in range(first, first + 2 * size):
            values.append(values[-1] * (q + 0.5) / (q + 2 - self._epsilon))
        return arb_mat([values[q : q + size] for q in range(size)])

    def _radial_integrals(self, lowest: int, left: int, right: int) -> arb_mat:
        """For each pair of rows of the halves, which have these numbers of lines.

        A power of ρ that vanishes for every d is left to `_contact`.
        """
        size, by_images = self._rows, []
        for at_origin in range(left + right + 1):
            start = lowest + 2 * (at_origin - 1) * self._epsilon
            first = self._radius**start
            powers = [(start + 2 * n, first * self._radius ** (2 * n)) for n in range(size)]
            by_images.append([arb(0) if x == 0 else y / x for x, y in powers] + [arb(0)] * size)
        return arb_mat(
            [
                [x for k in range(i, i + right + 1) for x in by_images[k][n : n + size]]
                for i in range(left + 1)
                for n in range(size)
            ]
        )


def _zero_modes(banana: Banana, split: float, epsilon: arb) -> arb:
    """The term outside the cylinder in which no line has a frequency: a power of r."""
    if any(line.numerator or line.fermionic for line in banana):
        return arb(0)
    half = 1.5 - epsilon
    exponent = 2 * half + sum(2 * (line.power - half) for line in banana)
    value = -2 * arb.pi() ** half / half.gamma() * arb(split) ** exponent / exponent
    for a, _, _ in banana:
        value *= (half - a).gamma() / (4**a * factorial(a - 1) * arb.pi() ** half)
    return value
