"""A sum-integral with lines of its own, and the integral that it is in a family."""

from typing import NamedTuple

from sirena.graphs.shifts import Shift
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral


class Integrand(NamedTuple):
    """As an `Integral`, with an alpha and a beta for each of `lines`."""

    lines: tuple[Momentum, ...]
    alpha: tuple[int, ...]
    beta: tuple[int, ...]
    sigma: tuple[int, ...]

    def in_family(self, family: Family, shift: Shift) -> tuple[int, Integral]:
        """A sign and an integral. A line that the shift turns round changes the sign of its N."""
        alpha, beta, sign = [0] * len(family.lines), [0] * len(family.lines), 1
        for line, power, numerator in zip(self.lines, self.alpha, self.beta, strict=True):
            place, direction = family.places[shift.momentum(line)]
            alpha[place] += power
            beta[place] += numerator
            sign *= direction**numerator
        while len(beta) > family.loops and not beta[-1]:
            beta.pop()
        return sign, Integral(tuple(alpha), tuple(beta), shift.signature(self.sigma))
