"""A finished reduction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from sirena._core import RationalFunction
from sirena.algebra.coefficient import Coefficient
from sirena.model.integral import Group, Integral
from sirena.model.number import MasterValue
from sirena.model.options import Options
from sirena.model.problem import Problem

Rule: TypeAlias = dict[Integral, RationalFunction]
"""Masters and their non-zero coefficients. An integral that vanishes has an empty rule."""
Rules: TypeAlias = dict[Integral, Rule]


# No repr: asyncio.run prints its task's result to nowhere, which is slow for a large one.
@dataclass(frozen=True, repr=False)
class Result:
    problem: Problem
    options: Options
    rules: Mapping[Integral, Mapping[Integral, Coefficient]]
    """One for each distinct input integral, in input order; terms are in the masters' order.

    The coefficients are in Q(d), unless even-odd relations bring in 2^d.
    """
    masters: tuple[Integral, ...]
    """The integrals on the right-hand sides: pins first, then from the simplest."""
    sums: Mapping[str, Mapping[Integral, Coefficient]] = field(default_factory=dict)
    """The non-zero terms of each of the input's sums, by name and in input order.

    A single sum has the name "", and an input without coefficients has no sum.
    """
    levels: Mapping[Group, int] = field(default_factory=dict)
    """The level up to which each group that went through the solver was seeded."""
    warnings: tuple[str, ...] = ()
    numbers: Mapping[Integral, MasterValue] = field(default_factory=dict)
    """With `digits`: the values of the masters that have one and no closed form.

    An input integral has one too if it is a product of bananas, but one of its masters has none.
    """
    is_edited: bool = False
    """The user changed or wrote a rule. An input integral's own value would then hide that."""

    @property
    def combined(self) -> Mapping[Integral, Coefficient] | None:
        """The input's sum, if it is a single one."""
        return self.sums.get("")
