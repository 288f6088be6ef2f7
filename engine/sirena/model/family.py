"""The lines that an integral's indices refer to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from math import prod

from sirena.model.integral import Integral

Momentum = tuple[int, ...]
"""A line's momentum, as integer multiples of the loop momenta."""


def hermite_form(rows: Sequence[Sequence[int]]) -> tuple[Momentum, ...]:
    """The lower triangular form that is unique under changes of the columns with determinant ±1.

    The matrices are tiny, and importing python-flint for them would take longer than many runs.
    """
    rest = [list(column) for column in zip(*rows, strict=True)]
    done: list[list[int]] = []

    def reduce(columns: list[list[int]], pivot: list[int], row: int) -> None:
        for column in columns:
            if column is not pivot and (multiple := column[row] // pivot[row]):
                column[:] = [x - multiple * y for x, y in zip(column, pivot, strict=True)]

    for row in range(len(rows)):
        # Euclid's algorithm leaves one column with an entry in this row.
        while len(left := [column for column in rest if column[row]]) > 1:
            reduce(left, min(left, key=lambda column: abs(column[row])), row)
        for column in left:
            rest.remove(column)
            done.append(column if column[row] > 0 else [-x for x in column])
            reduce(done, done[-1], row)
    return tuple(zip(*done, *rest, strict=True))


def rank(rows: Sequence[Sequence[int]]) -> int:
    return sum(map(any, zip(*hermite_form(rows), strict=True)))


def determinant(rows: Sequence[Sequence[int]]) -> int:
    """Without its sign. With fewer rows than columns, it is the gcd of the largest minors."""
    return prod(row[i] for i, row in enumerate(hermite_form(rows)))


@cache
def _for_sector(
    measure: Callable[[list[Momentum]], int], lines: tuple[Momentum, ...], sector: frozenset[int]
) -> int:
    return measure([lines[line] for line in sector])


@dataclass(frozen=True)
class Family:
    """L(L+1)/2 lines whose squares span all scalar products. P_1 … P_L are among them."""

    lines: tuple[Momentum, ...]

    @property
    def loops(self) -> int:
        return len(self.lines[0]) if self.lines else 0

    @cached_property
    def places(self) -> dict[Momentum, tuple[int, int]]:
        """For each line and its opposite: its position, and 1 or −1 for its direction."""
        return {
            tuple(direction * x for x in line): (place, direction)
            for place, line in enumerate(self.lines)
            for direction in (1, -1)
        }

    def determinant_of(self, sector: Iterable[int]) -> int:
        return _for_sector(determinant, self.lines, frozenset(sector))

    def is_zero(self, integral: Integral) -> bool:
        """Whether it is odd in the temporal components, or scaleless."""
        if sum(integral.beta) % 2:
            return True
        return _for_sector(rank, self.lines, frozenset(integral.sector)) < self.loops

    def is_product(self, integral: Integral) -> bool:
        """A product of one-loop integrals, one for each denominator.

        With a determinant other than ±1 the Matsubara sums stay coupled. A numerator on another
        line couples the factors too.
        """
        sector = integral.sector
        if len(sector) != self.loops or min(integral.alpha, default=0) < 0:
            return False
        if any(power and line not in sector for line, power in enumerate(integral.beta)):
            return False
        return self.determinant_of(sector) == 1

    def factors(self, product: Integral) -> list[Integral]:
        """The one-loop integrals of which a product consists."""
        alpha, beta, sigma = product.alpha, product.padded_beta, product.sigma
        return [
            Integral((alpha[line],), (beta[line],), (int(self.is_fermionic(line, sigma)),))
            for line in product.sector
        ]

    def is_fermionic(self, line: int, sigma: Sequence[int]) -> bool:
        return sum(x * s for x, s in zip(self.lines[line], sigma, strict=True)) % 2 == 1


@cache
def standard_family(loops: int) -> Family:
    """P_1 … P_L, then P_i − P_j for i < j."""
    momenta = range(loops)
    singles = [tuple(int(k == i) for k in momenta) for i in momenta]
    pairs = [tuple((k == i) - (k == j) for k in momenta) for i, j in combinations(momenta, 2)]
    return Family((*singles, *pairs))


NONPLANAR = Family(
    (
        (1, 0, 0, 0),
        (0, 1, 0, 0),
        (0, 0, 1, 0),
        (0, 0, 0, 1),
        (1, 0, 0, -1),
        (0, 1, 0, -1),
        (0, 0, 1, -1),
        (1, -1, 0, 0),
        (1, 0, -1, 0),
        (1, -1, -1, 0),
    )
)
NAMED_FAMILIES = {"nonplanar": NONPLANAR}
