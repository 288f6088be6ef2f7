"""A propagator near the origin, as a sum over its images in τ.

With ρ² = τ² + r², λ = (d + 1)/2 − a and c_a = Γ(λ) / (4^a π^((d+1)/2) Γ(a)), for ρ < 1:

    ∂_τ^b G_a / c_a = (−1)^b b! ρ^(−2λ−b) C_b(τ/ρ) + 2 Σ_j ζ_f(2λ+j+b) (2λ+j)_b ρ^j C_j(τ/ρ)

The first term is the image at the origin. In the sum, j has the parity of b. C is Gegenbauer's
polynomial of index λ, ζ_0 = ζ for a boson, and ζ_1(s) = (2^(1−s) − 1) ζ(s) for a fermion.
The functions here take ε as a number or as a series.
"""

from functools import cache
from math import factorial
from typing import Any, TypeAlias

from flint import arb

from sirena.numerics.grid import Propagator

Value: TypeAlias = Any
"""A number or a series in ε."""


def residue_factor(power: int, epsilon: Value) -> Value:
    """ε c_a, which has no pole."""
    gamma = (1 - epsilon).gamma() * (epsilon if power == 1 else -1)
    for k in range(1, power - 1):
        gamma /= -k - epsilon
    return gamma * ((epsilon - 2) * arb.pi().log()).exp() / (4**power * factorial(power - 1))


def origin_factor(line: Propagator) -> int:
    return int((-1) ** line.numerator * factorial(line.numerator))


class OtherImages:
    """The coefficients of ρ^j C_j in the sum, at one ε."""

    def __init__(self, epsilon: Value) -> None:
        @cache
        def zeta(whole: int, fermionic: int) -> Value:
            s = whole - 2 * epsilon
            return zeta(whole, 0) * (((1 - s) * arb(2).log()).exp() - 1) if fermionic else s.zeta()

        self._zeta = zeta
        self._epsilon = epsilon

    def coefficients(self, line: Propagator, count: int) -> list[Value]:
        """For the first `count` values of j that have the parity of the numerator."""
        a, b, fermionic = line
        starts = range(4 - 2 * a + b % 2, 4 - 2 * a + 2 * count, 2)
        return [
            2 * self._zeta(start + b, fermionic) * (start - 2 * self._epsilon).rising(b)
            for start in starts
        ]
