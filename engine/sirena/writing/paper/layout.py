"""Groups a series by order in the couplings, pulls out factors, and sorts what is left.

Each step divides exactly, and numbers are rounded last. So the layout cannot change a value, and
prints no digit that is not confirmed.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import groupby
from math import gcd, lcm

from sirena.algebra.coefficient import (
    PI,
    UNIT,
    Atom,
    Expression,
    Factor,
    Factored,
    Power,
    by_factor,
    common_factor,
)
from sirena.model.number import Number
from sirena.values.series import Series
from sirena.writing.paper.parts import Part, Parts
from sirena.writing.paper.style import Style

_FIRST_CONSTANTS = ("EulerGamma", "Log[2]", "<Z1>", "<Z3>", "Zeta[3]")


class Layout:
    def __init__(self, series: Series, style: Style) -> None:
        self._style = style
        self._number = cache(style.number)
        self.zeros: list[Number] = []
        """The numbers that are left out, being zero within their errors."""
        terms = (style.rewritten(x) * style.epsilon**power for power, x in series.items())
        groups = by_factor(Expression.sum(terms), style.is_outer)
        self.groups = {x: y for x in sorted(groups, key=str) if (y := self._non_zero(groups[x]))}
        """For each product of the user's symbols: its terms in ε, logarithms and constants."""

    def _non_zero(self, inner: Expression) -> Expression:
        if self._style.values.keys().isdisjoint(inner.atoms):
            return inner
        kept = []
        for powers, constant in by_factor(inner, self._style.is_variable).items():
            if (number := self._number(constant)) and not number.value:
                self.zeros.append(number)
            else:
                kept.append(powers * constant)
        return Expression.sum(kept)

    def parts(self) -> Parts:
        by_order = defaultdict(list)
        for factor, inner in self.groups.items():
            by_order[self._order(factor, inner)].append(factor * inner)
        orders = [Expression.sum(by_order[key]) for key in sorted(by_order)]
        if len(orders) < 2:
            return tuple(part for order in orders for part in self._of_order(order))
        first = orders[0] / self._symbols([orders[0]])
        overall = self._symbols(orders) * self._scalar(first)
        parts = (part for order in orders for part in self._of_order(order / overall))
        return self._times(overall, tuple(parts))

    def _order(self, factor: Expression, inner: Expression) -> Fraction:
        """Where no couplings are named, each loop shows in its 1/(4π)²."""
        weights = self._style.weights
        return _weight(factor, weights) if weights else Fraction(-self._power_of_pi(inner))

    def _of_order(self, value: Expression) -> Parts:
        common = self._symbols([value])
        leaves = by_factor(value / common, self._style.is_outer)
        factors = sorted(leaves, key=lambda x: self._descending(x.factors()))
        inner = [self._style.with_fewest_terms(leaves[factor]) for factor in factors]
        scalars = [*map(self._scalar, inner)]
        natural = _natural(min(map(self._power_of_pi, inner)))
        shared = natural * _shared([(x / natural).factors().content for x in scalars])
        parts = (
            part
            for factor, terms, scalar in zip(factors, inner, scalars, strict=True)
            for part in self._times(factor * scalar / shared, self._terms(terms / scalar))
        )
        return self._times(common * shared, tuple(parts))

    def _descending(self, factor: Factored) -> list[tuple[tuple[int, str], int]]:
        bare = [x for x in factor.numerator if len(x.terms) == 1]
        return [*sorted((self._style.rank(x), -x.power) for x in bare), ((9, ""), 0)]

    def _symbols(self, values: list[Expression]) -> Expression:
        """The product of the user's symbols, and of sums of them, that divides them all."""
        if any(len(value.parts) > 1 for value in values):
            return UNIT
        is_inner = cache(lambda atom: not self._style.is_outer(atom))
        common = common_factor(x for value in values for x in by_factor(value, is_inner).values())
        return common / common.factors().content

    def _power_of_pi(self, inner: Expression) -> int:
        """The lowest, since ζ(2) and its like only add to it."""
        return min(map(self._style.power_of_pi, by_factor(inner, _any)))

    def _scalar(self, inner: Expression) -> Expression:
        """A power of 4π, and the fraction that leaves whole numbers at the poles and logarithms."""
        style, natural = self._style, _natural(self._power_of_pi(inner))
        if not style.values.keys().isdisjoint(inner.atoms):
            return natural
        terms = {
            x: y.as_fraction() or Fraction(1) for x, y in by_factor(inner / natural, _any).items()
        }
        lowest = min(style.place(x)[0] for x in terms)
        main = {x: y for x, y in terms.items() if style.place(x)[0] <= max(lowest, 0)}
        leading = [y for x, y in main.items() if style.place(x) != (0, 0)] or [*main.values()]
        content = Fraction(
            gcd(*(x.numerator for x in main.values())), lcm(*(x.denominator for x in leading))
        )
        first = min(main, key=lambda x: (style.place(x)[::-1], _constant_rank(x)))
        return natural * content * (1 if main[first] > 0 else -1)

    def _terms(self, inner: Expression) -> Parts:
        """By the power of ε, and then by that of the logarithm."""
        style, parts = self._style, list[Part]()
        groups = by_factor(inner, style.is_variable)
        ordered = sorted(groups, key=lambda x: (style.place(x), str(x)))
        for power, alike in groupby(ordered, lambda x: style.place(x)[0]):
            unit = style.epsilon**power
            terms = [
                part for x in alike for part in self._times(x / unit, self._constant(groups[x]))
            ]
            parts += self._times(unit, tuple(terms))
        return tuple(parts)

    def _constant(self, constant: Expression) -> Parts:
        if number := self._number(constant):
            sign = Expression.of(-1 if number.value < 0 else 1)
            return (Part(sign, number._replace(value=number.value.copy_abs())),)
        terms = by_factor(constant, _any)
        alike: dict[object, list[Expression]] = defaultdict(list)
        for x in sorted(terms, key=_constant_rank):
            size = abs(terms[x].as_fraction() or 1)
            alike[size if size != 1 and x != 1 else (x,)].append(x)
        parts: list[Part] = []
        for members in alike.values():
            first = terms[members[0]]
            inner = (Part(x * terms[x] / first) for x in members)
            parts += self._times(first, tuple(inner))
        return tuple(parts)

    def _times(self, factor: Expression, inner: Parts) -> Parts:
        """A factor of 1 and a single term need no brackets."""
        if factor == 1:
            return inner
        if len(inner) > 1:
            return (Part(factor, None, inner),)
        return (inner[0]._replace(factor=factor * inner[0].factor),)


