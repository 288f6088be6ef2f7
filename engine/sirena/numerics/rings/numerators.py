"""A ring with any numerator, as a sum of rings of scalar links in d + 2n dimensions.

Give each line of a link a Schwinger parameter s, and let U be the sum of the products of all but
one s. At fixed s the spatial momenta are Gaussian, with the mean p Π_(l≠i) s_l / U for line i, and
a covariance that is also a polynomial over U. A numerator averages to a polynomial in s and 1/U.
Each s raises the power of its line, and each 1/U adds two dimensions (Tarasov, hep-th/9606018).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from math import factorial, lcm, prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from sirena.graphs.rings import Chain, chain_of
from sirena.model.family import Family, hermite_form
from sirena.model.integral import Integral
from sirena.numerics.grid import Banana, Propagator
from sirena.numerics.rings.ring import Link, Ring, Term

_Polynomial: TypeAlias = Any
_Route: TypeAlias = tuple[int, dict[int, int]]
"""A momentum, as a multiple of P and multiples of the links' directed lines."""


def banana_as_ring(banana: Banana) -> Ring:
    """P flows through one half and back through the other."""
    left, right = banana[: len(banana) // 2], banana[len(banana) // 2 :]
    sign = (-1) ** sum(line.numerator for line in left)
    if len(left) == 1:
        term = Term((Link(right),), left[0].power, left[0].numerator, 0, (sign,))
    else:
        term = Term(tuple(sorted((Link(left), Link(right)))), 0, 0, 0, (sign,))
    return Ring((term,), 1, len(banana) - 1)


@lru_cache(maxsize=1 << 10)
def as_ring(integral: Integral, family: Family) -> Ring | None:
    chain = chain_of(family, integral.sector)
    if chain is None:
        return None
    alpha, beta = integral.alpha, integral.padded_beta
    links = [[line for line, _ in bundle] for bundle in chain.bundles if len(bundle) > 1]
    single = [bundle[0][0] for bundle in chain.bundles if len(bundle) == 1]
    sign = prod(direction ** beta[line] for bundle in chain.bundles for line, direction in bundle)
    above = [line for line, power in enumerate(alpha) if power < 0 or (beta[line] and not power)]
    average = _Average(links, _routes(chain, family, above))

    def link(number: int, powers: Mapping[str, int]) -> Link:
        lines = (
            Propagator(
                alpha[line] + powers[f"s{line}"],
                beta[line] + powers[f"k{line}"],
                int(family.is_fermionic(line, integral.sigma)),
            )
            for line in links[number]
        )
        return Link(tuple(sorted(lines)), powers[f"w{number}"])

    sums: dict[Term, dict[int, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
    for powers, weight in average.terms(alpha, beta):
        for line in (line for lines in links for line in lines):
            weight *= prod(range(alpha[line], alpha[line] + powers[f"s{line}"]))
        term = Term(
            links=tuple(sorted(link(number, powers) for number in range(len(links)))),
            power=sum(alpha[line] for line in single),
            numerator=sum(beta[line] for line in single) + powers["p0"],
            spatial=powers["p2"],
            polynomial=(),
        )
        sums[term][powers["d"]] += sign * weight
    denominator = lcm(*(int(x.q) for each in sums.values() for x in each.values()))
    terms = (
        term._replace(polynomial=tuple(int(each[k] * denominator) for k in range(max(each) + 1)))
        for term, each in sums.items()
        if any(each.values())
    )
    return Ring(tuple(sorted(terms)), denominator, integral.loops)


def _routes(chain: Chain, family: Family, wanted: Sequence[int]) -> dict[int, _Route]:
    """Each link leaves out the line that makes the routes shortest."""
    free = [each for bundle in chain.bundles for each in bundle[1:]]
    basis = [chain.momentum, *([sign * x for x in family.lines[line]] for line, sign in free)]
    # The Hermite form turns its first rows into unit vectors.
    rows = hermite_form([*basis, *(family.lines[line] for line in wanted)])[family.loops :]
    through = [row[0] for row in rows]
    multiples = [Counter(dict(zip(dict(free), row[1:], strict=True))) for row in rows]
    for lines in (dict(bundle) for bundle in chain.bundles):
        lengths = {
            x: sum(each[line] != each[x] for each in multiples for line in lines) for x in lines
        }
        left_out = min(lengths, key=lengths.__getitem__)
        for place, each in enumerate(multiples):
            through[place] += each[left_out]
            each.subtract(dict.fromkeys(lines, each[left_out]))
    return dict(zip(wanted, zip(through, multiples, strict=True), strict=True))


class _Average:
    """The variables are d, p0 and p2 = p², w = 1/U for each link, s and the frequency k for each
    of its lines, and a marker x for each numerator."""

    def __init__(self, links: Sequence[Sequence[int]], routes: Mapping[int, _Route]) -> None:
        self._links, self._routes = links, routes
        self._names = (
            *("d", "p0", "p2"),
            *(f"w{number}" for number in range(len(links))),
            *(f"{kind}{line}" for lines in links for line in lines for kind in "sk"),
            *(f"x{line}" for line in routes),
        )
        context = fmpq_mpoly_ctx.get(self._names)
        self._variables: dict[str, Any] = dict(zip(self._names, context.gens(), strict=True))
        self._one = context.constant(1)

    def terms(
        self, alpha: Sequence[int], beta: Sequence[int]
    ) -> Iterator[tuple[dict[str, int], fmpq]]:
        """The powers and the weight of each term in the average of the whole numerator."""
        total = self._squares({line: -alpha[line] for line in self._routes if alpha[line]})
        total *= prod(self._frequency(line) ** beta[line] for line in self._routes)
        for powers, weight in total.terms():
            yield dict(zip(self._names, map(int, powers), strict=True)), weight

    def _squares(self, powers: Mapping[int, int]) -> _Polynomial:
        """The average of Π (Q²)^n, from that of exp Σ x Q².

        With the means μ p and the covariance Γ/2 of the spatial momenta, its logarithm is
        Σ x Q0² + Σ_k [d tr (xΓ)^k / 2k + p² μ (xΓ)^(k−1) x μ].
        """
        marker = {line: self._variables[f"x{line}"] for line in powers}

        def cut(polynomial: _Polynomial) -> _Polynomial:
            for line, power in powers.items():
                polynomial %= marker[line] ** (power + 1)
            return polynomial

        pairs, count = list(product(powers, repeat=2)), sum(powers.values())
        mean = {line: self._mean(line) for line in powers}
        step = {(a, b): marker[a] * self._covariance(a, b) for a, b in pairs}
        walks = {(a, b): self._one * int(a == b) for a, b in pairs}
        logarithm = sum(marker[line] * self._frequency(line) ** 2 for line in powers)
        for k in range(1, count + 1):
            paths = sum(mean[a] * walks[a, b] * marker[b] * mean[b] for a, b in pairs)
            walks = {(a, b): cut(sum(walks[a, c] * step[c, b] for c in powers)) for a, b in pairs}
            trace = sum(walks[a, a] for a in powers)
            logarithm += cut(self._variables["p2"] * paths) + self._variables["d"] * trace / (2 * k)
        exponential = self._one
        for k in range(count, 0, -1):
            exponential = 1 + cut(exponential * logarithm) / k
        for line, power in powers.items():
            exponential = exponential // marker[line] ** power * factorial(power)
        return exponential

    def _frequency(self, numerator: int) -> _Polynomial:
        through, multiples = self._routes[numerator]
        own = (multiples[x] * self._variables[f"k{x}"] for lines in self._links for x in lines)
        return through * self._variables["p0"] + sum(own)

    def _over_u(self, number: int, *without: int) -> _Polynomial:
        parameters = (self._variables[f"s{x}"] for x in self._links[number] if x not in without)
        return prod(parameters, start=self._variables[f"w{number}"])

    def _mean(self, numerator: int) -> _Polynomial:
        through, multiples = self._routes[numerator]
        return through + sum(
            multiples[line] * self._over_u(number, line)
            for number, lines in enumerate(self._links)
            for line in lines
        )

    def _covariance(self, first: int, second: int) -> _Polynomial:
        left, right = self._routes[first][1], self._routes[second][1]
        return sum(
            (left[a] - left[b]) * (right[a] - right[b]) * self._over_u(number, a, b)
            for number, lines in enumerate(self._links)
            for a, b in product(lines, repeat=2)
            if a < b
        )
