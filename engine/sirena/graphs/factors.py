"""How an integral's lines fall into factors, and its numerators in other loop momenta."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from sirena.graphs.integrand import Integrand
from sirena.graphs.shifts import Shift
from sirena.model.family import Family, Momentum
from sirena.model.integral import Integral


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
    to_basis = Shift(tuple(family.lines[line] for line in basis)).inverse()
    momenta = tuple(map(to_basis.momentum, family.lines))
    parts = [{line} for line in basis]
    for line in set(present) - set(basis):
        carried = {x for x, multiple in zip(basis, momenta[line], strict=True) if multiple}
        joined = {line}.union(*(part for part in parts if part & carried))
        parts = [part for part in parts if not part & carried] + [joined]
    ordered = (tuple(sorted(part, key=lambda x: (x not in basis, x))) for part in parts)
    return Split(basis, momenta, tuple(ordered))


def factors_of(integral: Integral, family: Family) -> Counter[tuple[Integrand, ...]] | None:
    """The integral as a sum of products, with their weights, or None if `split` gives none.

    Temporal numerators on absent lines are expanded. A line with a negative power is present.
    """
    alpha = integral.alpha
    found = split(family, tuple(line for line, power in enumerate(alpha) if power))
    if found is None:
        return None
    basis, momenta, parts = found

    def factor(part: tuple[int, ...], beta: tuple[int, ...]) -> Integrand:
        own = [place for place, line in enumerate(basis) if line in part]
        return Integrand(
            lines=tuple(tuple(momenta[line][place] for place in own) for line in part),
            alpha=tuple(alpha[line] for line in part),
            beta=tuple(beta[line] for line in part),
            sigma=tuple(int(family.is_fermionic(basis[place], integral.sigma)) for place in own),
        )

    products: Counter[tuple[Integrand, ...]] = Counter()
    absent = (line for line, power in enumerate(alpha) if not power)
    for beta, weight in moved_numerators(integral.padded_beta, absent, basis, momenta).items():
        # A factor that is odd in its frequencies vanishes.
        if not any(sum(beta[line] for line in part) % 2 for part in parts):
            products[tuple(factor(part, beta) for part in parts)] += weight
    return products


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
