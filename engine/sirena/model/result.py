"""A finished reduction."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from sirena._core import RationalFunction
from sirena.algebra.coefficient import Coefficient
from sirena.model.integral import Group, Integral, padded
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.value import Absent, Exact, Given, MasterValue, Numerical
from sirena.model.words import counted

Rule: TypeAlias = dict[Integral, RationalFunction]
"""Masters and their non-zero coefficients. An integral that vanishes has an empty rule."""
Rules: TypeAlias = dict[Integral, Rule]
Terms: TypeAlias = Mapping[Integral, Coefficient]
"""Integrals and their non-zero coefficients."""
Table: TypeAlias = Mapping[Integral, Terms]
Sums: TypeAlias = Mapping[str, Terms]

NO_NUMBER = "No number was found for "
OWN_SERIES = "Your own series:"
"""How each warning about those begins."""
_MOST_LISTED = 20


def listed(integral: Integral) -> str:
    """As a message names it."""
    return "i[" + ",".join("{" + ",".join(map(str, part)) + "}" for part in integral) + "]"


# No repr: asyncio.run prints its task's result to nowhere, which is slow for a large one.
@dataclass(frozen=True, repr=False)
class Result:
    problem: Problem
    options: Options
    rules: Table
    """One for each distinct input integral, in input order; terms are in the masters' order.

    The coefficients are in Q(d), unless even-odd relations bring in 2^d.
    With `rules = False` it is empty.
    """
    masters: tuple[Integral, ...]
    """The integrals in the rules and the sums: pins first, then from the simplest."""
    sums: Sums = field(default_factory=dict)
    """The non-zero terms of each of the input's sums, by name and in input order.

    A single sum has the name "", and an input without coefficients has no sum.
    """
    levels: Mapping[Group, int] = field(default_factory=dict)
    """The level up to which each group that went through the solver was seeded."""
    notes: tuple[str, ...] = ()
    """The warnings about the input and the rules."""
    values: Mapping[Integral, MasterValue] = field(default_factory=dict)
    """With `digits`: what was found for each master that has no closed form.

    An input integral has a value too if it is a product of bananas, and a master of it has none.
    """
    is_edited: bool = False
    """The user changed or wrote a rule. An input integral's own value would then hide that."""
    series: dict[int, Any] = field(default_factory=dict, init=False, compare=False)
    """Its expansions so far, by their order in ε. A changed copy starts without them."""

    @property
    def combined(self) -> Terms | None:
        """The input's sum, if it is a single one."""
        return self.sums.get("")

    @cached_property
    def wanted_masters(self) -> tuple[Integral, ...]:
        """All, unless only sums were asked for. Those that cancel in them need no value."""
        if not self.options.sums:
            return self.masters
        return tuple(x for x in self.masters if any(x in terms for terms in self.sums.values()))

    @cached_property
    def given(self) -> dict[Integral, Given]:
        """The user's series that take the place of ours."""
        own = {padded(master): series for master, series in self.problem.given}
        return {x: own[padded(x)] for x in (self.wanted_masters if own else ()) if padded(x) in own}

    @property
    def choice(self) -> object:
        """All that a change of basis can alter."""
        return self.problem.priority, self.options.basis

    def without_numbers(self) -> "Result":
        options = replace(self.options, digits=None, exact=False, confirm=False)
        return replace(self, options=options, values={})

    def asking(self, options: Options) -> "Result":
        """The same rules, with these options for the later stages and for the machine."""
        asked = options.taking(self.options, "sums", "rules")
        if asked.digits != self.options.digits:
            # A result that was stored before rings had numbers gets another try.
            values = {x: y for x, y in self.values.items() if type(y) is not Absent or y.topology}
            return replace(self, options=asked, values=values)
        return self if asked == self.options else replace(self, options=asked)

    def value_of(self, master: Integral) -> MasterValue:
        if master == NO_INTEGRAL or self.problem.is_product(master):
            return Exact()
        return self.values.get(master, Absent("not asked"))

    @cached_property
    def numbers(self) -> dict[Integral, Numerical]:
        return {x: value for x, value in self.values.items() if isinstance(value, Numerical)}

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.notes + self.value_warnings

    @property
    def value_warnings(self) -> tuple[str, ...]:
        values = {x: self.values.get(x) for x in self.wanted_masters if x not in self.given}
        absent = {x: value for x, value in values.items() if isinstance(value, Absent)}
        if not absent:
            return ()
        names = _listed({x: f" ({why.topology})" * bool(why.topology) for x, why in absent.items()})
        rings = "rings, " * any(why.topology for why in absent.values())
        mendable = Counter((x.dimension, why) for x, why in absent.items() if not why.is_final)
        return (
            f"{NO_NUMBER}{counted(len(absent), 'master')}, for want of a reduction to {rings}"
            f"bananas and products. These keep their named series: {names}.",
            *(
                f"{NO_NUMBER}{counted(count, 'master')} of dimension {dimension}: {why}."
                for (dimension, why), count in mendable.items()
            ),
        )

    @property
    def confirmation(self) -> tuple[str, ...]:
        """With `confirm`: how far the two methods agree, and which masters had only one."""
        numbers = self.numbers if self.options.confirm else {}
        masters = {x: numbers[x].agreement for x in self.masters if x in numbers}
        both = [digits for digits in masters.values() if digits]
        single = dict.fromkeys((x for x, digits in masters.items() if not digits), "")
        lines = []
        if both:
            lines.append(
                f"Two methods agree on {counted(len(both), 'master')}, "
                f"to at least {counted(min(both), 'digit')}."
            )
        if single:
            lines.append(
                f"Only one method gave {counted(len(single), 'master')}: {_listed(single)}."
            )
        return tuple(lines)


def _listed(remarks: Mapping[Integral, str]) -> str:
    names = [listed(x) + remark for x, remark in remarks.items()]
    more = f" and {len(names) - _MOST_LISTED:,} more" * (len(names) > _MOST_LISTED)
    return ", ".join(names[:_MOST_LISTED]) + more
