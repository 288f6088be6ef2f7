"""Polynomials in d at d = 3 − 2ε. The series of any coefficient is built on these."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sirena._core import RationalFunction
from sirena.algebra.atoms import Atom
from sirena.algebra.dimension import lists_in_d
from sirena.algebra.expression import Expression, base_of, visible
from sirena.algebra.polynomial import Polynomial, Ring, atoms_of, collect

_MOST_TERMS_TO_SPLIT = 5000


class Piece(NamedTuple):
    """Powers of atoms that hold d, times the sum of coefficients[n] ε^(lowest + n)."""

    powers: tuple[tuple[Atom, int], ...]
    lowest: int
    coefficients: tuple[Expression, ...]


def series_in_epsilon(value: RationalFunction, order: int) -> list[Fraction]:
    """The coefficients from the leading power of ε through ε^order."""
    count = order + 1 + value.pole_order()
    numbers, divisor = value.series(count)
    return [Fraction(number, divisor) for number in numbers + [0] * (count - len(numbers))]


def pieces(value: Expression, of_divisor: bool, count: int) -> list[Piece]:
    """What adds up to its dividend or its divisor, each with `count` terms."""
    side = value.below if of_divisor else value.above
    fixed = {atom for atom in atoms_of(side) if atom == "d" or not _holds_d(atom)}
    found = []
    for varying, polynomial in collect(side, fixed).items():
        in_d = {key: RationalFunction(each, [1]) for key, each in lists_in_d(polynomial).items()}
        lowest = min(-each.pole_order() for each in in_d.values())
        terms: list[Polynomial] = [{} for _ in range(count)]
        for key, each in in_d.items():
            if (late := -each.pole_order() - lowest) < count:
                numbers, divisor = each.series(count - late)
                for term, number in zip(terms[late:], numbers, strict=False):
                    if number:
                        term[key] = number // divisor
        found.append(Piece(visible(varying), lowest, tuple(map(Expression, terms))))
    return found


@lru_cache(maxsize=1 << 10)
def repeated_factors(value: Expression, of_divisor: bool) -> list[tuple[Expression, int]]:
    """The dividend or the divisor as a product of powers, if it has one such as (2^d − 8)^30.

    Multiplied out, the series of its terms would cancel through as many orders.
    """
    side = value.below if of_divisor else value.above
    varying = {atom for atom in atoms_of(side) if atom != "d" and _holds_d(atom)}
    if len(side) > _MOST_TERMS_TO_SPLIT or len(collect(side, atoms_of(side) - varying)) < 5:
        return []
    ring = Ring(side)
    number, parts = ring.to_flint(side).factor_squarefree()
    found = [(Expression(ring.from_flint(part)), int(power)) for part, power in parts]
    is_repeated = any(power > 1 and part.term_count > 1 for part, power in found)
    return [(Expression.of(int(number)), 1), *found] if is_repeated else []


@lru_cache(maxsize=1 << 12)
def _holds_d(atom: Atom) -> bool:
    return "d" in base_of(atom).symbols
