"""Behaviour at d = 3 − 2ε. The core expands a function of d there, and the rest builds on that."""

from collections import defaultdict
from fractions import Fraction

from sirena._core import RationalFunction
from sirena.algebra.dimension import lists_in_d
from sirena.algebra.expression import Expression
from sirena.algebra.polynomial import Monomial, Polynomial
from sirena.algebra.vocabulary import TWO_TO_THE_D


def series_in_epsilon(value: RationalFunction, order: int) -> list[Fraction]:
    """The coefficients from the leading power of ε through ε^order."""
    count = order + 1 + value.pole_order()
    numbers, divisor = value.series(count)
    return [Fraction(number, divisor) for number in numbers + [0] * (count - len(numbers))]


def order_of_zero(value: Expression) -> int:
    return _order_of_zero(value.above) - _order_of_zero(value.below) if value else 0


def _order_of_zero(polynomial: Polynomial) -> int:
    """The leading power of ε in a polynomial. Atoms other than d and 2^d count as generic values.

    (2^d)^k is 8^k exp(−2kε log 2). As log 2 is transcendental, a power of ε is absent only if its
    coefficient vanishes at every power of log 2.
    """
    parts: list[tuple[Monomial, int, list[int]]] = []
    at_three: dict[Monomial, int] = defaultdict(int)
    for monomial, coefficients in lists_in_d(polynomial).items():
        k = next((int(n) for atom, n in monomial if atom == TWO_TO_THE_D and n % 1 == 0), 0)
        rest = tuple(pair for pair in monomial if pair != (TWO_TO_THE_D, k))
        parts.append((rest, k, coefficients))
        at_three[rest] += 8**k * sum(x * 3**n for n, x in enumerate(coefficients))
    if any(at_three.values()):  # Nearly always so, and whole numbers show it fastest.
        return 0
    terms = [(rest, k, RationalFunction(coefficients, [1])) for rest, k, coefficients in parts]
    order = min(-value.pole_order() for _, _, value in terms)
    while any(k for _, k, _ in terms):
        sums: dict[tuple[Monomial, int], Fraction] = defaultdict(Fraction)
        for rest, k, value in terms:
            for logs, number in enumerate(reversed(series_in_epsilon(value, order))):
                sums[rest, logs] += number * 8**k * k**logs
        if any(sums.values()):
            break
        order += 1
    return order
