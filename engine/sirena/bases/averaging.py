"""An integral whose denominators split, as a sum of products of integrals of fewer loops.

Nothing but a numerator ties the direction of one factor's momenta to those of the others. So each
factor in turn is averaged over its rotations, with the later factors' momenta as fixed directions.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple, TypeAlias, TypeVar

from sirena import _core
from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.graphs.expanded import MAX_RANK, eigenvalue, read_expansion
from sirena.graphs.factors import split
from sirena.graphs.shifts import find_shift
from sirena.model.family import Family, Momentum, standard_family
from sirena.model.integral import MAX_LOOPS, Integral

Products: TypeAlias = Mapping[tuple[Integral, ...], Coefficient]
"""Sorted factors, each in the standard family of its loop order, and their coefficient."""

_BATH = MAX_LOOPS
_Dots: TypeAlias = tuple[tuple[int, int], ...]
"""A product of P_i·P_j with i ≤ j, sorted. With j = _BATH, it is the temporal component of P_i."""
_Item = TypeVar("_Item", Integral, tuple[int, int])


class _Factor(NamedTuple):
    loops: range
    """Its loop momenta, among those of the whole."""
    denominators: list[tuple[Momentum, int]]
    sigma: tuple[int, ...]


def multiplied(
    sums: Iterable[Mapping[tuple[_Item, ...], Coefficient]],
) -> dict[tuple[_Item, ...], Coefficient]:
    """The product of polynomials whose monomials are sorted tuples."""
    total: dict[tuple[_Item, ...], Coefficient] = {(): ONE}
    for terms in sums:
        total = linear_combination(
            [(x, {tuple(sorted(a + b)): y for b, y in total.items()}) for a, x in terms.items()]
        )
    return total


def averaged(integral: Integral, family: Family) -> Products | None:
    """None unless it splits into factors that the standard families can hold."""
    if integral.loops < 2 or integral.level - sum(integral.alpha) > MAX_RANK:
        return None
    if family.is_product(integral):
        return {tuple(sorted(family.factors(integral))): ONE}
    if (routed := _routed(integral, family)) is None:
        return None
    factors, momenta = routed
    numerator = multiplied(
        polynomial
        for line, alpha, beta in zip(momenta, integral.alpha, integral.padded_beta, strict=True)
        for polynomial in [_square(line)] * -alpha + [_temporal(line)] * beta
    )
    terms: dict[tuple[tuple[Integral, ...], _Dots], Coefficient]
    terms = {((), dots): value for dots, value in numerator.items()}
    for factor in factors:
        own = {dots: tuple(dot for dot in dots if dot[0] in factor.loops) for _, dots in terms}
        averages = _averages(factor, list(dict.fromkeys(own.values())), integral.loops)
        steps = []
        for (done, dots), value in terms.items():
            rest = dots[len(own[dots]) :]
            image = averages[own[dots]].items()
            steps.append((value, {((*done, x), tuple(sorted(rest + y))): c for (x, y), c in image}))
        terms = linear_combination(steps)
    return linear_combination([(c, {tuple(sorted(done)): ONE}) for (done, _), c in terms.items()])


def _routed(integral: Integral, family: Family) -> tuple[list[_Factor], list[Momentum]] | None:
    """The factors from the smallest, and each of the family's lines in their loop momenta."""
    found = split(family, integral.sector)
    if found is None or len(found.parts) < 2:
        return None
    factors: list[_Factor] = []
    momenta: list[Momentum] = [() for _ in family.lines]
    for part in sorted(found.parts, key=len):
        own = [place for place, line in enumerate(found.basis) if line in part]
        lines = [tuple(momentum[place] for place in own) for momentum in found.momenta]
        shift = find_shift((lines[line] for line in part), standard_family(len(own)))
        if shift is None:
            return None
        sigma = [int(family.is_fermionic(found.basis[place], integral.sigma)) for place in own]
        denominators = [(shift.momentum(lines[line]), integral.alpha[line]) for line in part]
        start = len(momenta[0])
        factors.append(
            _Factor(range(start, start + len(own)), denominators, shift.signature(sigma))
        )
        momenta = [known + shift.momentum(x) for known, x in zip(momenta, lines, strict=True)]
    return factors, momenta


def _square(line: Momentum) -> dict[_Dots, Coefficient]:
    weights: Counter[_Dots] = Counter()
    for (i, x), (j, y) in product(enumerate(line), repeat=2):
        weights[((min(i, j), max(i, j)),)] += x * y
    return {dots: ONE * weight for dots, weight in weights.items() if weight}


def _temporal(line: Momentum) -> dict[_Dots, Coefficient]:
    return {((i, _BATH),): ONE * multiple for i, multiple in enumerate(line) if multiple}


def _averages(
    factor: _Factor, numerators: Sequence[_Dots], loops: int
) -> dict[_Dots, dict[tuple[Integral, _Dots], Coefficient]]:
    """The factor with each numerator, as its own integrals times dots of the later momenta."""
    family, later = standard_family(len(factor.loops)), range(factor.loops.stop, loops)
    slots = {vector: slot for slot, vector in enumerate([*factor.loops, _BATH, *later])}
    pairs = list(combinations_with_replacement(later, 2))
    # The core's symbols are the later momenta's spatial products, then their temporal components.
    symbols: list[dict[_Dots, Coefficient]]
    symbols = [{((i, j),): ONE, ((i, _BATH), (j, _BATH)): -ONE} for i, j in pairs]
    symbols += [{((i, _BATH),): ONE} for i in later]
    diagram = (
        sum(bit << loop for loop, bit in enumerate(factor.sigma)),
        family.lines[: family.loops],
        [(line, power, 0) for line, power in factor.denominators],
        [([(slots[i], slots[j]) for i, j in x], [n, 0, 1, 1]) for n, x in enumerate(numerators)],
    )
    job = {
        "lines": family.lines,
        "symbols": len(symbols),
        "direction_products": [[pairs.index((min(i, j), max(i, j))) for j in later] for i in later],
        "along_bath": list(range(len(pairs), len(symbols))),
        "soft_parts": [[]],
        "diagrams": [diagram],
    }
    _, payload = _core.expand_diagrams(inputs=(), progress=lambda _: None, job=job)

    @cache
    def in_dots(powers: tuple[int, ...]) -> dict[_Dots, Coefficient]:
        return multiplied(x for x, power in zip(symbols, powers, strict=True) for _ in range(power))

    parts: list[list[tuple[Coefficient, dict[tuple[Integral, _Dots], Coefficient]]]]
    parts = [[] for _ in numerators]
    for number, partition, powers, terms in read_expansion(payload, family):
        divisor = eigenvalue(partition)
        for dots, value in in_dots(powers).items():
            parts[number].append((value / divisor, {(x, dots): c for x, c in terms.items()}))
    return dict(zip(numerators, map(linear_combination, parts), strict=True))
