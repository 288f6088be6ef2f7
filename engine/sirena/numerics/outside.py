"""Space outside the cylinder, where a propagator is a short sum over Matsubara modes.

A mode of frequency ω is ∫ ds s^(a−1) (4πs)^(−d/2) exp(−r²/4s − ω²s) / Γ(a), a Bessel function.
The trapezoid rule in log s gives all modes, powers and orders in ε by one product of matrices.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import ceil, e, factorial, floor, log, log2, pi

from flint import arb, arb_mat, arb_series, fmpq

from sirena.numerics.grid import (
    Banana,
    Grid,
    Propagator,
    epsilon,
    gauss_legendre,
    sphere_area,
    weighted_sums,
)
from sirena.values.precision import bits_for


class Outside:
    """Each step is one radius. The term with no frequency at all is left to `origin`."""

    poles = 0

    def __init__(self, bananas: Sequence[Banana], grid: Grid, order: int) -> None:
        self._bananas = bananas
        self._split = grid.split
        self._terms = order + 1
        self._lines = sorted(set().union(*bananas))
        # The integrand falls as y^growth e^(−y), where y is r times the sum of the |ω|.
        growth = 2 + max(sum(max(2 * a - 3, b) for a, b, _ in banana) for banana in bananas)
        self._decay = grid.decay + growth
        for _ in range(4):
            self._decay = grid.decay + 0.6 * growth * log(e * self._decay / growth)
        self.steps = (
            ceil(0.19 * self._decay * (1 + log(self._decay / (2 * pi * grid.split)) * 0.6)) + 4
        )
        self.bits = bits_for(grid.digits) + ceil(growth * log2(self._decay)) + 64
        self.cost = self._decay**3 * self._terms / 1e7
        self._nodes: list[tuple[arb, arb]] = []

    def _modes_at(self, r: float) -> int:
        """Frequencies up to π times this matter. It is even."""
        return 2 * ceil(self._decay / (4 * pi * r))

    def _prepare(self) -> None:
        self._nodes = gauss_legendre(self.steps)
        spacing = 0.9 * pi**2 / self._decay
        first = floor(log(self._split**2 / (4 * self._decay)) / spacing)
        last = ceil(log(1.5 * self._decay / pi**2) / spacing)
        self._times = [(arb(spacing) * k).exp() for k in range(first, last + 1)]
        self._damping = [
            [(-((arb.pi() * m) ** 2) * s).exp() for s in self._times]
            for m in range(1, self._modes_at(self._split) + 1)
        ]
        kernels = [
            ((epsilon() - 1.5) * (4 * arb.pi() * s).log()).exp() * spacing for s in self._times
        ]
        self._kernels = {
            a: arb_mat(
                [
                    [kernel[k] * s**a / factorial(a - 1) for k in range(self._terms)]
                    for s, kernel in zip(self._times, kernels, strict=True)
                ]
            )
            for a in {line.power for line in self._lines}
        }

    def step(self, number: int) -> Iterator[arb_series]:
        if not self._nodes:
            self._prepare()
        x, weight = self._nodes[number]
        length = arb(self._decay / (2 * pi * self._split)).log()
        r = self._split * (length * (x + 1) / 2).exp()
        measure = sphere_area() * ((3 - 2 * epsilon()) * r.log()).exp() * (weight * length / 2)
        count = min(self._modes_at(float(r)), len(self._damping))
        # Midpoints in 0 < τ < 1/2 keep the terms whose frequencies add up to zero. One more
        # point, with each line's zero mode for its value, takes the pure power of r away.
        weights = [measure * 2 / count] * (count // 2) + [-measure]
        return weighted_sums(self._bananas, weights, self._propagators(r, count))

    def _propagators(self, r: arb, count: int) -> dict[Propagator, list[arb_series]]:
        spread = [(-r * r / (4 * s)).exp() for s in self._times]
        heat = arb_mat(
            [[x * y for x, y in zip(row, spread, strict=True)] for row in self._damping[:count]]
        )
        modes = {a: (heat * kernel).tolist() for a, kernel in self._kernels.items()}
        cosines = [2 * arb.cos_pi_fmpq(fmpq(k, 2 * count)) for k in range(4 * count)]

        @cache
        def waves(fermionic: int, quarter_turns: int) -> arb_mat:
            frequencies = range(2 - fermionic, count + 1, 2)
            return arb_mat(
                [
                    [cosines[(m * j + quarter_turns * count) % (4 * count)] for m in frequencies]
                    for j in range(1, count, 2)
                ]
            )

        tables = {}
        for line in self._lines:
            a, b, fermionic = line
            amplitudes = []
            for m in range(2 - fermionic, count + 1, 2):
                factor = (arb.pi() * m) ** b
                amplitudes.append([factor * x for x in modes[a][m - 1]])
            values = (waves(fermionic, b % 4) * arb_mat(amplitudes)).tolist()
            static = arb_series([]) if b or fermionic else _zero_mode(a, r)
            tables[line] = [*(static + arb_series(row) for row in values), static]
        return tables


def _zero_mode(a: int, r: arb) -> arb_series:
    half = 1.5 - epsilon()
    power = (2 * (a - half) * r.log() - half * arb.pi().log()).exp()
    return arb_series((half - a).gamma() * power / (4**a * factorial(a - 1)))
