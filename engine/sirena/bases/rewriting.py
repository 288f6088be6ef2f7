"""Applying a change of basis to whole results, touching only what it changes."""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Set
from typing import TypeVar

from sirena.algebra.coefficient import ONE
from sirena.bases.complexity import Complexity
from sirena.bases.linear import Table, Terms, arranged, substitute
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


def changed_only(images: Table) -> Table:
    """The images of just those masters that do not stay as they are."""
    return {master: image for master, image in images.items() if image != {master: ONE}}


async def rewritten(rules: Table, images: Table, moved: Set[Integral], key: Complexity) -> Table:
    """The rules in the new masters. One that does not change is shared, not copied.

    `moved` are the masters that stay, but have a new place in the order.
    """
    stale = images.keys() | moved
    if not stale:
        return rules
    reached = [integral for integral, rule in rules.items() if not rule.keys().isdisjoint(stale)]
    new = dict(rules)
    async for integral in interruptible(reached):
        new[integral] = arranged(substitute(rules[integral], images), key)
    return new


def rewritten_sum(combined: Terms | None, images: Table, key: Complexity) -> Terms | None:
    return combined and arranged(substitute(combined, images), key)
