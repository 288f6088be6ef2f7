"""A change of basis: built up by exchanging one master at a time, and applied to whole results."""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Set
from dataclasses import dataclass, field
from typing import TypeVar

from sirena.algebra.coefficient import ONE
from sirena.bases.complexity import Complexity
from sirena.bases.linear import Table, Terms, arranged, solved_for, substitute
from sirena.model.integral import Integral

_T = TypeVar("_T")
_TURN_SECONDS = 0.02


@dataclass(frozen=True)
class Exchange:
    images: Table = field(default_factory=dict)
    """Old masters in terms of the new ones. A master that is absent stays as it is."""

    @staticmethod
    def of(rules: Table) -> Exchange:
        """From the rules of the old masters, of which some may stay."""
        return Exchange({master: rule for master, rule in rules.items() if rule != {master: ONE}})

    def express(self, rule: Terms) -> Terms:
        """Rewrites a rule from the old masters to the new ones."""
        return substitute(rule, self.images)

    def eliminating(self, master: Integral, relation: Terms) -> Exchange:
        """Removes one of the new masters, given that the relation's terms add up to zero."""
        step = {master: solved_for(master, relation)}
        return Exchange(step | {old: substitute(image, step) for old, image in self.images.items()})

    def displacing(self, master: Integral, integral: Integral, rule: Terms) -> Exchange:
        """Makes `integral` a master in the place of `master`. `rule` is in the new masters."""
        return self if integral == master else self.eliminating(master, {**rule, integral: -ONE})

    async def rewritten(self, rules: Table, moved: Set[Integral], key: Complexity) -> Table:
        """The rules in the new masters. One that does not change is shared, not copied.

        `moved` are the masters that stay, but have a new place in the order.
        """
        stale, new = self.images.keys() | moved, dict(rules)
        async for integral, rule in interruptible(rules.items() if stale else ()):
            if not stale.isdisjoint(rule):
                new[integral] = arranged(self.express(rule), key)
        return new

    def rewritten_sum(self, combined: Terms | None, key: Complexity) -> Terms | None:
        return combined and arranged(self.express(combined), key)


async def interruptible(items: Iterable[_T]) -> AsyncIterator[_T]:
    """The same items, with pauses in which the app can paint and the loop can be cancelled."""
    turn = time.monotonic()
    for item in items:
        if time.monotonic() - turn > _TURN_SECONDS:
            await asyncio.sleep(0)
            turn = time.monotonic()
        yield item
