"""A change of basis, built up by exchanging one master at a time."""

from __future__ import annotations

from dataclasses import dataclass, field

from sirena.algebra.coefficient import ONE
from sirena.bases.linear import Table, Terms, solved_for, substitute
from sirena.model.integral import Integral


@dataclass(frozen=True)
class Exchange:
    images: Table = field(default_factory=dict)
    """Default masters in terms of the new ones. A master that is absent stays as it is."""

    def express(self, rule: Terms) -> Terms:
        """Rewrites a rule from the default masters to the new ones."""
        return substitute(rule, self.images)

    def replacing(self, master: Integral, image: Terms) -> Exchange:
        """The exchange in which one of the new masters is replaced by `image`."""
        step = {master: image}
        images = {
            default: substitute(terms, step) if master in terms else terms
            for default, terms in self.images.items()
        }
        return Exchange({master: image, **images})

    def displacing(self, master: Integral, integral: Integral, rule: Terms) -> Exchange:
        """Makes `integral` a master in the place of `master`. `rule` is in the new masters."""
        if rule == {master: ONE}:
            return self.replacing(master, {integral: ONE})
        return self.replacing(master, solved_for(master, {**rule, integral: -ONE}))
