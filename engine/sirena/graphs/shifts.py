"""The change of loop momenta that fits a set of lines into a family.

Momentum is conserved at each vertex, so all but one of its lines fix the last. The search places
the lines vertex by vertex, and turns back as soon as a line that is fixed is not in the family.
It needs only these sums, so it also serves lines and families that are no graph.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from operator import mul
from typing import NamedTuple

from sirena.model.family import Family, Momentum, determinant, hermite_form, standard_family

_Places = frozenset[int]


class Shift(NamedTuple):
    """It has the determinant ±1, so it maps the Matsubara modes one to one."""

    rows: tuple[Momentum, ...]
    """Each old loop momentum, as multiples of the new ones."""

    def momentum(self, line: Momentum) -> Momentum:
        return tuple([sum(map(mul, line, column)) for column in zip(*self.rows, strict=True)])

    def signature(self, sigma: Sequence[int]) -> tuple[int, ...]:
        """Which of the new loop momenta are fermionic."""
        return tuple(sum(map(mul, row, sigma)) % 2 for row in self.inverse().rows)

    def inverse(self) -> "Shift":
        return _own_routing(self.rows, len(self.rows))[1]

    def fits(self, lines: Iterable[Momentum], family: Family) -> bool:
        return all(self.momentum(line) in family.places for line in lines)


@lru_cache(maxsize=1 << 12)
def _own_routing(lines: tuple[Momentum, ...], loops: int) -> tuple[tuple[Momentum, ...], Shift]:
    """The lines in a routing that depends on their order alone, and the shift that leads to it.

    Where it can be done, the first independent lines become the loop momenta.
    """
    form = hermite_form([*lines, *standard_family(loops).lines[:loops]])
    return form[: len(lines)], Shift(form[len(lines) :])


def find_shift(lines: Iterable[Momentum], family: Family) -> Shift | None:
    """A shift after which each line is ± one of the family's, or None if there is no such shift.

    The lines may repeat, and need not hold every loop momentum. Lines that fit are not moved.
    """
    distinct = {max(line, tuple(-x for x in line)) for line in lines}
    if distinct <= family.places.keys():
        return Shift(standard_family(family.loops).lines[: family.loops])
    if len(distinct) > len(family.lines) or not all(map(any, distinct)):
        return None
    routed, first = _own_routing(_vertex_by_vertex(sorted(distinct)), family.loops)
    second = _search(_steps(routed), family)
    return second and Shift(tuple(map(second.momentum, first.rows)))


def _vertex_by_vertex(lines: Sequence[Momentum]) -> tuple[Momentum, ...]:
    """An order that closes vertices early. It only affects speed, so sums modulo 2 will do."""
    left = {line: sum(x % 2 << i for i, x in enumerate(line)) for line in lines}
    order = []
    while any(left.values()):
        # Up to the lines in `order`, equal lines fix each other, and three that sum to 0 nearly do.
        counts = Counter(filter(None, left.values()))
        best = max(counts, key=lambda x: (counts[x], sum([x ^ y in counts for y in counts])))
        order += [line for line, rest in left.items() if rest == best]
        left = {line: min(rest, rest ^ best) for line, rest in left.items() if rest != best}
    return (*order, *left)


class _Step(NamedTuple):
    free: Momentum
    """The line that brings in the next loop momentum."""
    fixed: frozenset[Momentum]
    """The lines that then follow from the free ones."""


def _steps(routed: Sequence[Momentum]) -> tuple[_Step, ...]:
    """The routings of one graph lead to few of these, so they are the key of the search's cache."""
    by_last_momentum: dict[int, list[Momentum]] = {}
    for line in routed:
        last = max(i for i, x in enumerate(line) if x)
        turned = line if line[last] > 0 else tuple(-x for x in line)
        by_last_momentum.setdefault(last, []).append(turned)
    return tuple(_Step(free, frozenset(fixed)) for free, *fixed in by_last_momentum.values())


@lru_cache(maxsize=1 << 14)
def _search(steps: tuple[_Step, ...], family: Family) -> Shift | None:
    for images in _placings(steps, family):
        routed, shift = _own_routing(tuple(images), family.loops)
        if routed == tuple(step.free for step in steps):
            found = shift.inverse()
            if all(found.fits(step.fixed, family) for step in steps):
                return found
    return None


def _placings(steps: Sequence[_Step], family: Family) -> Iterator[list[Momentum]]:
    """The images that the free lines can have. A few wrong ones pass, and `_search` drops them."""
    # A momentum is packed into one integer, because these add much faster than tuples.
    packed = {sum(x << 6 * i for i, x in enumerate(line)): line for line in family.places}
    choices = [(code, *family.places[line]) for code, line in packed.items()]
    can_take = _sector_test(steps, family)

    def extend(momenta: list[int], codes: list[int], used: _Places) -> Iterator[list[Momentum]]:
        k = len(momenta)
        if k == len(steps):
            yield [packed[code] for code in codes]
            return
        free, fixed = steps[k]
        known = sum(map(mul, free, momenta))
        sums = [(sum(map(mul, line, momenta)), line[k]) for line in fixed]
        for code, place, direction in choices:
            # Turning all lines round would give nothing new.
            if place in used or (k == 0 and direction < 0):
                continue
            new, remainder = divmod(code - known, free[k])
            fits = not remainder and all(x + multiple * new in packed for x, multiple in sums)
            if fits and can_take(used | {place}):
                yield from extend([*momenta, new], [*codes, code], used | {place})

    return extend([], [], frozenset())


def _sector_test(steps: Sequence[_Step], family: Family) -> Callable[[_Places], bool]:
    """Tells if these lines of the family could take the first free lines, in any order.

    No shift changes a determinant. That cuts the search short where vertices have many lines.
    """
    free = [step.free for step in steps]
    determinants = [determinant(free[:k]) for k in range(len(free) + 1)]
    exchanges = {
        tuple(sorted(determinant([*free[:k], *free[k + 1 :], line]) for k in range(len(free))))
        for step in steps
        for line in step.fixed
    }

    @cache
    def can_take(sector: _Places) -> bool:
        if family.determinant_of(sector) != determinants[len(sector)]:
            return False
        if len(sector) == len(steps):
            return exchanges <= _exchanges(family, sector)
        return any(can_take(sector | {x}) for x in range(len(family.lines)) if x not in sector)

    return can_take


@lru_cache(maxsize=1 << 14)
def _exchanges(family: Family, basis: _Places) -> set[tuple[int, ...]]:
    """For each other line, the determinants that it gives in place of one line of the basis."""
    return {
        tuple(sorted(family.determinant_of(basis ^ {old, new}) for old in basis))
        for new in range(len(family.lines))
        if new not in basis
    }
