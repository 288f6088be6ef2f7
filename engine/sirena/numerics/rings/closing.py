"""The last sum-integral, over the momentum P that runs round the ring, at one ε."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby
from operator import mul

from flint import arb, arb_poly, arb_series

from sirena.numerics.rings.mesh import Mesh
from sirena.numerics.rings.ring import Ring, Term
from sirena.numerics.rings.two_point import Links, Mode, Powers, TwoPoint
from sirena.numerics.tables import as_rows


def ring_values(
    rings: Sequence[Ring], epsilon: arb, mesh: Mesh, progress: Callable[[float], object]
) -> list[arb]:
    """At T = 1 and μ = 1."""
    links = sorted(set().union(*(ring.links for ring in rings)))
    terms = sorted((term, place) for place, ring in enumerate(rings) for term in ring.terms)
    width = mesh.far_rows + max(sum(x.numerators // 2 for x in term.links) for term, _ in terms)
    steps = len(links) + len({term.links for term, _ in terms}) / 4
    evaluator = Links(links, epsilon, mesh, width)
    functions = {}
    for done, link in enumerate(links):
        progress(done / steps)
        functions[link] = evaluator.two_point(link)
    closing = _Closing(epsilon, mesh, width)
    totals = [arb(0)] * len(rings)
    for done, (chain, alike) in enumerate(groupby(terms, lambda each: each[0].links)):
        progress((len(links) + done / 4) / steps)
        product = functions[chain[0]]
        for link in chain[1:]:
            product *= functions[link]
        for term, place in alike:
            weight = arb_poly(list(term.polynomial))(3 - 2 * epsilon) / rings[place].denominator
            totals[place] += weight * closing.integral(product, term)
    return totals


class _Closing:
    def __init__(self, epsilon: arb, mesh: Mesh, width: int) -> None:
        self._epsilon, self._mesh, self._width = epsilon, mesh, width
        self._weights = cache(self._node_weights)
        self._momenta = cache(mesh.momenta)
        self._tail = cache(self._geometric_sum)
        self._beta = cache(self._over_all_momenta)
        self._zeta = cache(self._over_high_frequencies)

    def integral(self, product: TwoPoint, term: Term) -> arb:
        fermionic = term.links[0].fermionic
        total = self._high_modes(product, term, fermionic)
        for number, mode in zip(self._mesh.modes(fermionic), product.modes, strict=True):
            if number or not term.numerator:
                value = self._one_mode(mode, number, term) * (arb.pi() * number) ** term.numerator
                total += value * (2 * self._mesh.step) * (2 if number else 1)
        half = 1.5 - self._epsilon
        return total * 2 * half.rgamma() / (4 * arb.pi()) ** half

    def _one_mode(self, mode: Mode, number: int, term: Term) -> arb:
        square, power = (arb.pi() * number) ** 2, term.power

        def tail(powers: Powers, line: arb_series, whole: int, direction: int) -> arb:
            whole += 2 * term.spatial
            terms = (
                x * self._tail(n + whole + 2 * k * direction, m, number % 2, direction)
                for (n, m), series in powers.items()
                for k, x in enumerate((series * line).coeffs())
            )
            return sum(terms, arb(0))

        def inverse_power(first: arb | int, second: arb | int) -> arb_series:
            return 1 / arb_series([first, second], prec=self._mesh.ultraviolet_terms) ** power

        total = sum(map(mul, mode.nodes, self._weights(number, power, term.spatial)), arb(0))
        total += tail(mode.large, inverse_power(1, square), -2 * power, -1)
        if number:
            return total + tail(mode.small, inverse_power(square, 1), 0, 1)
        return total + tail(mode.small, inverse_power(1, 0), -2 * power, 1)

    def _node_weights(self, number: int, power: int, spatial: int) -> list[arb]:
        momenta = self._momenta(number % 2)
        if number > 1 or power:
            square = (arb.pi() * number) ** 2
            plain = self._weights(number % 2, 0, spatial)
            return [x / (p * p + square) ** power for x, p in zip(plain, momenta, strict=True)]
        return [p ** (3 + 2 * spatial - 2 * self._epsilon) for p in momenta]

    def _geometric_sum(self, n: int, m: int, fermionic: int, direction: int) -> arb:
        """Of p^(d + n − 2mε), before the first node for the direction 1, or after the last."""
        exponent = 3 + n - 2 * (m + 1) * self._epsilon
        end: arb = self._momenta(fermionic)[0 if direction > 0 else -1]
        return end**exponent / (exponent * (2 * direction * self._mesh.step)).expm1()

    def _high_modes(self, product: TwoPoint, term: Term, fermionic: int) -> arb:
        """Each term is a power of P0 over a power of P², and integrates in closed form."""
        total = arb(0)
        for (n, m), table in product.far.items():
            first = term.power + (product.odd - n) // 2
            degree = n + term.numerator + 2 * (term.spatial - term.power)
            height = self._mesh.far_rows
            betas = [self._beta(first + k, m, term.spatial) for k in range(height + self._width)]
            for row, entries in enumerate(as_rows(table, height, self._width)):
                value = sum(map(mul, entries, betas[row:]), arb(0))
                total += value * self._zeta(degree - 2 * row, m, fermionic)
        return total

    def _over_all_momenta(self, power: int, m: int, spatial: int) -> arb:
        """Twice ∫ dp p^(d − 1 + 2 spatial) / (1 + p²)^(power + mε): P0 has two signs."""
        half, exponent = 1.5 + spatial - self._epsilon, power + m * self._epsilon
        return half.gamma() * (exponent - half).gamma() * exponent.rgamma()

    def _over_high_frequencies(self, n: int, m: int, fermionic: int) -> arb:
        """Of P0^(d + n − 2mε)."""
        exponent = 3 + n - 2 * (m + 1) * self._epsilon
        first = self._mesh.modes(fermionic)[-1] / 2 + 1
        return (2 * arb.pi()) ** exponent * (-exponent).zeta(first)
