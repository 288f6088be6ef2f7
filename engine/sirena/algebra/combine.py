"""The input's sum, in terms of masters: the paper's `combined`.

Each monomial in the user's symbols gets its own sum in Q(d), the rules' own field. Terms with
one denominator are added as polynomials, and a master's sum is cancelled once, at the end. So no
step handles a polynomial in many symbols, and the work is linear in the number of terms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpz_poly

from sirena._core import RationalFunction
from sirena.algebra.dimension import content_in_d, from_list, lists_in_d
from sirena.algebra.expression import Expression, quotient
from sirena.algebra.polynomial import ONE, Monomial, Polynomial, monomial_product, multiply
from sirena.model.integral import Integral

_Rest: TypeAlias = frozenset[tuple[Monomial, int]]
"""What is left of a denominator without its factors in d alone. It is nearly always 1."""
_InD: TypeAlias = tuple[int, ...]
_Numerator: TypeAlias = dict[Monomial, fmpz_poly]
_Sums: TypeAlias = dict[tuple[_InD, _InD], _Numerator]
"""By the denominators in d of the input's coefficient and of the rule's."""

_NO_REST: _Rest = frozenset(ONE.items())


class _Split(NamedTuple):
    above: list[tuple[Monomial, fmpz_poly]]
    in_d: _InD
    rest: _Rest


def _split(value: RationalFunction | Expression) -> _Split:
    if isinstance(value, RationalFunction):
        return _Split([((), fmpz_poly(value.numerator))], tuple(value.denominator), _NO_REST)
    above = [(key, fmpz_poly(each)) for key, each in lists_in_d(value.above).items()]
    if value.below == ONE:
        return _Split(above, (1,), _NO_REST)
    in_d, rest = content_in_d(value.below)
    return _Split(above, tuple(in_d), frozenset(rest.items()))


def combine(
    integrals: Sequence[Integral],
    coefficients: Sequence[Expression],
    rules: Mapping[Integral, Mapping[Integral, RationalFunction | Expression]],
    masters: Sequence[Integral],
) -> dict[Integral, Expression]:
    """The non-zero terms, in the masters' order."""
    sums: dict[Integral, dict[tuple[_Rest, _Rest], _Sums]] = {master: {} for master in masters}
    # The parser gives equal coefficients as one object, and an id is cheaper than a hash.
    weights: dict[int, _Split] = {}
    factors: dict[RationalFunction | Expression, _Split] = {}
    for integral, coefficient in zip(integrals, coefficients, strict=True):
        if not (rule := rules[integral]):
            continue
        weight = weights.get(id(coefficient))
        if weight is None:
            weight = weights[id(coefficient)] = _split(coefficient)
        for master, value in rule.items():
            factor = factors.get(value) or factors.setdefault(value, _split(value))
            alike = sums[master].setdefault((weight.rest, factor.rest), {})
            total = alike.setdefault((weight.in_d, factor.in_d), {})
            for other, scale in factor.above:
                for monomial, part in weight.above:
                    key = monomial_product(monomial, other) if other else monomial
                    before = total.get(key)
                    total[key] = part * scale if before is None else before + part * scale
    only_d = all(isinstance(value, RationalFunction) for value in factors)
    return {master: term for master, groups in sums.items() if (term := _joined(groups, only_d))}


def _joined(groups: Mapping[tuple[_Rest, _Rest], _Sums], only_d: bool) -> Expression:
    fractions = []
    for rests, sums in groups.items():
        above, below = _over_one_denominator(sums)
        if only_d and rests == (_NO_REST, _NO_REST):
            fractions.append(Expression(above, below))
        else:
            fractions.append(quotient(above, multiply(below, multiply(*map(dict, rests)))))
    return fractions[0] if len(fractions) == 1 else Expression.sum(fractions)


def _over_one_denominator(sums: _Sums) -> tuple[Polynomial, Polynomial]:
    """In lowest terms."""
    denominators = [fmpz_poly(list(left)) * fmpz_poly(list(right)) for left, right in sums]
    common = fmpz_poly([1])
    for denominator in denominators:
        common *= denominator // denominator.gcd(common)
    totals: _Numerator = defaultdict(fmpz_poly)
    for denominator, numerator in zip(denominators, sums.values(), strict=True):
        scale = common // denominator
        for monomial, part in numerator.items():
            totals[monomial] += part * scale
    divisor = common
    for total in totals.values():
        if divisor.is_one():
            break
        divisor = divisor.gcd(total)
    if common[common.degree()] < 0:
        divisor = -divisor
    above: Polynomial = {}
    for monomial, total in totals.items():
        above.update(from_list(list(map(int, (total // divisor).coeffs())), monomial))
    return above, from_list(list(map(int, (common // divisor).coeffs())))
