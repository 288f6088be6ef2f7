"""How many terms a series will have, estimated from its first orders before it is made."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from itertools import accumulate
from math import exp, log, sqrt
from typing import NamedTuple

from sirena.algebra.coefficient import UNIT, Expression
from sirena.algebra.limits import TooLarge
from sirena.values.laurent import laurent, leading_power

MAX_SERIES_TERMS = 500_000
_LOWEST_ORDER = -20
"""That `expand` can have."""
_FEW_ORDERS = 6
"""So short a series is made at once, as its estimate would cost as much."""
_TERMS_IN_A_SAMPLE = 100
_LONGEST_SAMPLE = 9


class Product(NamedTuple):
    """weight × master / ε^pole. A factor that adds no kinds of terms is 1."""

    pole: int
    weight: Expression
    master: Expression = UNIT


def checked_size(products: Mapping[Product, int], order: int) -> int:
    """The terms through ε^order of so many of each. Raises TooLarge if one has too many."""
    sizes = Counter({each: _size(each, order) for each in products})
    large = [each for each, size in sizes.most_common() if size > MAX_SERIES_TERMS]
    if not large:
        return sum(count * sizes[each] for each, count in products.items())
    # The advice leaves room, since a series at the limit takes minutes.
    lower, modest = range(order - 1, _LOWEST_ORDER - 1, -1), MAX_SERIES_TERMS // 5
    fit = next((n for n in lower if all(_size(x, n) <= modest for x in sizes)), None)
    pole = large[0].pole - leading_power(large[0].weight)
    cause = f", because a coefficient has a pole of order {pole} at d = 3" * (pole > _FEW_ORDERS)
    advice = "Leave out expand and digits" if fit is None else f"Try expand = {fit}"
    raise TooLarge(
        f"a series through ε^{order} would have about 10^{len(str(3 * sizes[large[0]])) - 1} terms"
        f"{cause}: the limit is {MAX_SERIES_TERMS:,}. {advice}."
    )


def _size(product: Product, order: int) -> int:
    """An order holds the terms of the one before it, so only a weight's new terms multiply."""
    pole, weight, master = product
    length = order + 1 + pole - leading_power(weight) - leading_power(master)
    if length <= _FEW_ORDERS:
        return 0
    most = [0, *accumulate(_terms_by_order(weight, length), max)]
    so_far = [*accumulate(_terms_by_order(master, length))]
    return sum((most[k + 1] - most[k]) * so_far[-1 - k] for k in range(length))


@lru_cache(maxsize=1 << 12)
def _terms_by_order(value: Expression, length: int) -> list[int]:
    """Products of constants multiply as partitions do, so the k-th order has about exp(b√k)."""
    last = 2
    while (
        last < min(length // 2, _LONGEST_SAMPLE) and _sample(value, last)[-1] < _TERMS_IN_A_SAMPLE
    ):
        last += last // 2
    known = _sample(value, last)
    rate = log(known[last] / known[last // 2]) / (sqrt(last) - sqrt(last // 2))
    growth = (exp(min(rate * (sqrt(k) - sqrt(last)), 200)) for k in range(last + 1, length))
    return [*known, *(round(known[last] * factor) for factor in growth)][:length]


@lru_cache(maxsize=1 << 12)
def _sample(value: Expression, last: int) -> list[int]:
    lowest = leading_power(value)
    series = laurent(value, lowest + last)
    return [*accumulate((series[lowest + k].term_count or 1 for k in range(last + 1)), max)]
