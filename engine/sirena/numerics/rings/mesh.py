"""The nodes in r and p, and where each series stops. All is at T = 1.

Both integrals use the trapezoid rule in the logarithm, over the whole line. Beyond the first and
the last node the integrand is a series of powers, and each power sums as a geometric series. That
continues the integral in d, and gives its poles. The counts are estimates: only the agreement of
two meshes confirms a digit.
"""

from math import ceil, cos, log, pi
from typing import NamedTuple

from flint import arb

ANGLE = 0.71875
"""The nodes in r lie on a ray at this angle, where the Hankel function and the modes both decay."""


class Mesh(NamedTuple):
    decay: int
    """Terms below e^(-decay) are dropped."""
    first_radius: float
    """A binary fraction near 1/8."""

    @property
    def step(self) -> float:
        """In log r: a binary fraction, so that it is exact. That in log p is twice as long."""
        return round(2 * pi * ANGLE / self.decay * 2**20) / 2**20

    @property
    def highest_frequency(self) -> int:
        """The series of a link in 1/|P| is right to about e^(−|P|/2)."""
        return 2 * self.decay

    @property
    def origin_rows(self) -> int:
        """The powers of ρ² that matter for |τ| < 1/2 and r below the first node."""
        return self.decay

    @property
    def far_rows(self) -> int:
        """The powers of 1/P² above the highest frequency."""
        return self.decay // 2

    @property
    def ultraviolet_terms(self) -> int:
        """The powers of r² before the first node, and of 1/p² after the last."""
        return ceil(0.7 * self.decay)

    @property
    def infrared_terms(self) -> int:
        """The powers of p² before the first node."""
        return ceil(self.decay / (2 * log(8)))

    def modes(self, fermionic: int) -> range:
        """The frequencies P0 ≥ 0 that are taken one by one, in units of π."""
        return range(fermionic, ceil(self.highest_frequency / pi), 2)

    def first_momentum(self, fermionic: int) -> float:
        """An eighth of the lowest threshold, which is π or 2π."""
        return self.first_radius * (3 if fermionic else 6)

    def momenta(self, fermionic: int) -> list[arb]:
        first = self.first_momentum(fermionic)
        count = ceil(log(2.1 * self.highest_frequency / first) / (2 * self.step))
        return [first * arb(2 * k * self.step).exp() for k in range(count)]

    def radii(self, fermionic: int) -> int:
        """The number of nodes in r."""
        last = self.decay / (0.67 * pi * (2 - fermionic))
        return ceil(log(last / self.first_radius) / self.step)

    def line_modes(self, node: int) -> int:
        """The highest frequency of a line that matters at a node in r, in units of π."""
        total = self.decay / (self.first_radius * cos(ANGLE)) / 2 ** (node * self.step / log(2))
        return max(ceil(min(total, (total + self.highest_frequency) / 2) / pi), 2)
