"""How a polynomial vanishes at d = 3."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from math import comb, factorial

from sirena._core import RationalFunction
from sirena.algebra.dimension import lists_in_d
from sirena.algebra.polynomial import Monomial, Polynomial

_TWO_TO_THE_D = "2^d"


def order_of_zero(polynomial: Polynomial) -> int:
    """Of a polynomial other than zero. 2^d is expanded, and other atoms count as generic values.

    With d = 3 + x, a term d^n (2^d)^k is (3 + x)^n 8^k exp(k x log 2). As log 2 is transcendental,
    a power of x is absent only if its factor vanishes at every power of log 2.
    """
    terms: list[tuple[Monomial, int, list[int]]] = []
    for monomial, coefficients in lists_in_d(polynomial).items():
        k = next((int(n) for atom, n in monomial if atom == _TWO_TO_THE_D and n % 1 == 0), 0)
        rest = tuple(pair for pair in monomial if pair != (_TWO_TO_THE_D, k))
        terms.append((rest, k, coefficients))
    if not any(k for _, k, _ in terms):
        return min(-RationalFunction(each, [1]).pole_order() for _, _, each in terms)
    order = 0
    while True:
        series: dict[tuple[Monomial, int], Fraction] = defaultdict(Fraction)
        for rest, k, coefficients in terms:
            for logs in range(order + 1 if k else 1):
                m = order - logs
                taylor = sum(
                    value * comb(n, m) * 3 ** (n - m)
                    for n, value in enumerate(coefficients)
                    if n >= m
                )
                series[rest, logs] += Fraction(taylor * 8**k * k**logs, factorial(logs))
        if any(series.values()):
            return order
        order += 1
