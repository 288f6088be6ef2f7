"""How an integral's lines fall into factors, and its numerators in other loop momenta."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from sirena.model.family import Family, Momentum, determinant


class Split(NamedTuple):
    basis: tuple[int, ...]
    """Lines that can serve as the loop momenta."""
    momenta: tuple[Momentum, ...]
    """Every line of the family, as multiples of those."""
    parts: tuple[tuple[int, ...], ...]
    """The lines of each factor, its loop momenta first. Two factors share no loop momentum."""


@cache
def split(family: Family, present: tuple[int, ...]) -> Split | None:
    """None if no choice of the present lines has the determinant ±1."""
    for basis in combinations(present, family.loops):
        if abs(determinant([family.lines[line] for line in basis])) == 1:
            break
    else:
        return None
    momenta = _in_terms_of(family.lines, basis)
    parts = [{line} for line in basis]
    for line in set(present) - set(basis):
        carried = {x for x, multiple in zip(basis, momenta[line], strict=True) if multiple}
        joined = {line}.union(*(part for part in parts if part & carried))
        parts = [part for part in parts if not part & carried] + [joined]
    ordered = (tuple(sorted(part, key=lambda x: (x not in basis, x))) for part in parts)
    return Split(basis, momenta, tuple(ordered))


def _in_terms_of(lines: Sequence[Momentum], basis: Sequence[int]) -> tuple[Momentum, ...]:
    """Gauss-Jordan elimination, with a column for each line, turns the basis into unit vectors."""
    rest = [[Fraction(x) for x in row] for row in zip(*lines, strict=True)]
    rows: list[list[Fraction]] = []
    for column in basis:
        pivot = rest.pop(next(place for place, row in enumerate(rest) if row[column]))
        pivot = [x / pivot[column] for x in pivot]
        for row in (*rows, *rest):
            row[:] = [x - row[column] * y for x, y in zip(row, pivot, strict=True)]
        rows.append(pivot)
    return tuple(tuple(map(int, line)) for line in zip(*rows, strict=True))


def moved_numerators(
    beta: Sequence[int], lines: Iterable[int], basis: Sequence[int], momenta: Sequence[Momentum]
) -> Counter[tuple[int, ...]]:
    """Expands the temporal numerators on `lines` in those of `basis`: each beta, and its weight."""
    moved = set(lines)
    terms = Counter({tuple(0 if line in moved else b for line, b in enumerate(beta)): 1})
    for source in sorted(moved):
        for _ in range(beta[source]):
            before, terms = terms, Counter()
            for powers, weight in before.items():
                for line, multiple in zip(basis, momenta[source], strict=True):
                    if multiple:
                        raised = (*powers[:line], powers[line] + 1, *powers[line + 1 :])
                        terms[raised] += weight * multiple
    return terms
