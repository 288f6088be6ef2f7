"""The input's sum, in terms of masters: the paper's `combined`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TypeAlias

from sirena._core import RationalFunction
from sirena.algebra.dimension import (
    common_multiple,
    content_in_d,
    from_list,
    lists_in_d,
    over_one_denominator,
)
from sirena.algebra.expression import Expression, quotient
from sirena.algebra.limits import TooLarge
from sirena.algebra.polynomial import ONE, Monomial, monomial_product, multiply
from sirena.model.integral import Integral

_Denominator: TypeAlias = frozenset[tuple[Monomial, int]]
_Part: TypeAlias = tuple[_Denominator, Monomial]
"""A monomial without d over a denominator with no factor in d alone, which is nearly always 1."""


def _parts(value: Expression) -> list[tuple[_Part, RationalFunction]]:
    in_d, rest = content_in_d(value.below)
    below = frozenset(rest.items())
    return [
        ((below, monomial), RationalFunction(above, in_d))
        for monomial, above in lists_in_d(value.above).items()
    ]


def _product(left: _Part, right: _Part) -> _Part:
    below = multiply(dict(left[0]), dict(right[0]))
    return frozenset(below.items()), monomial_product(left[1], right[1])


def _accumulate(total: dict[_Part, RationalFunction], part: _Part, value: RationalFunction) -> None:
    total[part] = total[part] + value if part in total else value


def _joined(parts: Mapping[_Part, RationalFunction]) -> Expression:
    groups: dict[_Denominator, dict[Monomial, RationalFunction]] = defaultdict(dict)
    for (below, monomial), value in parts.items():
        if value:
            groups[below][monomial] = value
    fractions = []
    for below, terms in groups.items():
        above, in_d = over_one_denominator(terms)
        fractions.append(quotient(above, multiply(from_list(in_d), dict(below))))
    return fractions[0] if len(fractions) == 1 else Expression.sum(fractions)


def obstacle(coefficients: Sequence[Expression]) -> str | None:
    """Why their sum could grow too large, known before any reduction is spent on it."""
    denominators = {frozenset(value.below.items()) for value in coefficients if value.below != ONE}
    try:
        common_multiple({tuple(content_in_d(dict(below))[0]) for below in denominators})
    except TooLarge as error:
        return f"the coefficients cannot be added: {error}"
    return None


def combine(
    integrals: Sequence[Integral],
    coefficients: Sequence[Expression],
    rules: Mapping[Integral, Mapping[Integral, RationalFunction | Expression]],
    masters: Sequence[Integral],
) -> dict[Integral, Expression]:
    """The non-zero terms, in the masters' order.

    Each monomial in the user's symbols gets its own sum in Q(d), which is the rules' own field.
    So no step handles a large polynomial, and the work is linear in the number of terms.
    """
    parts_of, product = cache(_parts), cache(_product)
    weights: dict[Integral, dict[_Part, RationalFunction]] = defaultdict(dict)
    for (integral, coefficient), count in Counter(
        zip(integrals, coefficients, strict=True)
    ).items():
        if rules[integral]:
            for part, value in parts_of(coefficient):
                _accumulate(weights[integral], part, value if count == 1 else value * count)
    totals: dict[Integral, dict[_Part, RationalFunction]] = {master: {} for master in masters}
    for integral, weight in weights.items():
        for master, factor in rules[integral].items():
            total = totals[master]
            if isinstance(factor, RationalFunction):
                for part, value in weight.items():
                    _accumulate(total, part, value * factor)
                continue
            for other, scale in parts_of(factor):
                for part, value in weight.items():
                    _accumulate(total, product(part, other), value * scale)
    return {master: term for master, total in totals.items() if (term := _joined(total))}
