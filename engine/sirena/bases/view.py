"""The input's rules in one basis, kept up to date by touching only those that change."""

from __future__ import annotations

from dataclasses import dataclass

from sirena.bases.complexity import arranged, complexity
from sirena.bases.defaults import Defaults
from sirena.bases.exchange import Exchange
from sirena.bases.linear import Table
from sirena.model.integral import Integral


@dataclass(frozen=True, eq=False)
class View:
    defaults: Defaults
    exchange: Exchange
    pins: tuple[Integral, ...]
    rules: Table

    def changed(self, exchange: Exchange, pins: tuple[Integral, ...]) -> View:
        """Rules that the change does not reach are shared with this view."""
        moved = {*pins, *self.pins} - {a for a, b in zip(pins, self.pins, strict=False) if a == b}
        stale = {x for x, image in exchange.images.items() if not moved.isdisjoint(image)}
        stale |= exchange.differences(self.exchange)
        if not stale:
            return View(self.defaults, exchange, pins, self.rules)
        key = complexity(self.defaults.orders, pins)
        rules = dict(self.rules)
        for integral, rule in self.defaults.rules.items():
            if not rule.keys().isdisjoint(stale):
                rules[integral] = arranged(exchange.express(rule), key)
        return View(self.defaults, exchange, pins, rules)
