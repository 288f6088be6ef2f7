"""The Fourier transform of a function of r, as matrices.

Bessel's J is the real part of Hankel's function, whose integral is turned onto a ray in the complex
plane. There it does not oscillate for long. The nodes in r and p are both geometric, so few values
of the kernel serve all pairs.
"""

from functools import cache

from flint import acb, arb, arb_mat

from sirena.numerics.rings.bessel import Bessel
from sirena.numerics.rings.mesh import ANGLE, Mesh


class Hankel:
    """A result is a row: the values at the nodes in p, then the Taylor coefficients in p²."""

    def __init__(self, epsilon: arb, mesh: Mesh, shift: int, fermionic: int) -> None:
        self._epsilon, self._step = epsilon, mesh.step
        self._dimension = 3 + 2 * shift - 2 * epsilon
        self._momenta, radii = len(mesh.momenta(fermionic)), mesh.radii(fermionic)
        self._start = acb(arb(mesh.first_radius).log(), ANGLE)
        half = self._dimension / 2
        bessel = Bessel(1 - half, mesh.decay)
        factor = (2 * arb.pi()) ** half * acb(0, 2 / arb.pi()) * acb(-half).exp_pi_i() * mesh.step
        first = self._start + acb(arb(mesh.first_momentum(fermionic)).log(), -arb.pi() / 2)
        logs = (first + k * mesh.step for k in range(2 * self._momenta + radii))
        self._kernel = [factor * bessel(x.exp(), x) for x in logs]
        self._kernel_series = [
            (power, factor * series[k] * (power * first).exp())
            for k in range(mesh.infrared_terms)
            for power, series in (
                (arb(2 * k), bessel.regular),
                (2 * k + 2 - self._dimension, bessel.singular),
            )
        ]
        self._taylor = [2 * arb.pi() ** half * half.rgamma() * mesh.step]
        for k in range(1, mesh.infrared_terms):
            self._taylor.append(self._taylor[-1] / (-4 * k * (half + (k - 1))))
        rows = [self._weights(node) for node in range(radii)]
        self.of_nodes = arb_mat(
            [[x.real for x in row] for row in rows] + [[-x.imag for x in row] for row in rows]
        )
        """For the real parts of the function at the nodes in r, then the imaginary parts."""
        self.of_power = cache(self._before_the_nodes)
        self._tail = cache(self._geometric_sum)

    def _weights(self, node: int) -> list[acb]:
        logarithm = self._start + node * self._step
        measure, square = (self._dimension * logarithm).exp(), (2 * logarithm).exp()
        found = [measure * x for x in self._kernel[node : node + 2 * self._momenta : 2]]
        for coefficient in self._taylor:
            found.append(measure * coefficient)
            measure *= square
        return found

    def _exponent(self, whole: int, images: int) -> arb:
        return self._dimension + whole + 2 * images * self._epsilon

    def _geometric_sum(self, whole: int, images: int, kind: int) -> arb:
        """Over the nodes before the first, times the first or second power in the kernel."""
        exponent = self._exponent(whole, images) + self._kernel_series[kind][0]
        # A power with a pole for every d has the coefficient zero: contact terms are added apart.
        return arb(0) if exponent.is_zero() else 1 / (exponent * self._step).expm1()

    def _before_the_nodes(self, whole: int, images: int) -> list[arb]:
        """What r^(whole + 2 images ε) gives, from the nodes before the first."""
        exponent = self._exponent(whole, images)
        measure, ratio = (exponent * self._start).exp(), (-exponent * self._step).exp()
        total = acb(0)
        for place, (_, value) in enumerate(self._kernel_series):
            total += value * self._tail(whole + place - place % 2, images, place % 2)
        found = []
        for k in range(0, 2 * self._momenta, 2):
            found.append((measure * total).real)
            total = ((total + self._kernel[k]) * ratio + self._kernel[k + 1]) * ratio
        square = (2 * self._start).exp()
        for k, coefficient in enumerate(self._taylor):
            found.append(measure.real * coefficient * self._tail(whole + 2 * k, images, 0))
            measure *= square
        return found
