"""A massless vacuum sum-integral, by its indices."""

from functools import cache
from typing import NamedTuple

MAX_LOOPS = 5
MAX_INDEX = 100


class Group(NamedTuple):
    """No relation mixes two loop orders or two mass dimensions."""

    loops: int
    dimension: int


_group = cache(Group)


class Integral(NamedTuple):
    """Line j contributes N_j^beta_j / (P_j²)^alpha_j, and sigma_i is 1 where P_i is fermionic.

    It equals, and hashes as, the plain tuple of three tuples. `beta` stays as the user wrote it:
    it may be shorter than `alpha`, and the missing entries are zero.
    """

    alpha: tuple[int, ...]
    beta: tuple[int, ...]
    sigma: tuple[int, ...]

    @property
    def loops(self) -> int:
        return len(self.sigma)

    @property
    def level(self) -> int:
        return (sum(self.alpha) + sum(map(abs, self.alpha))) // 2

    @property
    def dimension(self) -> int:
        return 4 * len(self.sigma) + sum(self.beta) - 2 * sum(self.alpha)

    @property
    def group(self) -> Group:
        return _group(len(self.sigma), self.dimension)

    @property
    def sector(self) -> tuple[int, ...]:
        """The positions of the denominators."""
        return tuple([line for line, power in enumerate(self.alpha) if power > 0])

    @property
    def padded_beta(self) -> tuple[int, ...]:
        return self.beta + (0,) * (len(self.alpha) - len(self.beta))


def padded(integral: Integral) -> Integral:
    """The same integral with a beta for each line."""
    return Integral(integral.alpha, integral.padded_beta, integral.sigma)
