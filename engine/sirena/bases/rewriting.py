"""Applying a change of basis to whole results, touching only what it changes."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Set
from itertools import islice
from typing import TypeVar

from sirena.bases.complexity import Complexity
from sirena.bases.exchange import Exchange
from sirena.bases.linear import Sums, Table, arranged, substitute
from sirena.execution.machine import available_cores, core_limits
from sirena.model.integral import Integral
from sirena.model.options import Options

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


async def rewritten(
    rules: Table, step: Exchange, moved: Set[Integral], key: Complexity, options: Options
) -> Table:
    """The rules in the new masters. One that does not change is shared, not copied.

    `moved` are the masters that stay, but have a new place in the order. The work goes in batches
    that each take about a turn, on as many of this machine's cores as the options allow.
    """
    stale, new = step.images.keys() | moved, dict(rules)
    if not stale:
        return rules
    _, threads = core_limits(options, available_cores())
    reached = (integral for integral, rule in rules.items() if not rule.keys().isdisjoint(stale))
    size = threads
    while batch := list(islice(reached, size)):
        began = time.monotonic()
        found = step.express_all([rules[integral] for integral in batch], threads)
        new.update(zip(batch, (arranged(terms, key) for terms in found), strict=True))
        size = 2 * size if time.monotonic() - began < _TURN_SECONDS else max(threads, size // 2)
        await asyncio.sleep(0)
    return new


def rewritten_sums(sums: Sums, step: Exchange, key: Complexity) -> Sums:
    """The user's own denominators may be too large to factor, so these take the general sum."""
    return {name: arranged(substitute(terms, step.images), key) for name, terms in sums.items()}
