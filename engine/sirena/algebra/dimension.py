"""Polynomials seen as having coefficients in Q(d), the field that the rules live in."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Sequence
from math import gcd, lcm

from sirena._core import RationalFunction
from sirena.algebra.atoms import D
from sirena.algebra.limits import MAX_POLES, TooLarge, check_size
from sirena.algebra.polynomial import ONE, Monomial, Polynomial, add_to, multiply

_PRIME = 2**61 - 1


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
    """Its greatest factor that holds d alone, and the rest."""
    lists = lists_in_d(polynomial)
    first = next(iter(lists.values()))
    if len(lists) == 1:
        return first, dict.fromkeys(lists, 1)
    ratios = {monomial: RationalFunction(each, first) for monomial, each in lists.items()}
    scale = common_multiple({tuple(ratio.denominator) for ratio in ratios.values()})
    rest: Polynomial = {}
    for monomial, ratio in ratios.items():
        rest.update(from_list((ratio * scale).numerator, monomial))
    return RationalFunction(first, scale.numerator).numerator, rest


def is_in_d(polynomial: Polynomial) -> bool:
    return all(len(key) < 2 and (not key or key[0][0] == "d") for key in polynomial)


def common_multiple(polynomials: Iterable[Sequence[int]]) -> RationalFunction:
    """The least one, of polynomials in d."""
    common = RationalFunction(1)
    for each in polynomials:
        missing = (common / RationalFunction(each, [1])).denominator
        if missing != [1]:
            common *= RationalFunction(missing, [1])
    return common


def check_common_denominator(denominators: Iterable[Polynomial]) -> None:
    """Raises TooLarge if fractions with these could not be added."""
    distinct = {frozenset(below.items()) for below in denominators if below != ONE}
    in_d = {tuple(content_in_d(dict(below))[0]) for below in distinct}
    number = 1
    for each in in_d:
        number = lcm(number, gcd(*each))
        check_size(1, number.bit_length())
    if sum(len(each) - 1 for each in in_d) <= MAX_POLES:
        return
    # Modulo a prime the degree is the same, and costs little to find.
    from flint import nmod_poly

    common = nmod_poly([1], _PRIME)
    for each in in_d:
        if factor := nmod_poly([value % _PRIME for value in each], _PRIME):
            common *= factor // factor.gcd(common)
        if common.degree() > MAX_POLES:
            raise TooLarge(f"a common denominator has a degree in d above {MAX_POLES:,}")


def sum_over_d(fractions: Sequence[tuple[Polynomial, Polynomial]]) -> tuple[Polynomial, Polynomial]:
    """Of fractions whose denominators hold d alone. It is not yet in lowest terms."""
    check_common_denominator(below for _, below in fractions)
    denominators = [lists_in_d(below)[()] for _, below in fractions]
    common = common_multiple(denominators)
    total: Polynomial = {}
    for (above, _), below in zip(fractions, denominators, strict=True):
        add_to(total, multiply(above, from_list((common / RationalFunction(below, [1])).numerator)))
        check_size(len(total) // 8, 0)
    return total, from_list(common.numerator)
