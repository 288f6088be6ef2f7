"""Polynomials seen as having coefficients in Q(d), the field that the rules live in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sirena._core import RationalFunction
from sirena.algebra.atoms import D
from sirena.algebra.polynomial import Monomial, Polynomial, monomial_product


def from_list(coefficients: Sequence[int], monomial: Monomial = ()) -> Polynomial:
    """A polynomial in d, lowest power first, times a monomial."""
    return {
        monomial_product(monomial, ((D, power),)) if power else monomial: value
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
    rest, scale = over_one_denominator(
        {monomial: RationalFunction(each, first) for monomial, each in lists.items()}
    )
    return RationalFunction(first, scale).numerator, rest


def over_one_denominator(
    terms: Mapping[Monomial, RationalFunction],
) -> tuple[Polynomial, list[int]]:
    """Their sum's numerator, and its denominator in d, in lowest terms."""
    common = RationalFunction(1)
    for denominator in {tuple(value.denominator) for value in terms.values()}:
        common *= RationalFunction((common / RationalFunction(denominator, [1])).denominator, [1])
    above: Polynomial = {}
    for monomial, value in terms.items():
        above.update(from_list((value * common).numerator, monomial))
    return above, common.numerator
