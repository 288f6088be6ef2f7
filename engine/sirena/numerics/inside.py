"""The cylinder without the ball, along rays from the origin to its side and its lids."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from math import ceil, log, log10
from operator import mul

from flint import arb, arb_mat, arb_series

from sirena.algebra.balls import precision
from sirena.numerics.grid import (
    Banana,
    Grid,
    Propagator,
    divergence,
    epsilon,
    gauss_legendre,
    sphere_area,
    weighted_sums,
)
from sirena.numerics.images import OtherImages, origin_factor, residue_factor
from sirena.values.precision import bits_for

_End = tuple[arb, arb, arb_series]
"""The τ and r at which a ray meets the cylinder, and its weight."""


class Inside:
    """Each step is one ray. The integrand is even in τ, so the rays cover τ > 0."""

    poles = 0

    def __init__(self, bananas: Sequence[Banana], grid: Grid, order: int) -> None:
        self._bananas = bananas
        self._grid = grid
        self._terms = order + 1
        self._lines = sorted(set().union(*bananas))
        # The ball's edge gives a large term, which cancels against the ball.
        digits = grid.digits + 2 + max(map(divergence, bananas)) * grid.ball_bits * log10(2)
        derivatives = max(sum(line.numerator for line in banana) for banana in bananas)
        # The divisors are the digits that a further node was measured to gain.
        self._side = ceil((digits + derivatives - 3) / 1.5)
        self._lid = ceil(digits / 1.2)
        self._radii = ceil(digits / (1.55 - 0.1 * grid.ball_bits))
        self.steps = self._side + self._lid
        # Arb's error bounds grow in the recurrence for C_j, and would cut its precision short.
        self.bits = bits_for(digits + 0.4 * grid.digits + 4)
        each_point = len(bananas) + len(self._lines) * (2 + grid.digits / 20)
        self.cost = self.steps * self._radii * each_point * self._terms * (self.bits + 500) / 7e8
        self._rays: _Rays | None = None

    def step(self, number: int) -> Iterator[arb_series]:
        # ε times a propagator is computed first, so the series need one more term.
        with precision(self.bits, self._terms + 1):
            if self._rays is None:
                ends = [*_side(self._grid.split, self._side), *_lid(self._grid.split, self._lid)]
                self._rays = _Rays(self._lines, self._grid, self._terms, ends, self._radii)
            weights, propagators = self._rays.tables(number)
        return weighted_sums(self._bananas, weights, propagators)


class _Rays:
    def __init__(
        self, lines: Sequence[Propagator], grid: Grid, terms: int, ends: Sequence[_End], radii: int
    ) -> None:
        self._lines, self._grid, self._terms, self._ends = lines, grid, terms, ends
        self._nodes = gauss_legendre(radii)
        self._area = 2 * sphere_area()
        count = self._count(max(float(tau**2 + r**2) for tau, r, _ in ends))
        others = OtherImages(epsilon())
        self._factors = {a: residue_factor(a, epsilon()) for a, _, _ in lines}
        self._images = {
            line: [self._factors[line.power] * x for x in others.coefficients(line, count)]
            for line in lines
        }
        degrees = range(1, 2 * count + max(line.numerator for line in lines))
        self._recurrence = {
            a: [
                ((1 - a + j - epsilon()) * 2 / j, (2 - 2 * a + j - 2 * epsilon()) / j)
                for j in degrees
            ]
            for a in self._factors
        }

    def _count(self, reach: float) -> int:
        """The terms of the sum over images that matter up to ρ² = reach."""
        growth = max(max(line.numerator + 4 - 2 * line.power, 0) for line in self._lines)
        plain = self._grid.decay / -log(reach)
        return ceil(plain + growth * log(2 * plain) / -log(reach)) + self._lines[-1].power

    def _gegenbauer(self, power: int, cosine: arb, count: int) -> list[arb_series]:
        found, factor = [arb_series([]), arb_series([1])], arb_series([cosine])
        for rise, fall in self._recurrence[power][:count]:
            found.append(found[-1] * rise * factor - found[-2] * fall)
        return found[1:]

    def tables(self, number: int) -> tuple[list[arb_series], dict[Propagator, list[arb_series]]]:
        """The weights of a ray's nodes, and each line's values there."""
        tau, r, weight = self._ends[number]
        end = (tau**2 + r**2).sqrt()
        # In log(1 − log ρ), few nodes resolve both the powers at the ball and the nearest image.
        low, high = (1 - end.log()).log(), (1 + self._grid.ball_bits * arb(2).log()).log()
        logs = [1 - ((high + low + (high - low) * x) / 2).exp() for x, _ in self._nodes]
        dimension = 4 - 2 * epsilon()
        weight *= self._area * (high - low) / 2 * (-dimension * end.log()).exp()
        weights = [
            weight * (dimension * x).exp() * ((1 - x) * w)
            for x, (_, w) in zip(logs, self._nodes, strict=True)
        ]
        return weights, self._propagators(tau / end, logs, self._count(float(end) ** 2))

    def _propagators(
        self, cosine: arb, logs: list[arb], count: int
    ) -> dict[Propagator, list[arb_series]]:
        """The sums over images, as products of matrices. Their 1/ε terms cancel and are skipped."""
        terms = self._terms
        radii = [x.exp() for x in logs]
        highest = 2 * count + max(line.numerator for line in self._lines)
        polynomials = {a: self._gegenbauer(a, cosine, highest) for a in self._factors}
        # The small radii come first, and need few terms.
        inner = len(radii) * 3 // 5
        groups = (radii[:inner], self._count(float(radii[inner]) ** 2)), (radii[inner:], count)
        powers = [[_powers(part, odd, size) for part, size in groups] for odd in (0, 1)]
        scalings = [(2 * x * epsilon()).exp() for x in logs]
        slopes = [[series[k] for k in range(terms + 1)] for series in scalings]
        at_origin = {
            degree: arb_mat(
                [
                    [size * x for x in row]
                    for size, row in zip([y**degree for y in radii], slopes, strict=True)
                ]
            )
            for degree in {2 * a - b - 4 for a, b, _ in self._lines}
        }
        tables = {}
        for line in self._lines:
            a, b, _ = line
            images = list(map(mul, self._images[line][:count], polynomials[a][b % 2 :: 2]))
            entries = [series[k] for series in images for k in range(1, terms + 1)]
            values = []
            for matrix in powers[b % 2]:
                size = matrix.ncols()
                values += (matrix * arb_mat(size, terms, entries[: size * terms])).entries()
            own = self._factors[a] * polynomials[a][b] * origin_factor(line)
            shifted = [
                [own[k - j] if k >= j else 0 for k in range(1, terms + 1)] for j in range(terms + 1)
            ]
            total = arb_mat(len(radii), terms, values) + at_origin[2 * a - b - 4] * arb_mat(shifted)
            tables[line] = [arb_series(row, prec=terms) for row in total.tolist()]
        return tables


def _powers(radii: Sequence[arb], odd: int, count: int) -> arb_mat:
    return arb_mat([list(accumulate(repeat(x * x, count - 1), mul, initial=x**odd)) for x in radii])


def _side(split: float, count: int) -> Iterator[_End]:
    """With τ = split · sinh u, which moves the origin's singularity away from the nodes."""
    r = arb(split)
    top = (1 / (2 * r)).asinh()
    power = ((3 - 2 * epsilon()) * r.log()).exp()
    for x, weight in gauss_legendre(2 * count)[:count]:
        yield r * (top * x).sinh(), r, power * (weight * top * r * (top * x).cosh())


def _lid(split: float, count: int) -> Iterator[_End]:
    """With u = (r/split)², the weights integrate u^α, α = d/2 − 1, times any polynomial.

    Against Legendre's P_n(2u − 1), u^α gives α(α − 1)…(α − n + 1) / ((α + 1)…(α + n + 1)).
    """
    alpha = 0.5 - epsilon()
    moments = [((3 - 2 * epsilon()) * arb(split).log()).exp() / (8 * (alpha + 1))]
    for n in range(1, count):
        moments.append(moments[-1] * (alpha - (n - 1)) / (alpha + (n + 1)))
    for x, weight in gauss_legendre(count):
        terms = (moment * (x.legendre_p(n) * (2 * n + 1)) for n, moment in enumerate(moments))
        yield arb(0.5), split * ((x + 1) / 2).sqrt(), sum(terms, arb_series([])) * weight
