"""Polynomials seen as having coefficients in Q(d), the field that the rules live in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from sirena._core import RationalFunction
from sirena.algebra.atoms import D
from sirena.algebra.limits import MAX_POLES, TooLarge, check_size
from sirena.algebra.polynomial import Monomial, Polynomial, add_to, monomial_product, multiply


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


def is_in_d(polynomial: Polynomial) -> bool:
    return all(len(key) < 2 and (not key or key[0][0] == "d") for key in polynomial)


def common_multiple(polynomials: Iterable[Sequence[int]]) -> RationalFunction:
    """The least one, of polynomials in d."""
    common, degree, bits = RationalFunction(1), 0, 0
    for each in polynomials:
        missing = (common / RationalFunction(each, [1])).denominator
        if missing != [1]:
            degree += len(missing) - 1
            bits += sum(map(abs, missing)).bit_length()
            if degree > MAX_POLES:
                raise TooLarge(f"a common denominator has a degree in d above {MAX_POLES:,}")
            check_size(degree, bits)
            common *= RationalFunction(missing, [1])
    return common


def sum_over_d(fractions: Sequence[tuple[Polynomial, Polynomial]]) -> tuple[Polynomial, Polynomial]:
    """Of fractions whose denominators hold d alone. It is not yet in lowest terms."""
    denominators = [lists_in_d(below)[()] for _, below in fractions]
    common = common_multiple(denominators)
    total: Polynomial = {}
    for (above, _), below in zip(fractions, denominators, strict=True):
        add_to(total, multiply(above, from_list((common / RationalFunction(below, [1])).numerator)))
        check_size(len(total) // 8, 0)
    return total, from_list(common.numerator)


def over_one_denominator(
    terms: Mapping[Monomial, RationalFunction],
) -> tuple[Polynomial, list[int]]:
    """Their sum's numerator, and its denominator in d, in lowest terms."""
    common = common_multiple({tuple(value.denominator) for value in terms.values()})
    above: Polynomial = {}
    for monomial, value in terms.items():
        above.update(from_list((value * common).numerator, monomial))
    return above, common.numerator
