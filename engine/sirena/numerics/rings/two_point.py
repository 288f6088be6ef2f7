"""A link, or a product of links, as a function of P at one ε."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from math import factorial, prod
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, arb_poly, arb_series

from sirena.numerics.rings.hankel import Hankel
from sirena.numerics.rings.mesh import Mesh
from sirena.numerics.rings.modes import Modes
from sirena.numerics.rings.ring import Link
from sirena.numerics.rings.short_distance import Sector, ShortDistance, contact_terms, gamma
from sirena.numerics.tables import as_series

Powers: TypeAlias = dict[tuple[int, int], arb_series]
"""A sum of series. That under the key (n, m) is multiplied by the momentum to the power n − 2mε."""


class Mode(NamedTuple):
    """At one frequency P0."""

    small: Powers
    """In p², before the first node."""
    nodes: list[arb]
    large: Powers
    """In 1/p², after the last node."""


@dataclass(frozen=True)
class TwoPoint:
    modes: list[Mode]
    far: Powers
    """For all higher frequencies: tables whose rows are the powers of 1/P², and whose columns are
    those of P0²/P². They are multiplied by (P0/|P|)^odd."""
    odd: int

    def __mul__(self, other: "TwoPoint") -> "TwoPoint":
        modes = [
            Mode(_times(x.small, y.small), [*map(mul, x.nodes, y.nodes)], _times(x.large, y.large))
            for x, y in zip(self.modes, other.modes, strict=True)
        ]
        return TwoPoint(modes, _times(self.far, other.far), self.odd + other.odd)


def _times(left: Powers, right: Powers) -> Powers:
    found: Powers = {}
    for (n, m), x in left.items():
        for (other_n, other_m), y in right.items():
            key = n + other_n, m + other_m
            found[key] = found[key] + x * y if key in found else x * y
    return found


class Links:
    """Evaluates links. `width` is that of the tables for high frequencies."""

    def __init__(self, links: Collection[Link], epsilon: arb, mesh: Mesh, width: int) -> None:
        self._epsilon, self._mesh, self._width = epsilon, mesh, width
        columns = mesh.origin_rows + max(link.numerators // 2 for link in links)
        self._short = ShortDistance(epsilon, mesh, columns)
        self._modes = Modes(epsilon, mesh)
        self._hankel = cache(lambda n, fermionic: Hankel(epsilon, mesh, n, fermionic))
        self._transform = cache(self._transform_of_power)

    def two_point(self, link: Link) -> TwoPoint:
        hankel, count = self._hankel(link.shift, link.fermionic), self._mesh.ultraviolet_terms
        norm = (4 * arb.pi()) ** (link.shift * (len(link.lines) - 1))

        def from_powers(first: int, images: int) -> arb_mat:
            return arb_mat([hankel.of_power(first + 2 * k, images) for k in range(count)])

        sectors = [Sector(self._short, link, images) for images in range(len(link.lines) + 1)]
        regular = sum((x.regular() for x in sectors[1:]), sectors[0].regular())
        values = self._modes.table(link) * hankel.of_nodes + regular * from_powers(0, 0)
        large: list[Powers] = [{} for _ in range(values.nrows())]
        far: Powers = {}
        # With no image at the origin a term is a polynomial, which gives nothing at large P.
        for images, sector in enumerate(sectors[1:], 1):
            singular, first = sector.singular(), sector.first_power
            values += singular * from_powers(first, images)
            factors = [self._transform(first + 2 * k, images, link.shift) for k in range(count)]
            for powers, row in zip(large, (singular * norm).tolist(), strict=True):
                series = arb_series([*map(mul, row, factors)], prec=count)
                powers[-first - 3 - 2 * link.shift, images - 1] = series
            table = as_series(sector.far(), self._mesh.far_rows, self._width)
            far[-sector.degree - 4 - 2 * link.shift, images - 1] = table * norm
        terms = self._mesh.infrared_terms
        modes = [
            Mode({(0, 0): arb_series(row[-terms:], prec=terms)}, row[:-terms], powers)
            for row, powers in zip((values * norm).tolist(), large, strict=True)
        ]
        if link.has_static_term:
            modes[0] = self._with_static_term(modes[0], link, norm)
        found = TwoPoint(modes, far, link.numerators % 2)
        if contact := contact_terms(link, self._epsilon):
            self._add_polynomial(found, [[norm * x for x in row] for row in contact], link)
        return found

    def _add_polynomial(self, function: TwoPoint, rows: list[list[arb]], link: Link) -> None:
        """It is given as the first rows of a table for high frequencies."""
        mesh, odd, degree = self._mesh, function.odd, len(rows) - 1
        function.far[2 * degree + odd, 0] += as_series(rows, mesh.far_rows, self._width)
        squares = [p * p for p in mesh.momenta(link.fermionic)]
        for number, mode in zip(mesh.modes(link.fermionic), function.modes, strict=True):
            frequency, polynomial = arb.pi() * number, arb_poly()
            for row, entries in enumerate(rows):
                for column, x in enumerate(entries):
                    power = arb_poly([frequency**2, 1]) ** (degree - row - column)
                    polynomial += power * x * frequency ** (odd + 2 * column)
            mode.small[0, 0] += arb_series(polynomial.coeffs())
            mode.nodes[:] = [x + polynomial(y) for x, y in zip(mode.nodes, squares, strict=True)]
            mode.large[2 * degree, 0] += arb_series([polynomial[k] for k in range(degree, -1, -1)])

    def _with_static_term(self, mode: Mode, link: Link, norm: arb) -> Mode:
        """With no frequency on any line, the link is a power of r, and so a power of p.

        The nodes in r have left it out. So it is taken away before them too, and added whole.
        """
        half, lines = 1.5 + link.shift - self._epsilon, len(link.lines)
        size = norm * prod(
            (half - a).gamma() / (arb.pi() ** half * 4**a * factorial(a - 1))
            for a, _, _ in link.lines
        )
        whole = sum(2 * (a - link.shift) - 3 for a, _, _ in link.lines)
        before = [size * x for x in self._hankel(link.shift, 0).of_power(whole, lines)]
        size *= self._transform(whole, lines, link.shift)
        power, terms = -whole - 3 - 2 * link.shift, self._mesh.infrared_terms
        exponent = power - 2 * (lines - 1) * self._epsilon
        nodes = zip(mode.nodes, before, self._mesh.momenta(0), strict=False)
        small = {
            (0, 0): mode.small[0, 0] - arb_series(before[-terms:], prec=terms),
            (power, lines - 1): arb_series([size], prec=terms),
        }
        return Mode(small, [x - y + size * p**exponent for x, y, p in nodes], mode.large)

    def _transform_of_power(self, whole: int, images: int, shift: int) -> arb:
        """That of r^s, with s = whole + 2 images ε, is this times p^(−s − d − 2 shift)."""
        half = 1.5 + shift - self._epsilon
        power = whole / 2 + images * self._epsilon
        return arb.pi() ** half * 4 ** (power + half) * gamma(power + half) * (-power).rgamma()
