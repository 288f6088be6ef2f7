"""How an integral's lines fall into factors, and its numerators in other loop momenta."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from sirena.model.family import Family, Momentum, hermite_form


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
        if family.determinant_of(basis) == 1:
            break
    else:
        return None
    # The Hermite form turns its first rows into unit vectors.
    momenta = hermite_form([*(family.lines[line] for line in basis), *family.lines])[family.loops :]
    parts = [{line} for line in basis]
    for line in set(present) - set(basis):
        carried = {x for x, multiple in zip(basis, momenta[line], strict=True) if multiple}
        joined = {line}.union(*(part for part in parts if part & carried))
        parts = [part for part in parts if not part & carried] + [joined]
    ordered = (tuple(sorted(part, key=lambda x: (x not in basis, x))) for part in parts)
    return Split(basis, momenta, tuple(ordered))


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
