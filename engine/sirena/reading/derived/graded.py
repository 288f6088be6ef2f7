"""Sums of products of integrals, as series in the couplings.

The order of a term is a fraction of the highest that is wanted: with `truncate = g^6`, g^2 has the
order 1/3. Without `truncate` every order is 0, and nothing is ever dropped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import TypeAlias

from sirena.algebra.coefficient import UNIT, Expression
from sirena.algebra.limits import MAX_TERMS, TooLarge
from sirena.reading.expression import Factors, Terms

Order: TypeAlias = Fraction | float
Place: TypeAlias = tuple[Fraction, Factors]


class TooShort(Exception):
    """The first term of a series is needed, but all that were computed have cancelled."""


@dataclass(frozen=True)
class Graded:
    terms: dict[Place, Expression]
    end: Order = inf
    """The terms are complete through this order."""

    @staticmethod
    def of(terms: Iterable[tuple[Place, Expression]], end: Order = inf) -> Graded:
        alike: dict[Place, list[Expression]] = defaultdict(list)
        for place, value in terms:
            if place[0] <= end:
                alike[place].append(value)
        totals = (
            (x, each[0] if len(each) == 1 else Expression.sum(each)) for x, each in alike.items()
        )
        return Graded({place: total for place, total in totals if total}, end)

    @staticmethod
    def term(value: Expression, order: Fraction = Fraction(0), factors: Factors = ()) -> Graded:
        return Graded({(order, factors): value} if value else {})

    @staticmethod
    def sum(parts: Iterable[Graded]) -> Graded:
        listed = list(parts)
        end = min((part.end for part in listed), default=inf)
        return Graded.of((term for part in listed for term in part.terms.items()), end)

    @property
    def lowest(self) -> Order:
        return min((order for order, _ in self.terms), default=self.end)

    def constant(self) -> Expression | None:
        """Its value, if that holds no integral and is of order 0."""
        is_constant = self.end == inf and self.terms.keys() <= {(0, ())}
        return Expression.sum(self.terms.values()) if is_constant else None

    def through(self, order: Order) -> Terms:
        kept = (((Fraction(0), x), value) for (n, x), value in self.terms.items() if n <= order)
        return [(factors, value) for (_, factors), value in Graded.of(kept).terms.items()]

    def times(self, other: Graded, limit: Order = inf) -> Graded:
        """Products beyond the order `limit` are never formed."""
        end = min(self.end + other.lowest, other.end + self.lowest)
        by_order = defaultdict(list)
        for (order, factors), value in other.terms.items():
            by_order[order].append((factors, value))
        products = []
        for (order, factors), value in self.terms.items():
            for further, terms in by_order.items():
                if (total := order + further) > limit:
                    end = min(end, limit)
                elif total <= end:
                    products += [((total, tuple(sorted(factors + x))), value, y) for x, y in terms]
            if len(products) > MAX_TERMS:
                raise TooLarge(f"a product of sums has over {MAX_TERMS:,} terms when expanded")
        return Graded.of(((x, a if b is UNIT else a * b) for x, a, b in products), end)

    def split(self) -> tuple[Fraction, Terms, Graded]:
        """The lowest order, its terms, and the rest."""
        if not self.terms:
            raise ZeroDivisionError("division by zero") if self.end == inf else TooShort
        lowest = min(order for order, _ in self.terms)
        rest = {place: value for place, value in self.terms.items() if place[0] > lowest}
        return lowest, self.through(lowest), Graded(rest, self.end)

    def inserted_in(self, taylor: Callable[[int], Expression], limit: Order) -> Graded:
        """The sum of taylor(k) x^k, for an x of positive order."""
        power, parts = Graded.term(UNIT), list[Graded]()
        while power.terms:
            parts.append(power.times(Graded.term(taylor(len(parts)))))
            power = power.times(self, limit)
        return Graded.sum([*parts, power])
