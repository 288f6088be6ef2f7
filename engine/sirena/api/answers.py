"""`Preview` and `Expansion`, which a Reduction's methods return."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy

from sirena.api.conversion import Sint, by_sint, sint_of, sints_of
from sirena.bases import preview
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.values.expansion import expand
from sirena.values.symbolic import series_to_sympy


@dataclass(frozen=True)
class Preview:
    """What pinning `sint` would do. `change_basis(preview.priority)` does it."""

    sint: Sint
    priority: list[Sint]
    removed: list[Sint]
    added: list[Sint]
    masters: int
    """How many there would be."""
    worst_pole: int
    """The highest pole at d = 3 in front of a master that is not a one-loop product."""
    masters_with_poles: int


@dataclass(frozen=True)
class Expansion:
    """Series in ε, as SymPy sums of the terms through ε^order."""

    order: int
    rules: dict[Sint, Any]
    masters: dict[Sint, Any]
    """Each as far as the rules and `combined` need it."""
    combined: Any | None
    epsilon: Any
    temperature: Any
    scale: Any


def preview_of(found: preview.Preview, problem: Problem) -> Preview:
    return Preview(
        sint_of(found.integral, problem),
        sints_of(found.pins, problem),
        sints_of(found.removed, problem),
        sints_of(found.added, problem),
        found.after.masters,
        found.after.worst_pole,
        found.after.masters_with_poles,
    )


def expansion_of(result: Result, order: int) -> Expansion:
    found, problem = expand(result, order), result.problem
    summed = partial(series_to_sympy, names=found.names)
    return Expansion(
        order,
        by_sint(found.rules, problem, summed),
        by_sint(found.masters, problem, summed),
        None if found.combined is None else summed(found.combined),
        sympy.Symbol(found.names.epsilon),
        sympy.Symbol(found.names.temperature),
        sympy.Symbol(found.names.scale),
    )
