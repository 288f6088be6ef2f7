"""Applying a change of basis to whole results, touching only what it changes."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Set
from typing import TypeVar

from sirena.bases.complexity import Complexity
from sirena.bases.exchange import TURN_SECONDS, Exchange
from sirena.bases.linear import arranged, substitute
from sirena.execution.machine import available_cores, core_limits
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.result import Sums, Table, Terms

_T = TypeVar("_T")


async def interruptible(items: Iterable[_T]) -> AsyncIterator[_T]:
    """The same items, with pauses in which the app can paint and the loop can be cancelled."""
    turn = time.monotonic()
    for item in items:
        if time.monotonic() - turn > TURN_SECONDS:
            await asyncio.sleep(0)
            turn = time.monotonic()
        yield item


def threads_for(options: Options) -> int:
    """A change of basis runs on this machine, within the limit for the second phase."""
    return core_limits(options, available_cores())[1]


async def eliminated(exchange: Exchange, relations: Iterable[Terms], key: Complexity) -> Exchange:
    """Each relation that is new removes its most complex master."""
    async for relation in interruptible(relations):
        if remaining := exchange.express(relation):
            exchange = exchange.eliminating(max(remaining, key=key), remaining)
    return exchange


async def rewritten(rules: Table, step: Exchange, moved: Set[Integral], key: Complexity) -> Table:
    """The rules in the new masters. One that does not change is shared, not copied.

    `moved` are the masters that stay, but have a new place in the order.
    """
    stale, new = step.images.keys() | moved, dict(rules)
    if not stale:
        return rules
    reached = {x: rule for x, rule in rules.items() if not rule.keys().isdisjoint(stale)}
    found = step.express_each(reached.values())
    async for integral, terms in interruptible(zip(reached, found, strict=True)):
        new[integral] = arranged(terms, key)
    return new


def rewritten_sums(sums: Sums, step: Exchange, key: Complexity) -> Sums:
    """The user's own denominators may be too large to factor, so these take the general sum."""
    return {name: arranged(substitute(terms, step.images), key) for name, terms in sums.items()}
