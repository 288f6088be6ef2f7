"""Fits the lines of each diagram into a family, and refuses what is too large to expand."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from sirena.diagrams.gathering import Diagram
from sirena.diagrams.integrands import Algebra, Propagator
from sirena.diagrams.limits import MAX_EXPANDED_TERMS, MAX_ORDER, MAX_POWER
from sirena.graphs.expanded import MAX_RANK
from sirena.graphs.shifts import Shift, find_shift
from sirena.model.family import NONPLANAR, Family, Momentum, rank, standard_family
from sirena.model.integral import MAX_LOOPS
from sirena.reading.expression import Refusal
from sirena.reading.limits import MAX_MOMENTUM_MULTIPLE


class Routed(NamedTuple):
    diagram: Diagram
    family: Family
    signature: int
    """A bit for each fermionic loop momentum of the family."""
    rows: list[Momentum]
    """Each declared loop momentum in the family's. One that the diagram lacks is empty."""
    lines: list[tuple[Momentum, int, int]]
    """Each propagator's line in the family, its power and its number."""
    cost: int


class Router:
    """Each distinct set of lines is routed once."""

    def __init__(
        self, algebra: Algebra, refuse: Refusal, family: Family | None, tick: Callable[[int], None]
    ) -> None:
        self.family = family
        """The user's, or the non-planar one once a diagram has needed it."""
        self._momenta, self._propagators = algebra.momenta, algebra.propagators.items
        self._refuse, self._tick = refuse, tick
        self._fit, self._rank = cache(find_shift), cache(rank)
        self._own_line = cache(self._line_in)
        self._in_family, self._signature = cache(Shift.momentum), cache(Shift.signature)
        self._series_size = cache(_series_size)

    def _line_in(self, propagator: int, slots: tuple[int, ...]) -> Momentum:
        return tuple(self._propagators[~propagator].line[slot] for slot in slots)

    def _lines(self, diagram: Diagram) -> tuple[tuple[int, ...], tuple[Momentum, ...]]:
        """Its loop momenta, and its distinct lines in these."""
        slots = _slots(diagram.momenta)
        return slots, tuple(sorted({self._own_line(x, slots) for x in diagram.propagators}))

    def with_a_scale(self, diagrams: Sequence[Diagram]) -> list[Diagram]:
        """If the lines do not span the loop momenta, an integration has no scale, and gives 0."""
        kept = []
        for diagram in diagrams:
            slots, lines = self._lines(diagram)
            if diagram.loops > MAX_LOOPS:
                cause = f"this term has {diagram.loops} loops: the limit is {MAX_LOOPS}"
                raise self._refuse(cause, diagram.at)
            if diagram.numerators and len(lines) >= len(slots) == self._rank(lines):
                kept.append(diagram)
        return kept

    def choose_family(self, diagrams: Sequence[Diagram]) -> None:
        if self.family is None:
            four_loops = (self._lines(x)[1] for x in diagrams if x.momenta.bit_count() == 4)
            if any(self._shift(lines, standard_family(4)) is None for lines in four_loops):
                self.family = NONPLANAR

    def _shift(self, lines: tuple[Momentum, ...], family: Family) -> Shift | None:
        is_small = all(abs(x) <= MAX_MOMENTUM_MULTIPLE for line in lines for x in line)
        return self._fit(lines, family) if is_small else None

    def routed(self, diagram: Diagram) -> Routed:
        self._tick(diagram.at)
        slots, lines = self._lines(diagram)
        own = self.family
        family = own if own and own.loops == len(slots) else standard_family(len(slots))
        if (shift := self._shift(lines, family)) is None:
            raise self._refuse(self._no_fit(slots, lines, family), diagram.at)
        sigma = self._signature(shift, tuple(diagram.sigma[slot] for slot in slots))
        rows: list[Momentum] = [()] * self._momenta.loops
        for slot, row in zip(slots, shift.rows, strict=True):
            rows[slot] = row
        placed = [
            (self._in_family(shift, self._own_line(place, slots)), power, ~place)
            for place, power in Counter(diagram.propagators).items()
        ]
        signature = sum(x << i for i, x in enumerate(sigma))
        return Routed(diagram, family, signature, rows, placed, self._cost(diagram))

    def _no_fit(self, slots: Sequence[int], lines: Sequence[Momentum], family: Family) -> str:
        def spelt(line: Momentum) -> str:
            terms = zip(line, (self._momenta.names[slot] for slot in slots), strict=True)
            words = (
                f"{x:+}*{name}".replace("+1*", "+").replace("-1*", "-") for x, name in terms if x
            )
            return "".join(words).removeprefix("+")

        advice = "check that momentum is conserved at each vertex"
        if family.loops == MAX_LOOPS or family not in (NONPLANAR, standard_family(family.loops)):
            advice += ", or give a family that has these lines"
        return (
            "this term fits no family: no shift of determinant ±1 takes its lines "
            f"{', '.join(map(spelt, lines))} into the {family.loops}-loop family; {advice}"
        )

    def _cost(self, diagram: Diagram) -> int:
        """Roughly the terms that its expansion handles. Raises if it is beyond a limit."""
        propagators = [self._propagators[~place] for place in set(diagram.propagators)]
        numerators, bath = diagram.numerators, self._momenta.bath
        rooms = {dots: max(terms[1::4]) for dots, terms in numerators.items()}
        soft = [term for each in propagators for term in each.soft]
        if not soft:
            for terms in numerators.values() if any(rooms.values()) else ():
                terms[1::4] = [0] * (len(terms) // 4)
            rooms = dict.fromkeys(rooms, 0)
        order = max(rooms.values())
        steps = [term.weight for term in soft if term.dots and term.dots[0].second > bath]
        step = min(steps, default=MAX_ORDER + 1)
        longest = max(map(len, rooms))
        highest = longest + order
        if highest > MAX_RANK:
            highest = max(sum(x.second > bath for x in y) + z // step for y, z in rooms.items())
        limits = {
            "the order of its propagators' expansion": (order, MAX_ORDER),
            "its rank": (highest, MAX_RANK),
            "its number of propagators": (len(diagram.propagators), MAX_POWER),
            "its number of scalar products": (longest, MAX_POWER),
        }
        size = self._series_size(_soft_weights(propagators), min(order, MAX_ORDER)) if soft else 1
        limits["the estimated size of its series"] = size, MAX_EXPANDED_TERMS
        for what, (value, limit) in limits.items():
            if value > limit:
                cause = f"this term is too large: {what} is {value:,}, and the limit is {limit:,}"
                raise self._refuse(cause, diagram.at)
        return (
            size
            + sum(
                len(terms) * (1 + (size if rooms[x] else 0) // 8) for x, terms in numerators.items()
            )
            // 4
        )


@cache
def _slots(momenta: int) -> tuple[int, ...]:
    return tuple(slot for slot in range(momenta.bit_length()) if momenta >> slot & 1)


def _soft_weights(propagators: Sequence[Propagator]) -> tuple[int, ...]:
    """Those of the terms of each Δ. A sum of loop momenta counts as one."""
    kinds = (
        {(x.weight, x.symbol, x.dots and x.dots[0].second) for x in each.soft}
        for each in propagators
    )
    return tuple(sorted(kind[0] for each in kinds for kind in each))


def _series_size(weights: tuple[int, ...], order: int) -> int:
    """How many monomials there are through this order, in variables of these weights."""
    counts = [1] + [0] * order
    for weight in weights:
        for total in range(weight, order + 1):
            counts[total] += counts[total - weight]
    return sum(counts)
