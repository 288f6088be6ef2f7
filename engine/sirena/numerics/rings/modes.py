"""A link at fixed P0, at the nodes in r: a sum over the frequencies of its lines.

A line of power a and frequency ω is 2 (r/2ω)^μ K_μ(ωr) / ((4π)^(d/2) Γ(a)), with μ = a − d/2.
"""

from functools import cache
from math import factorial, prod

from flint import acb, acb_poly, arb, arb_mat

from sirena.numerics.grid import Propagator
from sirena.numerics.rings.bessel import Bessel
from sirena.numerics.rings.mesh import ANGLE, Mesh
from sirena.numerics.rings.ring import Link


class Modes:
    def __init__(self, epsilon: arb, mesh: Mesh) -> None:
        self._epsilon, self._mesh = epsilon, mesh
        start = acb(arb(mesh.first_radius).log(), ANGLE)
        self._logs = [start + node * mesh.step for node in range(mesh.radii(fermionic=1))]
        self._radii = [x.exp() for x in self._logs]
        self._bessel = {a: Bessel(a - 1.5 + epsilon, mesh.decay) for a in (1, 2)}
        self._waves = cache(self._bessel_functions)
        self._line = cache(self._polynomial)
        self._scale = cache(self._frequency_factor)

    def table(self, link: Link) -> arb_mat:
        """A row for each P0: the real parts at the nodes, then the imaginary parts.

        The term in which no line has a frequency is left out.
        """
        modes = self._mesh.modes(link.fermionic)
        half = 1.5 + link.shift - self._epsilon
        norm = prod(2 / ((4 * arb.pi()) ** half * factorial(a - 1)) for a, _, _ in link.lines)
        columns = []
        for node in range(self._mesh.radii(link.fermionic)):
            lines = [self._line(x._replace(power=x.power - link.shift), node) for x in link.lines]
            total = prod(lines[1:], start=lines[0])
            lowest = sum(self._frequencies(x.fermionic, node)[-1] for x in link.lines)
            column = [total[(lowest + mode) // 2] for mode in modes]
            if link.has_static_term:
                column[0] -= prod(line[lowest // (2 * len(lines))] for line in lines)
            columns.append(column)
        rows = zip(*columns, strict=True)
        return arb_mat([[x.real for x in row] + [x.imag for x in row] for row in rows]) * norm

    def _frequencies(self, fermionic: int, node: int) -> range:
        return range(2 - fermionic, self._mesh.line_modes(node) + 1, 2)

    def _polynomial(self, line: Propagator, node: int) -> acb_poly:
        """Its coefficients are the modes, so frequencies add up as polynomials multiply."""
        a, b, fermionic = line
        waves = self._waves(a, fermionic, node)
        if b:
            frequencies = self._frequencies(fermionic, node)
            waves = [x * (arb.pi() * m) ** b for x, m in zip(waves, frequencies, strict=True)]
        order = a - 1.5 + self._epsilon
        if fermionic or b:
            static = [] if fermionic else [acb(0)]
        else:
            static = [(2 * order * (self._logs[node] - arb(2).log())).exp() * (-order).gamma() / 2]
        return acb_poly([-x if b % 2 else x for x in reversed(waves)] + static + waves)

    def _frequency_factor(self, power: int, mode: int) -> tuple[arb, arb, arb]:
        frequency = arb.pi() * mode
        return frequency, frequency.log(), (2 * frequency**2) ** (1.5 - power - self._epsilon)

    def _bessel_functions(self, power: int, fermionic: int, node: int) -> list[acb]:
        """(r/2ω)^μ K_μ(ωr) for each ω > 0. The powers 1 and 2 give all others by recurrence."""
        r, modes = self._radii[node], self._frequencies(fermionic, node)
        if power in self._bessel:
            return [
                self._bessel[power](r * frequency, self._logs[node] + logarithm) * factor
                for frequency, logarithm, factor in (self._scale(power, m) for m in modes)
            ]
        toward = -1 if power > 2 else 1
        near, far = (self._waves(power + k * toward, fermionic, node) for k in (1, 2))
        order, quarter = power + toward - 1.5 + self._epsilon, r * r / 4
        neighbours = zip(near, far, ((arb.pi() * m) ** 2 for m in modes), strict=True)
        if power > 2:
            return [(quarter * y + order * x) / square for x, y, square in neighbours]
        return [(square * y - order * x) / quarter for x, y, square in neighbours]
