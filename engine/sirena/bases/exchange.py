"""A change of basis, built up by exchanging one master at a time.

The core does the arithmetic in Q(d). What it leaves out, such as the powers 2^d of even-odd
relations, goes through the general sum of coefficients.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, islice
from typing import TypeAlias

from sirena import _core
from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.model.integral import Integral
from sirena.model.result import Table, Terms
from sirena.values.poles import pole_order

TURN_SECONDS = 0.02
"""How long to work before the app may paint, or the work be cancelled."""
_LARGEST_BATCH = 64

Counts: TypeAlias = Callable[[Integral], bool]


def _every(_: Integral) -> bool:
    return True


@dataclass(frozen=True)
class Exchange:
    """It keeps its working memory in the core, so two threads must not share one."""

    images: Table = field(default_factory=dict)
    """Old masters in terms of the new ones. A master that is absent stays as it is."""
    threads: int = 1
    """How many may share its work, and that of the exchanges that are built on it."""

    @staticmethod
    def of(rules: Table, threads: int) -> Exchange:
        """From the rules of the old masters, of which some may stay."""
        return Exchange(
            {master: rule for master, rule in rules.items() if rule != {master: ONE}}, threads
        )

    @cached_property
    def _in_core(self) -> _core.Substitution:
        return _core.Substitution(self.images)

    def replacing(self, masters: Iterable[Integral]) -> set[Integral]:
        """The new masters that stand for these old ones."""
        return set().union(*(self.images.get(master, [master]) for master in masters))

    def express(self, rule: Terms) -> Terms:
        """Rewrites a rule from the old masters to the new ones."""
        return next(self.express_each([rule]))

    def express_each(self, rules: Iterable[Terms]) -> Iterator[Terms]:
        """A rule that does not change is shared, not copied.

        The core holds the GIL, so it gets the rules in batches that each take about a turn. Work
        that ends within the first turn is not worth more threads.
        """
        rest, size, threads, replaced = iter(rules), 1, 1, self.images.keys()
        started = time.monotonic()
        while batch := list(islice(rest, size)):
            reached = [not rule.keys().isdisjoint(replaced) for rule in batch]
            work, began = list(compress(batch, reached)), time.monotonic()
            done = iter(self._in_core.apply(work, threads) if work else ())
            ended = time.monotonic()
            threads = self.threads if ended - started > TURN_SECONDS else 1
            size = min(2 * size, _LARGEST_BATCH) if ended - began < TURN_SECONDS else size // 2
            size = max(size, threads)
            for rule, changes in zip(batch, reached, strict=True):
                yield self._completed(rule, *next(done)) if changes else rule

    def express_table(self, rules: Table) -> dict[Integral, Terms]:
        return dict(zip(rules, self.express_each(rules.values()), strict=True))

    def _completed(self, rule: Terms, in_d: Terms, left_out: Sequence[Integral]) -> Terms:
        return {**in_d, **linear_combination(self._parts(rule, left_out))} if left_out else in_d

    def poles(self, rules: Iterable[Terms], counts: Counts = _every) -> dict[Integral, int]:
        """The highest pole at d = 3 in front of each new master that counts and has one.

        It needs only the first terms in ε, so it costs far less than rewriting the rules.
        """
        poles, left_out = self._in_core.poles(rules, counts)
        for rule, master in left_out:
            known = poles.get(master, 0)
            parts = self._parts(rule, [master])
            orders = [pole_order(value) + pole_order(part[master]) for value, part in parts]
            order = max(orders)
            if order > known and orders.count(order) > 1:  # The leading terms may cancel.
                total = linear_combination(
                    [x for x, n in zip(parts, orders, strict=True) if n > known]
                )
                order = pole_order(total[master]) if total else 0
            if order > known:
                poles[master] = order
        return poles

    def masters(self, rules: Iterable[Terms], counts: Counts = _every) -> set[Integral]:
        """The new masters that count and that the rules would hold."""
        in_d, left_out = self._in_core.masters(rules, counts)
        held = set(in_d)
        for rule, master in left_out:
            if master not in held:
                parts = self._parts(rule, [master])
                held.update([master] if len(parts) == 1 else linear_combination(parts))
        return held

    def _parts(self, rule: Terms, wanted: Iterable[Integral]) -> list[tuple[Coefficient, Terms]]:
        """The products that add up to the coefficients of some new masters."""
        parts: list[tuple[Coefficient, Terms]] = [
            (value, part)
            for master, value in rule.items()
            if (image := self.images.get(master))
            and (part := {x: image[x] for x in wanted if x in image})
        ]
        own = {x: rule[x] for x in wanted if x in rule and x not in self.images}
        return [*parts, (ONE, own)] if own else parts

    def eliminating(self, master: Integral, relation: Terms) -> Exchange:
        """Removes one of the new masters, given that the relation's terms add up to zero."""
        rest = {integral: value for integral, value in relation.items() if integral != master}
        solved = Exchange({master: rest}).express({master: -ONE / relation[master]})
        images = Exchange({master: solved}, self.threads).express_table(self.images)
        return Exchange({master: solved} | images, self.threads)

    def displacing(self, master: Integral, integral: Integral, rule: Terms) -> Exchange:
        """Makes `integral` a master in the place of `master`. `rule` is in the new masters."""
        return self if integral == master else self.eliminating(master, {**rule, integral: -ONE})
