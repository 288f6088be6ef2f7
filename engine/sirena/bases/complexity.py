"""The order in which a result lists its masters, across all its groups."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias

from sirena.model.integral import MAX_LOOPS, Integral
from sirena.model.ordering import Orderings
from sirena.model.problem import NO_INTEGRAL

Complexity: TypeAlias = Callable[[Integral], tuple[int, ...]]
"""A sort key: smaller is simpler."""


def complexity(orders: Orderings, pins: Sequence[Integral] = ()) -> Complexity:
    """Pins in their order, then fewer loops, then each group's own order. NO_INTEGRAL is last."""
    places = {pin: place for place, pin in enumerate(pins)}

    @cache
    def key(integral: Integral) -> tuple[int, ...]:
        if integral in places:
            return 0, places[integral]
        if integral == NO_INTEGRAL:
            return (MAX_LOOPS + 1,)
        return integral.loops, *orders[integral.group].key(integral)

    return key
