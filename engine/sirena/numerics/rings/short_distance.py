"""What the series of a link round the origin gives: its series at small r, and at large P.

A term is τ^c ρ^(−2σ), of degree e = c − 2σ. It is integrated against cos P0τ, or sin P0τ if the
link is odd. At small r that has two parts: the expansion in r at fixed τ gives even powers of r,
and the region where τ is as small as r gives all others.
"""

from collections.abc import Sequence
from functools import cache
from math import ceil, comb, prod
from operator import mul

from flint import arb, arb_mat, ctx, fmpq

from sirena.algebra.balls import precision
from sirena.numerics.rings.mesh import Mesh
from sirena.numerics.rings.ring import Link
from sirena.numerics.tables import Tables, as_rows, odd_lines, offset


def gamma(x: arb) -> arb:
    """A pole for every d belongs to a term that is absent, or to a contact term, taken apart."""
    return arb(0) if x.is_integer() and x <= 0 else x.gamma()


def gammas(first: arb, count: int) -> list[arb]:
    """Γ(first + k), for k below the count."""
    found = [gamma(first)]
    for k in range(count - 1):
        found.append(gamma(first + k + 1) if found[-1].is_zero() else found[-1] * (first + k))
    return found


class ShortDistance:
    """What links share. `columns` is the width of their tables."""

    def __init__(self, epsilon: arb, mesh: Mesh, columns: int, regulator: arb | int = 0) -> None:
        self.epsilon, self.mesh, self.columns = epsilon, mesh, columns
        self.regulated = epsilon + regulator
        self.tables = cache(lambda n: Tables(epsilon, mesh.origin_rows, columns, n, regulator))
        self.binomials = cache(self._binomials)
        self.waves = cache(self._waves)
        self.over_tau = cache(self._over_tau)
        self._of_power = cache(self._integral_of_power)
        self.moments = cache(self._moments)
        self.hermite = cache(self._hermite)

    def _binomials(self, whole: int, images: int) -> list[arb]:
        """The series of (1 + r²/τ²)^(−σ), for σ = whole − images ε."""
        exponent, found = images * self.regulated - whole, [arb(1)]
        for k in range(1, self.mesh.ultraviolet_terms):
            found.append(found[-1] * (exponent - (k - 1)) / k)
        return found

    def _waves(self, fermionic: int, odd: int, count: int) -> arb_mat:
        """The Taylor coefficients of the cosine or the sine, for each P0."""
        rows = []
        for frequency in (arb.pi() * mode for mode in self.mesh.modes(fermionic)):
            row, square = [frequency**odd], -(frequency**2)
            for power in range(odd + 2, odd + 2 * count, 2):
                row.append(row[-1] * square / (power * (power - 1)))
            rows.append(row)
        return arb_mat(rows)

    def _over_tau(self, fermionic: int, odd: int, images: int, whole: int) -> list[arb]:
        """For each P0, the integral over |τ| < 1/2 with τ^(whole + 2 images ε)."""
        count = ceil(1.85 * self.mesh.decay)
        powers = [self._of_power(whole + odd + 2 * k, images) for k in range(count)]
        return (self.waves(fermionic, odd, count) * arb_mat(count, 1, powers)).entries()

    def _integral_of_power(self, whole: int, images: int) -> arb:
        exponent = whole + 1 + 2 * images * self.regulated
        return 2 ** (1 - exponent) / exponent

    def _moments(self, lowest: int) -> arb_mat:
        """Γ((c + j + 1)/2) for each column of a table, and each power j in the wave."""
        count = self.mesh.ultraviolet_terms
        values = gammas(arb((lowest + 1) // 2 + 0.5), self.columns + count)
        return arb_mat([values[column : column + count] for column in range(self.columns)])

    def _hermite(self, lowest: int) -> arb_mat:
        """For each column of a table, the powers of P0 in the transform of τ^c exp(−ρ²)."""

        def entry(c: int, i: int) -> fmpq:
            pairings = comb(c, i) * prod(range(c - i - 1, 0, -2))
            return fmpq((-1) ** (i // 2) * pairings, 2 ** ((c + i) // 2))

        powers = range(lowest % 2, lowest + 2 * self.columns, 2)
        return arb_mat([[entry(c, i) for i in powers] for c in powers[lowest // 2 :]])


def contact_terms(link: Link, epsilon: arb) -> list[list[arb]]:
    """The entries of `Sector.far`, for one image at the origin, that are a polynomial in P.

    Each is a zero times a pole. A tiny regulator in the powers of the lines makes both finite.
    """
    degree = odd_lines(link.lines) - 2 * offset(link.lines, link.shift)
    count = -(degree + link.numerators % 2) // 2 - 1 - link.shift
    if count < 1 or not any(b >= 2 * a for a, b, _ in link.lines):
        return []
    bits, few_rows = ctx.prec, Mesh(2 * count, 0.125)
    with precision(2 * bits, ctx.cap):
        columns = few_rows.origin_rows + link.numerators // 2
        rows = Sector(ShortDistance(epsilon, few_rows, columns, arb(2) ** -bits), link, 1).far()
    return [entries[: count - row] for row, entries in enumerate(rows)]


class Sector:
    """The terms of a link in which a given number of lines take the image at the origin."""

    def __init__(self, shared: ShortDistance, link: Link, images: int) -> None:
        self._shared, self._link, self._images = shared, link, images
        self._mesh = shared.mesh
        self._offset, self._odd_lines = offset(link.lines, link.shift), odd_lines(link.lines)
        self._odd = link.numerators % 2
        self.degree = self._odd_lines - 2 * self._offset
        """The whole part of e in the first row."""
        self.first_power = self.degree + self._odd + 1
        """The whole part of the first power of r in `singular`."""
        table = shared.tables(link.shift).product(link.lines)[images]
        # A temporal numerator is −i ∂/∂τ, and the sine comes with another −i.
        table *= (-1) ** ((link.numerators + 1) // 2)
        self._rows = as_rows(table, self._mesh.origin_rows, shared.columns)
        self._extra = sum(line.numerator // 2 for line in link.lines)
        self._over_gamma = cache(self._divided_by_gamma)

    def regular(self) -> arb_mat:
        """For each P0, the coefficients of 1, r², r⁴ and so on."""
        height, count = len(self._rows), self._mesh.ultraviolet_terms
        gaps = range(1 - height, self._extra + 1)
        by_sigma = arb_mat([_window(x, row, gaps) for row, x in enumerate(self._rows)])
        binomials = [self._shared.binomials(self._offset + x, self._images) for x in gaps]
        by_radius = (by_sigma * arb_mat(binomials)).transpose().tolist()
        steps = range(1 - count, height)
        by_tau = arb_mat([_window(x, k, steps) for k, x in enumerate(by_radius)])
        kind = self._link.fermionic, self._odd, self._images
        integrals = [self._shared.over_tau(*kind, self.degree + 2 * step) for step in steps]
        return (by_tau * arb_mat(integrals)).transpose()

    def singular(self) -> arb_mat:
        """For each P0, the coefficients of r^(first_power + 2 images ε) times 1, r² and so on."""
        count = self._mesh.ultraviolet_terms
        moments = self._shared.moments(self._odd_lines)
        by_wave = (arb_mat(self._over_gamma()) * moments).transpose().tolist()
        top = -self.first_power / 2 - self._images * self._shared.regulated
        factors = gammas(top - (count - 1), count)[::-1]
        windows = (_window(x, -j, range(count)) for j, x in enumerate(by_wave))
        table = arb_mat([[*map(mul, x, factors)] for x in windows])
        return self._shared.waves(self._link.fermionic, self._odd, count) * table

    def far(self) -> list[list[arb]]:
        """The coefficients of |P|^(−e − d − 1) (P0/|P|)^i, by row and by half of i."""
        half = 2 + self._link.shift - self._shared.epsilon
        first = (self.degree + self._odd) // 2 + half + self._images * self._shared.regulated
        rows = self._over_gamma()[: self._mesh.far_rows]
        table = (arb_mat(rows) * self._shared.hermite(self._odd_lines)).tolist()
        scale = arb.pi() ** half * 4**first
        factors = [x * scale * 4**k for k, x in enumerate(gammas(first, 2 * len(table[0])))]
        reach = self._extra + self._odd_lines // 2 + 1
        return [
            [x * factors[row + column] for column, x in enumerate(entries[: row + reach])]
            for row, entries in enumerate(table)
        ]

    def _divided_by_gamma(self) -> list[list[arb]]:
        """The first rows, with each entry over Γ(σ)."""
        count = self._mesh.ultraviolet_terms
        lowest = self._offset - count - self._images * self._shared.regulated
        factors = [1 / x for x in gammas(lowest, count + self._shared.columns)]
        return [
            [x * y for x, y in zip(entries, factors[count - row :], strict=False)]
            for row, entries in enumerate(self._rows[:count])
        ]


def _window(entries: Sequence[arb], origin: int, places: range) -> list[arb]:
    """The entries at these places from an origin, with zeros beyond their ends."""
    start, stop = origin + places.start, origin + places.stop
    found = [arb(0)] * -start + [*entries[max(start, 0) : stop]]
    return found + [arb(0)] * (len(places) - len(found))
