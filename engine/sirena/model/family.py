"""The lines that an integral's indices refer to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from sirena.model.integral import Integral

Momentum = tuple[int, ...]
"""A line's momentum, as integer multiples of the loop momenta."""


def _echelon(rows: Sequence[Sequence[int]]) -> tuple[int, int]:
    """The rank, and the last pivot of Bareiss's elimination: ± the determinant, if there is one.

    The matrices are tiny, and importing python-flint for them would take longer than many runs.
    """
    rest, rank, previous = [list(row) for row in rows], 0, 1
    for column in range(len(rest[0]) if rest else 0):
        pivot = next((row for row in rest if row[column]), None)
        if pivot is None:
            continue
        rest = [
            [
                (pivot[column] * x - row[column] * y) // previous
                for x, y in zip(row, pivot, strict=True)
            ]
            for row in rest
            if row is not pivot
        ]
        rank, previous = rank + 1, pivot[column]
    return rank, previous


def rank(rows: Sequence[Sequence[int]]) -> int:
    return _echelon(rows)[0]


def determinant(rows: Sequence[Sequence[int]]) -> int:
    """The determinant of a square matrix, up to its sign."""
    found_rank, pivot = _echelon(rows)
    return pivot if found_rank == len(rows) else 0


@cache
def _sector_echelon(lines: tuple[Momentum, ...], sector: tuple[int, ...]) -> tuple[int, int]:
    return _echelon([lines[line] for line in sector])


@dataclass(frozen=True)
class Family:
    """L(L+1)/2 lines whose squares span all scalar products. P_1 … P_L are among them."""

    lines: tuple[Momentum, ...]

    @property
    def loops(self) -> int:
        return len(self.lines[0]) if self.lines else 0

    def is_zero(self, integral: Integral) -> bool:
        """Whether it is odd in the temporal components, or scaleless."""
        if sum(integral.beta) % 2:
            return True
        return _sector_echelon(self.lines, integral.sector)[0] < self.loops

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
        found_rank, determinant = _sector_echelon(self.lines, sector)
        return found_rank == self.loops and abs(determinant) == 1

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
