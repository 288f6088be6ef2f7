"""A change of basis, built up by exchanging one master at a time.

The core does the arithmetic in Q(d). What it leaves out, such as the powers 2^d of even-odd
relations, goes through the general sum of coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from sirena import _core
from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.bases.linear import Table, Terms
from sirena.model.integral import Integral


@dataclass(frozen=True)
class Exchange:
    images: Table = field(default_factory=dict)
    """Old masters in terms of the new ones. A master that is absent stays as it is."""

    @staticmethod
    def of(rules: Table) -> Exchange:
        """From the rules of the old masters, of which some may stay."""
        return Exchange({master: rule for master, rule in rules.items() if rule != {master: ONE}})

    @cached_property
    def _in_core(self) -> _core.Substitution:
        return _core.Substitution(self.images)

    def express(self, rule: Terms) -> Terms:
        """Rewrites a rule from the old masters to the new ones."""
        if self.images.keys().isdisjoint(rule):
            return rule
        terms, left_out = self._in_core.apply(rule)
        if left_out:
            terms |= linear_combination(self._parts(rule, left_out))
        return terms

    def poles(
        self, rules: Iterable[Terms], counts: Callable[[Integral], bool] = lambda _: True
    ) -> dict[Integral, int]:
        """The highest pole at d = 3 in front of each new master that counts and has one.

        It needs only the first terms in ε, so it costs far less than rewriting the rules.
        """
        poles, left_out = self._in_core.poles(rules, counts)
        for rule, master in left_out:
            known = poles.get(master, 0)
            higher = [
                (value, part)
                for value, part in self._parts(rule, [master])
                if value.pole_order() + part[master].pole_order() > known
            ]
            for total in linear_combination(higher).values():
                if total.pole_order() > known:
                    poles[master] = total.pole_order()
        return poles

    def masters(self, rules: Iterable[Terms]) -> set[Integral]:
        """The new masters that the rules would hold."""
        in_d, left_out = self._in_core.masters(rules)
        held = set(in_d)
        for rule, master in left_out:
            if master not in held:
                held.update(linear_combination(self._parts(rule, [master])))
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
        step = Exchange(
            {master: Exchange({master: rest}).express({master: -ONE / relation[master]})}
        )
        return Exchange({**step.images, **{x: step.express(old) for x, old in self.images.items()}})

    def displacing(self, master: Integral, integral: Integral, rule: Terms) -> Exchange:
        """Makes `integral` a master in the place of `master`. `rule` is in the new masters."""
        return self if integral == master else self.eliminating(master, {**rule, integral: -ONE})
