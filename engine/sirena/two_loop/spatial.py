"""The spatial integrals under the Matsubara sums, in which each temporal component is a mass.

One loop gives a rational function of d times |N|^d and a power of N. Two loops, with momenta
K_1 + K_2 + K_3 = 0, give a sum of such terms for two of the lines. Each loop is in units of
Γ(1 - d/2) / (4π)^(d/2), and (x)_n is Γ(x + n) / Γ(x).
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, lcm, prod
from typing import TypeAlias

from sirena._core import RationalFunction

PairTerms: TypeAlias = Mapping[int, RationalFunction]
"""For each e, the factor of |N_1 N_2|^d N_1^(-e) N_2^(e - 2r), where r sums all three powers."""

_ONE = RationalFunction(1)


@lru_cache(maxsize=4096)
def _rising(constant: int, slope: int, count: int) -> RationalFunction:
    """(x)_count for x = (constant + slope·d) / 2."""
    if count < 0:
        return 1 / _rising(constant + 2 * count, slope, -count)
    factors = (RationalFunction([constant + 2 * i, slope], [1]) for i in range(count))
    return prod(factors, start=_ONE) / (1 << count)


@lru_cache(maxsize=4096)
def _rising_half(count: int) -> Fraction:
    """(1/2)_count."""
    if count < 0:
        return (-1 if count % 2 else 1) / _rising_half(-count)
    return Fraction(prod(range(1, 2 * count, 2)), 1 << count)


@lru_cache(maxsize=4096)
def tadpole(power: int) -> RationalFunction:
    """∫ 1 / (p² + N²)^power, without its |N|^(d - 2·power)."""
    return _rising(2, -1, power - 1) / factorial(power - 1)


@lru_cache(maxsize=1024)
def product_terms(a1: int, a2: int, a3: int) -> PairTerms:
    """Two denominators and a numerator, a3 ≤ 0, by expanding D_3 = D_1 + D_2 + 2 K_1·K_2."""
    terms: dict[int, RationalFunction] = {}
    for n in range(1 - a3):
        rest = -a3 - n
        for i in range(max(0, rest - a2 + 1), min(rest, a1 - 1) + 1):
            weight = comb(-a3, n) * comb(rest, i) << n
            term = _scalar_product(a1 - i, a2 - rest + i, n) * weight
            e = 2 * (a1 - i) - n
            terms[e] = terms[e] + term if e in terms else term
    return terms


def _scalar_product(a1: int, a2: int, n: int) -> RationalFunction:
    """∫∫ (N_1 N_2 + k_1·k_2)^n / (D_1^a1 D_2^a2).

    Over the angles, (k_1·k_2)^(2m) averages to (k_1² k_2²)^m (1/2)_m / (d/2)_m, and each (k²)^m
    multiplies a tadpole by (d/2)_m / (a - m - d/2)_m. The sum over m is in Horner's form.
    """
    total = _ONE
    for m in reversed(range(n // 2)):
        above = (n - 2 * m) * (n - 2 * m - 1)
        x, y = 2 * (a1 - m - 1), 2 * (a2 - m - 1)
        below = [2 * (m + 1) * c for c in (x * y, -x - y, 1)]
        total = total * RationalFunction([2 * m * above, above], below) + _ONE
    return total * (tadpole(a1) * tadpole(a2))


@lru_cache(maxsize=1024)
def sunset_terms(a1: int, a2: int, a3: int) -> PairTerms:
    """The part of the sunset, all powers positive, that belongs to its first two lines.

    Its masses are collinear, for which Davydychev and Schröder solved the integral. Once summed
    over the modes, the three pairs' parts add up to the whole sum-integral.
    """
    return {a1 + a2 + a3 - j: _collinear(a1, a2, a3, j) for j in range(1 - a1, a2)}


def _collinear(a1: int, a2: int, a3: int, j: int) -> RationalFunction:
    """(-1)^r times the paper's c_{a1,a2;j}."""
    r = a1 + a2 + a3
    n = (r + j + 1) // 2
    first, last = max(1 + j, 1), min(a1 + j, a2)
    weights = {
        k: Fraction(
            factorial(n - k - 1),
            prod(map(factorial, (k - 1, k - j - 1, a2 - k, a1 - k + j))) << 2 * (k - first),
        )
        / _rising_half(a3 - n + k)
        for k in range(first, last + 1)
    }
    common = lcm(*(weight.denominator for weight in weights.values()))
    # From one k to the next, the d-dependent part gains (d + x)(d + y) / 4. The weights hold the
    # 4, so that Horner's form needs only polynomials over the integers, and no gcd.
    total = RationalFunction(0)
    for k, weight in reversed(weights.items()):
        x, y = 2 * (k - n), 2 * (n - k - r) + 1
        total = total * RationalFunction([x * y, x + y, 1], [1]) + int(weight * common)
    scale = (1 if n % 2 else -1) / (
        2 * common * factorial(a3 - 1) * _rising_half(n - a2 - a3) * _rising_half(n - j - a1 - a3)
    )
    total *= _rising(2, -1, n - j - 1) * _rising(2 - 2 * n, 1, first - 1)
    total /= _rising(3 - 2 * r, 1, n - first)
    return total * RationalFunction([scale.numerator], [scale.denominator])
