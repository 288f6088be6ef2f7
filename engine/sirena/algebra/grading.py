"""A value as a series in the size of its small atoms."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from math import gcd

from sirena.algebra.atoms import Atom
from sirena.algebra.expression import Expression, quotient
from sirena.algebra.polynomial import Polynomial, divided
from sirena.errors import InputError


def by_weight(
    value: Expression, weight_of: Callable[[Atom], int], order: int
) -> dict[int, Expression]:
    """Its non-zero parts through this weight, from the lowest."""

    def split(side: Polynomial) -> dict[int, Polynomial]:
        parts: dict[int, Polynomial] = defaultdict(dict)
        for monomial, number in side.items():
            weight = sum(weight_of(atom) * power for atom, power in monomial)
            if weight.denominator != 1:
                raise InputError("a root of what is soft has no whole weight: double the weights")
            parts[int(weight)][monomial] = number
        return dict(sorted(parts.items()))

    above, below = split(value.above), split(value.below)
    if not above:
        return {}
    lowest = min(below)
    leading = below.pop(lowest)
    found = {x - lowest: quotient(y, leading) for x, y in above.items() if x - lowest <= order}
    ratios = {x - lowest: -quotient(y, leading) for x, y in below.items()}
    for weight in range(min(above) - lowest + 1, order + 1) if ratios else ():
        terms = [y * found[weight - x] for x, y in ratios.items() if weight - x in found]
        found[weight] = Expression.sum([found.get(weight, Expression({})), *terms])
    return {weight: found[weight] for weight in sorted(found) if found[weight]}


def single_terms(value: Expression) -> list[tuple[Fraction, Expression]]:
    """Each term of the numerator over the denominator, with its number apart."""
    content = gcd(*value.below.values())
    below = divided(value.below, content)
    return [
        (Fraction(number, content), quotient({monomial: 1}, below))
        for monomial, number in sorted(value.above.items())
    ]
