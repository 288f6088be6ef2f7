"""The order in which a result lists its masters, across all its groups."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from sirena.model.integral import Group, Integral
from sirena.model.ordering import Ordering

Orderings: TypeAlias = Mapping[Group, Ordering]
Complexity: TypeAlias = Callable[[Integral], tuple[int, ...]]
"""A sort key: smaller is simpler."""


def complexity(orders: Orderings, pins: Sequence[Integral] = ()) -> Complexity:
    """Pins first, in their order, then fewer loops, then each group's own order."""
    places = {pin: place for place, pin in enumerate(pins)}

    @cache
    def key(integral: Integral) -> tuple[int, ...]:
        if integral in places:
            return 0, places[integral]
        return integral.loops, *orders[integral.group].key(integral)

    return key
