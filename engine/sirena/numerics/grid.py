"""Where space is split, and how finely each region is sampled.

At T = 1 a banana is the integral of a product of propagators over |τ| < 1/2 and all of space. It
is split in three: a small ball around the origin, the rest of the cylinder r < split, and the
outside. The counts here are estimates. Only the agreement of two grids confirms a digit.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from math import log
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import arb, arb_series, fmpq_mat


class Propagator(NamedTuple):
    """The propagator N^numerator / (P²)^power."""

    power: int
    numerator: int
    fermionic: int


Banana: TypeAlias = tuple[Propagator, ...]
"""Lines that join the same two vertices, sorted. Their momenta add up to zero."""


class Grid(NamedTuple):
    digits: int
    split: float
    """The cylinder's radius: a binary fraction, so that it is exact."""
    ball_bits: int
    """The ball's radius is 2^(-ball_bits)."""

    @property
    def decay(self) -> float:
        """Terms below e^(-decay) are dropped."""
        return self.digits * log(10)


def two_grids(digits: int, divergence: int) -> tuple[Grid, Grid]:
    """They share no node, no radius and no truncation. The second is the finer."""
    # A smaller ball is cheaper, but cancels more digits where the integrand is steep.
    ball_bits = 7 if divergence <= 4 else 6 if divergence <= 8 else 5
    return Grid(digits, 0.25, ball_bits), Grid(digits + 2, 0.265625, ball_bits - 1)


def pole_bound(banana: Banana) -> int:
    """The origin gives one pole, and one more for each line with a logarithm there."""
    return min(len(banana) - 1, 1 + sum(line.power > 1 for line in banana))


def divergence(banana: Banana) -> int:
    """The degree of its divergence at the origin, or 0."""
    return max(sum(max(4 - 2 * a + b, 0) for a, b, _ in banana) - 4, 0)


def gauss_legendre(count: int) -> list[tuple[arb, arb]]:
    """Nodes and weights on [-1, 1], from the largest node down."""
    return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


def epsilon() -> arb_series:
    return arb_series([0, 1])


def tiny_epsilon(number: int, count: int, bits: int) -> tuple[arb, list[arb]]:
    """One of an even count of values of ε, which are odd multiples of 2^(-bits), and its share in
    each coefficient of the polynomial through them all."""
    spacing = arb(2) ** -bits
    inverse = _inverse_vandermonde(count)
    shares = [arb(inverse[k, number]) / spacing**k for k in range(count)]
    return (2 * number + 1 - count) * spacing, shares


@cache
def _inverse_vandermonde(count: int) -> fmpq_mat:
    return fmpq_mat([[x**k for k in range(count)] for x in range(1 - count, count, 2)]).inv()


def sphere_area() -> arb_series:
    """Of the unit sphere in d dimensions."""
    half = 1.5 - epsilon()
    return 2 * (half * arb.pi().log()).exp() * half.rgamma()


def weighted_sums(
    bananas: Sequence[Banana],
    weights: Sequence[arb_series],
    propagators: Mapping[Propagator, Sequence[arb_series]],
) -> Iterator[arb_series]:
    """Each banana's product of propagators, summed over some points.

    Many bananas have half of their lines in common, so the product of each half is kept.
    """

    def products(
        first: Callable[[Propagator], Sequence[arb_series]],
    ) -> Callable[[Banana], Sequence[arb_series]]:
        @cache
        def product(lines: Banana) -> Sequence[arb_series]:
            if len(lines) == 1:
                return first(lines[0])
            return list(map(mul, product(lines[:-1]), propagators[lines[-1]]))

        return product

    left = products(lambda line: list(map(mul, weights, propagators[line])))
    right = products(propagators.__getitem__)
    for banana in bananas:
        half = len(banana) // 2
        yield sum(map(mul, left(banana[:half]), right(banana[half:])), arb_series([]))
