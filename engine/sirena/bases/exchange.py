"""A change of basis, built up by exchanging one master at a time."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, field

from sirena.bases.linear import ONE, Table, Terms, solved_for, substitute
from sirena.model.integral import Integral


@dataclass(frozen=True)
class Exchange:
    images: Table = field(default_factory=dict)
    """Default masters in terms of the new ones. A master that is absent stays as it is."""

    def express(self, rule: Terms) -> Terms:
        """A rule in default masters, in the new ones."""
        return substitute(rule, self.images)

    def replacing(self, master: Integral, image: Terms) -> Exchange:
        """Go on without one of the new masters, which equals `image`."""
        step = {master: image}
        images = {
            default: substitute(terms, step) if master in terms else terms
            for default, terms in self.images.items()
        }
        return Exchange({master: image, **images})

    def differences(self, other: Exchange) -> Set[Integral]:
        """The default masters that the two express differently."""
        defaults = self.images.keys() | other.images.keys()
        return {x for x in defaults if self.images.get(x) != other.images.get(x)}


def inverted(integral: Integral, rule: Terms, master: Integral) -> Terms:
    """One master of the integral's rule, in terms of the integral and the rule's other masters."""
    if len(rule) == 1 and rule[master] == ONE:
        return {integral: ONE}
    return solved_for(master, {**rule, integral: -ONE})
