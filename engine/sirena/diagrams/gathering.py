"""Sorts the terms of the sums by their propagators, and sets their couplings apart."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from sirena.algebra.coefficient import Expression
from sirena.algebra.limits import TooLarge
from sirena.diagrams.integrands import Algebra, Dot, Factors, Integrand, Table
from sirena.diagrams.limits import LARGEST_NUMBER
from sirena.diagrams.momenta import ONE, Slot
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.reading.expression import Refusal

Dots = tuple[Dot, ...]


class Coupling(NamedTuple):
    """All of a term that the expansion does not touch."""

    sum: int
    integrals: tuple[Integral, ...]
    value: Expression


@dataclass(slots=True)
class Diagram:
    """The terms of one sum that have the same propagators and hold the same loop momenta."""

    at: int
    propagators: Factors
    momenta: int
    """A bit for each."""
    other_loops: int
    """Those of the integrals that it is multiplied by."""
    sigma: tuple[int, ...]
    """For each declared loop momentum."""
    numerators: dict[Dots, list[int]] = field(default_factory=lambda: defaultdict(list))
    """For each term: its coupling, the weight that is left, and its number's two parts."""

    @property
    def loops(self) -> int:
        return self.momenta.bit_count() + self.other_loops


class _Numerator(NamedTuple):
    """A term without its number and its propagators."""

    momenta: int
    other_loops: int
    dots: Dots
    couplings: Sequence[tuple[int, int]]
    """Each with the weight that it leaves to the propagators."""


class Gatherer:
    def __init__(
        self,
        algebra: Algebra,
        refuse: Refusal,
        trace: Callable[[str], Expression],
        tick: Callable[[int], None],
    ) -> None:
        """`trace` gives the number of an index's values."""
        self.couplings: Table[Coupling] = Table()
        self._algebra, self._momenta = algebra, algebra.momenta
        self._refuse, self._trace, self._tick = refuse, trace, tick
        self._contracted = cache(self._contract)
        self._held_by = cache(self._momenta_of)

    def diagrams(
        self, number: int, integrand: Integrand, order: int | None, sigma: tuple[int, ...]
    ) -> list[Diagram]:
        """For the sum of this number. Terms beyond `order` leave an empty diagram."""
        found: dict[tuple[Factors, int, int], Diagram] = {}
        graded = cache(lambda *key: self._graded(number, order, *key))
        by_common: dict[Factors, dict[Factors, _Numerator]] = defaultdict(dict)
        for (scale, outside, start), terms in integrand.brackets:
            self._tick(start)
            lines, common = _split(outside)
            known, held = by_common[common], self._held_by(lines)
            scale_above, scale_below = scale.as_integer_ratio()
            for value, factors, at in terms:
                propagators, momenta = lines, held
                if factors and factors[0] < 0:
                    own, factors = _split(factors)
                    propagators = tuple(sorted(lines + own)) if lines else own
                    momenta = self._held_by(propagators)
                above, below = value.as_integer_ratio()
                above, below = above * scale_above, below * scale_below
                if abs(above) > LARGEST_NUMBER or below > LARGEST_NUMBER:
                    large = self._algebra.factors.place(Expression.of(Fraction(above, below)))
                    above, below, factors = 1, 1, (*factors, large)
                if (numerator := known.get(factors)) is None:
                    numerator = known[factors] = self._numerator(common + factors, graded, at)
                more, other_loops, dots, couplings = numerator
                key = propagators, momenta | more, other_loops
                if (diagram := found.get(key)) is None:
                    diagram = found[key] = Diagram(start if lines else at, *key, sigma)
                for coupling, room in couplings:
                    diagram.numerators[dots] += coupling, room, above, below
        return list(found.values())

    def _momenta_of(self, propagators: Factors) -> int:
        lines = (self._algebra.propagators.items[~place].line for place in set(propagators))
        return sum({1 << slot for line in lines for slot, x in enumerate(line) if x})

    def _numerator(
        self,
        factors: Factors,
        graded: Callable[..., tuple[int, Sequence[tuple[int, int]]]],
        at: int,
    ) -> _Numerator:
        items = self._algebra.factors.items
        products, others = list[int](), list[int]()
        for place in factors:
            (products if type(items[place]) is Dot else others).append(place)
        try:
            momenta, dots, weight, rest = self._contracted(tuple(products))
            other_loops, couplings = graded((*others, *rest), weight)
        except (InputError, TooLarge) as error:
            raise self._refuse(getattr(error, "cause", str(error)), at) from None
        return _Numerator(momenta, other_loops, dots, couplings)

    def _graded(
        self, number: int, order: int | None, factors: Factors, weight: int
    ) -> tuple[int, list[tuple[int, int]]]:
        found = (self._algebra.factors.items[place] for place in factors)
        integrals = tuple(sorted(each for each in found if isinstance(each, Integral)))
        value = self._algebra.coefficient(1, factors)
        room = 0 if order is None else order - weight
        parts = {0: value} if order is None else self._momenta.graded(value, room)
        return sum(each.loops for each in integrals), [
            (self.couplings.place(Coupling(number, integrals, part)), room - own)
            for own, part in parts.items()
        ]

    def _contract(self, factors: Factors) -> tuple[int, Dots, int, Factors]:
        """The loop momenta, the products that hold any, their weight, and the other factors."""
        momenta, table = self._momenta, self._algebra.factors
        pairs: list[list[Slot]] = [list(table.items[place]) for place in factors]  # type: ignore[arg-type]
        indices = Counter(x for pair in pairs for x in pair if x >= momenta.first_index)
        rest = ONE
        for index in (index for index, count in indices.items() if count > 1):
            if indices[index] > 2:
                raise InputError(
                    f"the index {momenta.names[index]} stands {indices[index]} times in a term, "
                    "so it is ambiguous what is contracted: give each pair a name of its own"
                )
            ends = [x for pair in pairs if index in pair for x in pair if x != index]
            pairs = [pair for pair in pairs if index not in pair] + [ends] * bool(ends)
            rest = rest if ends else rest * self._trace(momenta.names[index])
        dots = sorted(Dot(*sorted(pair)) for pair in pairs)
        while dots and dots[-1].first >= momenta.loops:
            rest *= momenta.product(*dots.pop())
        held = sum({1 << slot for dot in dots for slot in dot if slot < momenta.loops})
        weight = sum(momenta.weight(dot.second) for dot in dots)
        return held, tuple(dots), weight, () if rest is ONE else (table.place(rest),)


def _split(factors: Factors) -> tuple[Factors, Factors]:
    """The propagators, and the rest."""
    end = bisect_left(factors, 0)
    return factors[:end], factors[end:]
