"""`Preview` and `Expansion`, which a Reduction's methods return."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import sympy

from sirena.api.conversion import Sint, by_sint, sint_of, sints_of, sums_by_name, sympy_of
from sirena.bases import preview
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.values.expansion import expand
from sirena.values.symbolic import series_to_sympy
from sirena.writing.common.contents import listed_only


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
    sums: dict[str, Any] = field(default_factory=dict)
    """The series of each of `Reduction.sums`."""
    digits: int | None = None
    """Of each Float, if numbers were asked for."""
    zero_error: Any | None = None
    """The largest error of a number that is zero within its error, and so is left out."""
    recognised: dict[Any, list[tuple[int, Any, Any, int]]] = field(default_factory=dict)
    """The terms that were not derived, by sum or integral: power of ε, factor, value and digits."""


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
    sums = sums_by_name(found.sums, summed)
    every = {*found.rules.values(), *found.masters.values(), *found.sums.values()}
    inexact = (term for series in every for terms in series.inexact.values() for term in terms)
    zeros = [number.error for number, _ in inexact if not number.value]
    return Expansion(
        order,
        by_sint(found.rules, problem, summed),
        by_sint(listed_only(found.masters), problem, summed),
        sums["combined"] if "" in found.sums else None,
        sympy.Symbol(found.names.epsilon),
        sympy.Symbol(found.names.temperature),
        sympy.Symbol(found.names.scale),
        sums,
        found.digits,
        sympy.Float(str(max(zeros))) if zeros else None,
        {
            (key or "combined") if isinstance(key, str) else sint_of(key, problem): [
                (x.power, sympy_of(x.factor), sympy_of(x.value), x.digits) for x in terms
            ]
            for (_, key), terms in found.recognised.items()
        },
    )
