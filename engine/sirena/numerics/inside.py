"""The cylinder without the ball, along rays from the origin to its side and its lids."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, repeat
from math import ceil, log, log10
from operator import mul

from flint import arb, arb_mat, arb_series

from sirena.numerics.grid import (
    Banana,
    Grid,
    divergence,
    epsilon,
    gauss_legendre,
    sphere_area,
    weighted_sums,
)
from sirena.numerics.images import OtherImages, gegenbauer, origin_factor, residue_factor
from sirena.values.precision import bits_for, precision

# Digits that each further node gains. They follow from the distance to the nearest image.
_SIDE_RATE, _LID_RATE, _RAY_RATE = 1.5, 1.1, 0.85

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
        digits = grid.digits + max(0, *map(divergence, bananas)) * grid.ball_bits * log10(2)
        derivatives = max(sum(line.numerator for line in banana) for banana in bananas)
        self._side = ceil((digits + derivatives / 2) / _SIDE_RATE)
        self._lid = ceil((digits + derivatives / 2) / _LID_RATE)
        self._radii = ceil(digits / _RAY_RATE)
        self.steps = self._side + self._lid
        # Arb's error bounds grow in a recurrence, by about as many bits as the terms fall.
        self.bits = bits_for(digits + grid.digits) + 64
        points = self.steps * self._radii
        self.cost = (
            points * (len(bananas) + 6 * len(self._lines)) * self._terms * (self.bits + 500) / 2e9
        )
        self._ends: list[_End] = []

    def _prepare(self) -> None:
        area = 2 * sphere_area()
        ends = (*_side(self._grid.split, self._side), *_lid(self._grid.split, self._lid))
        self._ends = [(tau, r, weight * area) for tau, r, weight in ends]
        self._nodes = gauss_legendre(self._radii)
        others, count = OtherImages(epsilon()), self._count(0.25 + self._grid.split**2)
        self._factors = {a: residue_factor(a, epsilon()) for a, _, _ in self._lines}
        self._images = {
            line: [self._factors[line.power] * x for x in others.coefficients(line, count)]
            for line in self._lines
        }

    def _count(self, reach: float) -> int:
        """The terms of the sum over images that matter up to ρ² = reach."""
        growth = max(max(line.numerator + 4 - 2 * line.power, 0) for line in self._lines)
        plain = self._grid.decay / -log(reach)
        return ceil(plain + growth * log(2 * plain) / -log(reach)) + self._lines[-1].power

    def step(self, number: int) -> Iterator[arb_series]:
        # The propagators are found times ε, which takes one more term.
        with precision(self.bits, self._terms + 1):
            if not self._ends:
                self._prepare()
            tau, r, weight = self._ends[number]
            end = (tau**2 + r**2).sqrt()
            # In log(−log ρ), few nodes resolve both the powers at the ball and the nearest image.
            low, high = (-end.log()).log(), (self._grid.ball_bits * arb(2).log()).log()
            logs = [-((high + low + (high - low) * x) / 2).exp() for x, _ in self._nodes]
            weight *= (low - high) / 2 * ((2 * epsilon() - 4) * end.log()).exp()
            weights = [
                weight * arb_series([4 * x, -2 * x]).exp() * (x * w)
                for x, (_, w) in zip(logs, self._nodes, strict=True)
            ]
            tables = self._propagators(tau / end, logs, self._count(float(end) ** 2))
        return weighted_sums(self._bananas, weights, dict(zip(self._lines, tables, strict=True)))

    def _propagators(self, cosine: arb, logs: list[arb], count: int) -> list[list[arb_series]]:
        """Each line at each radius. The term of order 1/ε cancels, and is left out."""
        terms = self._terms
        radii = [x.exp() for x in logs]
        count = min(count, len(self._images[self._lines[0]]))
        highest = max(2 * count, *(line.numerator + 1 for line in self._lines))
        polynomials = {a: gegenbauer(2 - a - epsilon(), cosine, highest) for a in self._factors}
        powers = [list(accumulate(repeat(x * x, count - 1), mul, initial=arb(1))) for x in radii]
        by_parity = (
            arb_mat(powers),
            arb_mat([[x * y for y in row] for x, row in zip(radii, powers, strict=True)]),
        )
        slopes = [arb_series([0, 2 * x]).exp() for x in logs]
        tables = []
        for line in self._lines:
            a, b, _ = line
            images = map(mul, self._images[line][:count], polynomials[a][b % 2 :: 2])
            entries = [series[k] for series in images for k in range(1, terms + 1)]
            others = (by_parity[b % 2] * arb_mat(count, terms, entries)).tolist()
            own = self._factors[a] * polynomials[a][b] * origin_factor(line)
            table = []
            for radius, slope, row in zip(radii, slopes, others, strict=True):
                series, size = own * slope, radius ** (2 * a - b - 4)
                table.append(
                    arb_series([x + size * series[k] for k, x in enumerate(row, 1)], prec=terms)
                )
            tables.append(table)
        return tables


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
