"""An integral as a sum of products of its factors: tadpoles, bananas and others."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from sirena.model.factoring import moved_numerators, split
from sirena.model.family import Family, determinant, standard_family
from sirena.model.integral import Integral
from sirena.numerics.grid import Banana, Propagator

_Momentum = tuple[int, ...]


class UnreducedFactor(NamedTuple):
    """A factor that is no banana, and has to be reduced."""

    integral: Integral
    family: Family


IntegralFactor: TypeAlias = Banana | UnreducedFactor
"""A tadpole is written as a banana of one line."""
Products: TypeAlias = dict[tuple[IntegralFactor, ...], int]


def loops_of(banana: Banana) -> int:
    return max(len(banana) - 1, 1)


def factorised(integral: Integral, family: Family) -> Products | None:
    """None if it is neither a banana nor a product."""
    if family.is_zero(integral):
        return {}
    alpha = integral.alpha
    found = split(family, tuple(line for line, power in enumerate(alpha) if power))
    if found is None:
        return None
    basis, momenta, parts = found
    products: Counter[tuple[IntegralFactor, ...]] = Counter()
    absent = (line for line, power in enumerate(alpha) if not power)
    for beta, weight in moved_numerators(integral.padded_beta, absent, basis, momenta).items():
        if any(sum(beta[line] for line in part) % 2 for part in parts):
            continue
        factors = []
        for part in parts:
            own = [place for place, line in enumerate(basis) if line in part]
            lines = [
                Propagator(alpha[x], beta[x], int(family.is_fermionic(x, integral.sigma)))
                for x in part
            ]
            flows = [tuple(momenta[line][place] for place in own) for line in part]
            signed = _banana(lines, flows) or (len(parts) > 1 and _standard(lines, flows))
            if not signed:
                return None
            weight *= signed[0]
            factors.append(signed[1])
        products[tuple(factors)] += weight
    return {factors: weight for factors, weight in products.items() if weight}


def _banana(
    lines: Sequence[Propagator], flows: Sequence[_Momentum]
) -> tuple[int, IntegralFactor] | None:
    """With the sign that comes from turning all its lines the same way."""
    if min(line.power for line in lines) < 0 or len(lines) > len(flows[0]) + 1:
        return None
    if len(lines) == 1:
        return 1, tuple(lines)
    directions = (*flows[-1], -1)
    if any(abs(x) != 1 for x in directions):
        return None
    sign = prod(x**line.numerator for x, line in zip(directions, lines, strict=True))
    return sign, tuple(sorted(lines))


def _standard(
    lines: Sequence[Propagator], flows: Sequence[_Momentum]
) -> tuple[int, IntegralFactor] | None:
    """The factor as an integral of the standard family at its own loop order, with a sign."""
    family = standard_family(len(flows[0]))
    found = _embedding(tuple(flows))
    if found is None:
        return None
    alpha, beta, sign = [0] * len(family.lines), [0] * len(family.lines), 1
    for line, (place, direction) in zip(lines, found, strict=True):
        alpha[place], beta[place] = line.power, line.numerator
        sign *= direction**line.numerator
    sigma = next(
        sigma
        for sigma in product((0, 1), repeat=family.loops)
        if all(
            family.is_fermionic(place, sigma) == x.fermionic
            for x, (place, _) in zip(lines, found, strict=True)
        )
    )
    return sign, UnreducedFactor(Integral(tuple(alpha), tuple(beta), sigma), family)


@cache
def _embedding(flows: tuple[_Momentum, ...]) -> list[tuple[int, int]] | None:
    """For each line, a standard one and a direction, by a change of loop momenta."""
    loops = len(flows[0])
    places = {
        tuple(direction * x for x in line): (place, direction)
        for place, line in enumerate(standard_family(loops).lines)
        for direction in (1, -1)
    }

    def images(rows: Sequence[_Momentum]) -> Iterator[_Momentum]:
        for flow in flows:
            yield tuple(
                sum(x * row[k] for x, row in zip(flow, rows, strict=True)) for k in range(loops)
            )

    for rows in product(places, repeat=loops):
        if all(image in places for image in images(rows)) and abs(determinant(rows)) == 1:
            return [places[image] for image in images(rows)]
    return None
