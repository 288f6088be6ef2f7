"""The spatial integrals under the Matsubara sums, in which each temporal component is a mass.

One loop gives a rational function of d times |N|^d and a power of N. Two loops, with momenta
K_1 + K_2 + K_3 = 0, give a sum of such terms for two of the lines. Each loop is in units of
Γ(1 - d/2) / (4π)^(d/2), and (x)_n is Γ(x + n) / Γ(x).
"""

from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, lcm, prod

from sirena._core import RationalFunction

_ONE = RationalFunction(1)


@lru_cache(maxsize=4096)
def _rising(constant: int, slope: int, count: int) -> RationalFunction:
    """(x)_count for x = (constant + slope·d) / 2."""
    if count < 0:
        return 1 / _rising(constant + 2 * count, slope, -count)
    if count < 2:
        return RationalFunction([constant, slope], [2]) if count else _ONE
    # The longest power of two comes first, so that products with one start share their parts.
    head = 1 << (count - 1).bit_length() - 1
    return _rising(constant, slope, head) * _rising(constant + 2 * head, slope, count - head)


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


def pair_exponents(a1: int, a2: int, a3: int) -> range:
    """The values of e for which `pair_term` can be other than zero. a1 and a2 are positive."""
    if a3 > 0:
        return range(a1 + a3 + 1, 2 * a1 + a2 + a3)
    return range(2 * max(1, a1 + a3) + a3, 2 * a1 + 1)


@lru_cache(maxsize=16384)
def pair_term(a1: int, a2: int, a3: int, e: int) -> RationalFunction:
    """The factor of |N_1 N_2|^d N_1^(-e) N_2^(e - 2r), where r = a1 + a2 + a3.

    It is still to be divided by `common_denominator`, so that terms add without a gcd. For a
    sunset, the terms of all three pairs of lines add up to the whole once the modes are summed.
    """
    return _collinear(a1, a2, a3, a1 + a2 + a3 - e) if a3 > 0 else _expanded(a1, a2, -a3, e)


def common_denominator(*powers: int) -> RationalFunction:
    return _rising(3 - 2 * sum(powers), 1, sum(powers) // 2) if min(powers) > 0 else _ONE


def _expanded(a1: int, a2: int, power: int, e: int) -> RationalFunction:
    """The terms D_1^i D_2^j (2 K_1·K_2)^n of the numerator D_3^power with 2(a1 - i) - n = e."""
    total = RationalFunction(0)
    for i in range(a1):
        n = 2 * (a1 - i) - e
        j = power - n - i
        if n >= 0 and 0 <= j < a2:
            total += _scalar_product(a1 - i, a2 - j, n) * (comb(power, n) * comb(i + j, i) << n)
    return total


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


def _collinear(a1: int, a2: int, a3: int, j: int) -> RationalFunction:
    """The paper's c_{a1,a2;j}, from the sunset with collinear masses, times (-1)^r."""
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
    total *= _rising(3 - 2 * (r - n + first), 1, r // 2 - n + first)
    return total * RationalFunction([scale.numerator], [scale.denominator])
