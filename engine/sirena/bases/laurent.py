"""Quick sums of coefficients that hold 2^d.

Nearly all of them are polynomials in 2^d and 2^-d over Q(d). Those add and multiply term by term,
without the gcd in two variables that a general Expression needs.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from sirena._core import RationalFunction
from sirena.algebra.dimension import common_multiple, from_list, lists_in_d
from sirena.algebra.expression import Expression
from sirena.algebra.polynomial import Monomial, Polynomial
from sirena.model.result import Coefficient

(((_TWO_TO_THE_D, _),),) = Expression.two_to_the_d().above


def _monomial(power: int) -> Monomial:
    return ((_TWO_TO_THE_D, power),) if power else ()


@lru_cache(maxsize=4096)
def _expression_terms(value: Expression) -> dict[int, RationalFunction] | None:
    (lowest, below), *others = lists_in_d(value.below).items()
    if others:
        return None
    shift = sum(power for _, power in lowest)
    return {
        int(sum(power for _, power in monomial) - shift): RationalFunction(above, below)
        for monomial, above in lists_in_d(value.above).items()
    }


def _terms(value: Coefficient) -> dict[int, RationalFunction] | None:
    """The factor of each power of 2^d, unless a sum with 2^d stands in the denominator."""
    return {0: value} if isinstance(value, RationalFunction) else _expression_terms(value)


def _joined(terms: dict[int, RationalFunction]) -> Coefficient:
    terms = {power: value for power, value in terms.items() if value}
    if not any(terms):
        return terms.get(0, RationalFunction(0))
    shift = max(0, -min(terms))
    common = common_multiple(value.denominator for value in terms.values())
    above: Polynomial = {}
    for power, value in terms.items():
        above |= from_list((value * common).numerator, _monomial(power + shift))
    return Expression(above, from_list(common.numerator, _monomial(shift)))


def sum_of_products(pairs: Iterable[tuple[Coefficient, Coefficient]]) -> Coefficient:
    """A RationalFunction, if no 2^d is left."""
    sums: dict[int, RationalFunction] = {}
    general: list[Expression] = []
    for left, right in pairs:
        xs, ys = _terms(left), _terms(right)
        if xs is None or ys is None:
            general.append(Expression.of(left) * right)
            continue
        for i, x in xs.items():
            for j, y in ys.items():
                sums[i + j] = sums[i + j] + x * y if i + j in sums else x * y
    if not general:
        return _joined(sums)
    total = Expression.sum([*general, Expression.of(_joined(sums))])
    return total.as_rational_function() or total
