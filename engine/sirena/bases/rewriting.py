"""Applying a change of basis to whole results, touching only what it changes."""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Mapping, Set
from typing import TYPE_CHECKING, TypeVar

from sirena.bases.complexity import Complexity, arranged
from sirena.bases.linear import ONE, Table, substitute
from sirena.model.integral import Integral

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression

_T = TypeVar("_T")
_TURN_SECONDS = 0.02


async def interruptible(items: Iterable[_T]) -> AsyncIterator[_T]:
    """A long loop lets the app paint, and can be cancelled, between two items."""
    turn = time.monotonic()
    for item in items:
        if time.monotonic() - turn > _TURN_SECONDS:
            await asyncio.sleep(0)
            turn = time.monotonic()
        yield item


def changed_only(images: Table) -> Table:
    """Without the masters that stay as they are."""
    return {master: image for master, image in images.items() if image != {master: ONE}}


async def rewritten(rules: Table, images: Table, moved: Set[Integral], key: Complexity) -> Table:
    """`moved` are masters with a new place in the order. Other rules are shared with the old."""
    stale = images.keys() | moved
    if not stale:
        return rules
    reached = [integral for integral, rule in rules.items() if not rule.keys().isdisjoint(stale)]
    new = dict(rules)
    async for integral in interruptible(reached):
        new[integral] = arranged(substitute(rules[integral], images), key)
    return new


def rewritten_sum(
    combined: Mapping[Integral, Expression] | None, images: Table, key: Complexity
) -> Mapping[Integral, Expression] | None:
    """Only the terms that change are computed."""
    if not combined:
        return combined
    reached = combined.keys() & images.keys()
    reached |= combined.keys() & set().union(*(images[master] for master in reached))
    terms = {master: value for master, value in combined.items() if master not in reached}
    if reached:
        from sirena.algebra.combine import combine

        rules = {master: images.get(master, {master: ONE}) for master in reached}
        masters = list(set().union(*rules.values()))
        terms |= combine(list(rules), [combined[master] for master in rules], rules, masters)
    return {master: terms[master] for master in sorted(terms, key=key)}