def _any(atom: Atom) -> bool:
    return True


def _shared(numbers: list[Fraction]) -> Fraction:
    """With the sign of the first."""
    size = Fraction(gcd(*(x.numerator for x in numbers)), lcm(*(x.denominator for x in numbers)))
    return size if numbers[0] > 0 else -size


def _natural(power: int) -> Expression:
    """Loops bring powers of 1/4π, and powers of T bring π alone."""
    return (4 * PI if power < 0 else PI) ** power


def _constant_rank(monomial: Expression) -> tuple[int, list[int], str]:
    bare = [x.terms[0].powers for x in monomial.factors().numerator if len(x.terms) == 1]
    known = [_FIRST_CONSTANTS.index(x) if x in _FIRST_CONSTANTS else 9 for ((x, _),) in bare]
    return sum(x.power for x in monomial.factors().numerator), known, str(monomial)


def _weight(value: Expression, weights: dict[str, Fraction]) -> Fraction:
    """A truncated sum has the same weight in each of its terms."""

    def of_atom(atom: Atom) -> Fraction:
        if isinstance(atom, Power):
            return _weight(atom.base, weights) * (atom.exponent.as_fraction() or 0)
        return weights.get(getattr(atom, "name", ""), Fraction(0))

    def of_side(factors: Iterable[Factor]) -> Fraction:
        terms = (of_atom(atom) * n * x.power for x in factors for atom, n in x.terms[0].powers)
        return sum(terms, Fraction(0))

    _, above, below = value.factors()
    return of_side(above) - of_side(below)
