"""Fractions as sums of monomials with coefficients in Q(d), the field that the rules live in.

The core adds in Q(d) quickly. So a sum of fractions is taken monomial by monomial, and no step
needs a gcd in many symbols.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Sequence
from math import gcd, lcm
from typing import TypeAlias

from sirena._core import RationalFunction
from sirena.algebra.atoms import D
from sirena.algebra.limits import MAX_POLES, TooLarge, check_size
from sirena.algebra.polynomial import (
    ONE,
    Monomial,
    Polynomial,
    common_monomial,
    degrees,
    divided,
    monomial_product,
    reciprocal,
)

Divisors: TypeAlias = tuple[frozenset[tuple[Monomial, int]], ...]
"""The factors of a denominator that hold more than d, such as g + m. There are seldom any."""
Shape: TypeAlias = tuple[Monomial, Divisors]
"""A monomial without d, whose exponents may be negative, and the sums that divide it."""
Parts: TypeAlias = dict[Shape, RationalFunction]

PRIME = 2**61 - 1


def from_list(coefficients: Sequence[int], monomial: Monomial = ()) -> Polynomial:
    """A polynomial in d, lowest power first, times a monomial without d."""
    place = bisect(monomial, (D,))
    before, after = monomial[:place], monomial[place:]
    return {
        (*before, (D, power), *after) if power else monomial: value
        for power, value in enumerate(coefficients)
        if value
    }


def lists_in_d(polynomial: Polynomial) -> dict[Monomial, list[int]]:
    """For each monomial without d, its polynomial in d, lowest power first."""
    lists: dict[Monomial, list[int]] = {}
    for monomial, value in polynomial.items():
        power = 0
        for place, (atom, exponent) in enumerate(monomial):
            if atom == "d":
                power, monomial = int(exponent), monomial[:place] + monomial[place + 1 :]
                break
        coefficients = lists.setdefault(monomial, [])
        coefficients += [0] * (power + 1 - len(coefficients))
        coefficients[power] = value
    return lists


def content_in_d(polynomial: Polynomial) -> tuple[list[int], Polynomial]:
    """The polynomial's greatest factor in d alone, and the other factor."""
    lists = lists_in_d(polynomial)
    first = next(iter(lists.values()))
    if len(lists) == 1:
        return first, dict.fromkeys(lists, 1)
    ratios = {monomial: RationalFunction(each, first) for monomial, each in lists.items()}
    scale = _common_multiple(ratio.denominator for ratio in ratios.values())
    rest: Polynomial = {}
    for monomial, ratio in ratios.items():
        rest.update(from_list((ratio * scale).numerator, monomial))
    return RationalFunction(first, scale.numerator).numerator, rest


def parts_of(above: Polynomial, below: Polynomial) -> Parts:
    in_d, rest = content_in_d(below)
    monomial = common_monomial(rest)
    sums = (frozenset(divided(rest, 1, monomial).items()),) if len(rest) > 1 else ()
    inverse = reciprocal(monomial)
    return {
        (monomial_product(key, inverse), sums): RationalFunction(each, in_d)
        for key, each in lists_in_d(above).items()
    }


def over_one_denominator(terms: dict[Monomial, RationalFunction]) -> tuple[Polynomial, Polynomial]:
    """The sum of these non-zero terms, in lowest terms. Their exponents may be negative."""
    shift = tuple(sorted(degrees(map(reciprocal, terms)).items()))
    common = _common_multiple(value.denominator for value in terms.values())
    below = from_list(common.numerator, shift)
    if below[max(below)] < 0:
        common, below = -common, divided(below, -1)
    above: Polynomial = {}
    for monomial, value in terms.items():
        above |= from_list((value * common).numerator, monomial_product(monomial, shift))
    return above, below


def is_in_d(polynomial: Polynomial) -> bool:
    return all(len(key) < 2 and (not key or key[0][0] == "d") for key in polynomial)


def _common_multiple(polynomials: Iterable[Sequence[int]]) -> RationalFunction:
    """The least common multiple of polynomials in d."""
    common = RationalFunction(1)
    for each in set(map(tuple, polynomials)):
        missing = (common / RationalFunction(each, [1])).denominator
        if missing != [1]:
            common *= RationalFunction(missing, [1])
    return common


def check_common_denominator(denominators: Iterable[Polynomial]) -> None:
    """Raises TooLarge if fractions with these denominators are too costly to add."""
    distinct = {frozenset(below.items()) for below in denominators if below != ONE}
    in_d = {tuple(content_in_d(dict(below))[0]) for below in distinct}
    number = 1
    for each in in_d:
        number = lcm(number, gcd(*each))
        check_size(1, number.bit_length())
    if sum(len(each) - 1 for each in in_d) <= MAX_POLES:
        return
    from flint import nmod_poly  # It is slow to load.

    # Modulo a prime the degree is the same, and costs little to find.
    common = nmod_poly([1], PRIME)
    for each in in_d:
        if factor := nmod_poly([value % PRIME for value in each], PRIME):
            common *= factor // factor.gcd(common)
        if common.degree() > MAX_POLES:
            raise TooLarge(f"a common denominator has a degree in d above {MAX_POLES:,}")
