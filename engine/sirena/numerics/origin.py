"""The ball around the origin, which holds every ultraviolet pole, and the infrared term.

In the ball, each term of the product of propagators is a power of ρ times a power of τ/ρ, and
integrates exactly, for any d. That is done at a few tiny values of ε. The polynomial through them
gives the series.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import ceil, factorial

from flint import arb, arb_mat, arb_poly, arb_series, fmpq_mat

from sirena.numerics.grid import Banana, Grid, Line, divergence, pole_bound
from sirena.numerics.images import OtherImages, gegenbauer, origin_factor, residue_factor
from sirena.values.precision import bits_for, precision


def _lead(line: Line) -> int:
    """By how many powers of ρ² the image at the origin comes before the others."""
    return 2 - line.power + (line.numerator + 1) // 2


def _offset(banana: Banana) -> int:
    return sum(max(_lead(line), 0) for line in banana)


class Origin:
    """Each step is one value of ε, and gives its share of ε^poles times the series."""

    def __init__(self, bananas: Sequence[Banana], grid: Grid, order: int) -> None:
        self._bananas = bananas
        self._grid = grid
        self.poles = max(map(pole_bound, bananas))
        self._terms = self.poles + order + 1
        self.steps = 2 * self._terms
        wanted = bits_for(grid.digits) + max(0, *map(divergence, bananas)) * grid.ball_bits
        # The interpolation's error is about (2^7 ε)^(terms + 1), with ε a multiple of 2^(-step).
        self._step_bits = ceil(wanted / (self._terms + 1)) + 7
        # The image at the origin and the others each have a pole that cancels in their sum.
        spurious = max(sum(line.power > 1 for line in banana) for banana in bananas)
        self._bits = wanted + 64 + self._step_bits * (self._terms + max(spurious - self.poles, 0))
        # Where b ≥ 2a a line holds a contact term, which shows as 0/0. Its power a regulates it.
        has_contact = any(b >= 2 * a for banana in bananas for a, b, _ in banana)
        self._regulator = arb(2) ** -self._bits if has_contact else arb(0)
        self._bits *= 1 + has_contact
        self._rows = max(map(_offset, bananas)) + ceil(bits_for(grid.digits) / (2 * grid.ball_bits))
        self._columns = self._rows + max(sum(x.numerator // 2 for x in each) for each in bananas)
        self.cost = (
            self.steps * (len(bananas) + 5) * self._rows * self._columns * (self._bits + 500) / 2e8
        )
        self._nodes = range(1 - self.steps, self.steps, 2)
        powers = [[node**k for k in range(self.steps)] for node in self._nodes]
        self._interpolation = fmpq_mat(powers).inv()

    @property
    def bits(self) -> int:
        return self._bits

    def step(self, number: int) -> Iterator[arb_series]:
        spacing = arb(2) ** -self._step_bits
        epsilon = self._nodes[number] * spacing
        with precision(self._bits, self._rows * self._columns):
            values = list(self._integrals(epsilon))
        shares = [arb(self._interpolation[k, number]) / spacing**k for k in range(self._terms)]
        weight = arb_series(shares) * epsilon**self.poles
        return (weight * value for value in values)

    def _integrals(self, epsilon: arb) -> Iterator[arb]:
        """A product is a table of the powers of ρ² and (τ/ρ)², kept row by row as one series."""
        rows, columns, shift = self._rows, self._columns, self._regulator
        others = OtherImages(epsilon)
        highest = 2 * columns + 2

        @cache
        def polynomials(index_shift: int, regulated: bool) -> list[arb_poly]:
            index = index_shift - epsilon - (shift if regulated else 0)
            return gegenbauer(arb_poly([index]), arb_poly([0, 1]), highest)

        def table(first_row: int, terms: Sequence[arb_poly], parity: int) -> arb_series:
            entries: list[int | arb] = [0] * (first_row * columns)
            for term in terms[: max(rows - first_row, 0)]:
                row = term.coeffs()[parity::2]
                entries += row + [0] * (columns - len(row))
            return arb_series(entries[: rows * columns])

        @cache
        def product(lines: Banana) -> list[arb_series]:
            """By the number of lines that take the image at the origin."""
            if len(lines) > 1:
                left, right = product(lines[: len(lines) // 2]), product(lines[len(lines) // 2 :])
                found = [arb_series([])] * (len(lines) + 1)
                for i, x in enumerate(left):
                    for k, y in enumerate(right, i):
                        found[k] += x * y
                return found
            (line,) = lines
            a, b, _ = line
            factor = residue_factor(a, epsilon) / epsilon
            even_or_odd = polynomials(2 - a, False)[b % 2 :: 2]
            terms = [
                polynomial * (factor * value)
                for value, polynomial in zip(
                    others.coefficients(line, rows), even_or_odd, strict=False
                )
            ]
            own = polynomials(2 - a, True)[b] * (factor * origin_factor(line))
            return [
                table(_offset(lines), terms, b % 2),
                table(_offset(lines) - _lead(line), [own], b % 2),
            ]

        @cache
        def angles(first: int) -> arb_mat:
            """The integrals of (τ/ρ)^(2q) over the sphere."""
            area = 2 * arb.pi() ** (1.5 - epsilon)
            powers = range(first, first + columns)
            return arb_mat(
                [[area * arb(q + 0.5).gamma() * (q + 2 - epsilon).rgamma()] for q in powers]
            )

        @cache
        def radii(lowest: int, at_origin: int) -> arb_mat:
            start = lowest + 2 * (at_origin - 1) * epsilon + 2 * at_origin * shift
            first, ratio = (
                (-self._grid.ball_bits * start * arb(2).log()).exp(),
                arb(4) ** -self._grid.ball_bits,
            )
            # Without a contact term, a vanishing exponent belongs to a row of zeros.
            exponents = [start + 2 * n for n in range(rows)]
            return arb_mat(
                [[0 if x.is_zero() else first * ratio**n / x for n, x in enumerate(exponents)]]
            )

        for banana in self._bananas:
            odd = sum(line.numerator % 2 for line in banana)
            total = _zero_modes(banana, self._grid.split, epsilon)
            for at_origin, series in enumerate(product(banana)):
                entries = series.coeffs()
                matrix = arb_mat(rows, columns, entries + [0] * (rows * columns - len(entries)))
                radial = radii(4 + odd - 2 * _offset(banana), at_origin)
                total += (radial * (matrix * angles(odd // 2)))[0, 0]
            yield total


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
