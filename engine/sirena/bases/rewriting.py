"""Applying a change of basis to whole results, touching only what it changes."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Set
from typing import TypeVar

from sirena.bases.complexity import Complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import Sums, Table, arranged, substitute
from sirena.model.integral import Integral

_T = TypeVar("_T")
_TURN_SECONDS = 0.02


async def interruptible(items: Iterable[_T]) -> AsyncIterator[_T]:
    """The same items, with pauses in which the app can paint and the loop can be cancelled."""
    turn = time.monotonic()
    for item in items:
        if time.monotonic() - turn > _TURN_SECONDS:
            await asyncio.sleep(0)
            turn = time.monotonic()
        yield item


async def rewritten(rules: Table, step: Exchange, moved: Set[Integral], key: Complexity) -> Table:
    """The rules in the new masters. One that does not change is shared, not copied.

    `moved` are the masters that stay, but have a new place in the order.
    """
    stale, new = step.images.keys() | moved, dict(rules)
    async for integral, rule in interruptible(rules.items() if stale else ()):
        if not rule.keys().isdisjoint(stale):
            new[integral] = arranged(step.express(rule), key)
    return new


def rewritten_sums(sums: Sums, step: Exchange, key: Complexity) -> Sums:
    """The user's own denominators may be too large to factor, so these take the general sum."""
    return {name: arranged(substitute(terms, step.images), key) for name, terms in sums.items()}
