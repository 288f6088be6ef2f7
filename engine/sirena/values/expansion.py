"""A whole result as series in ε."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from sirena.algebra.atoms import Symbol
from sirena.algebra.coefficient import Coefficient, beyond_d
from sirena.algebra.expression import Expression, atoms_in
from sirena.model.integral import Integral
from sirena.model.problem import Problem
from sirena.model.result import Result
from sirena.values.laurent import laurent
from sirena.values.names import MASTER_COEFFICIENT, Names, names_beside
from sirena.values.one_loop import closed_form
from sirena.values.series import Series, combination

_Terms = tuple[tuple[Integral, Coefficient], ...]


@dataclass(frozen=True)
class Expansion:
    order: int
    names: Names
    closed_forms: Mapping[Integral, Expression]
    """Of the masters that are products of one-loop integrals."""
    masters: Mapping[Integral, Series]
    """Each as far as the rules and `combined` need it, and at least through `order`."""
    rules: Mapping[Integral, Series]
    combined: Series | None


def value_names(result: Result) -> Names:
    sums = [*result.rules.values(), result.combined or {}]
    values = beyond_d(value for terms in sums for value in terms.values()).values()
    atoms = atoms_in({*(result.problem.coefficients or ()), *values})
    return names_beside(atom.name for atom in atoms if isinstance(atom, Symbol))


def closed_forms(result: Result, names: Names) -> dict[Integral, Expression]:
    family_at = result.problem.family_at
    values = {each: closed_form(each, family_at(each.loops), names) for each in result.masters}
    return {master: value for master, value in values.items() if value is not None}


def check_expandable(problem: Problem) -> None:
    """Raises before a run what `expand` would raise after it about the input's coefficients."""
    for value in dict.fromkeys(problem.coefficients or ()):
        atoms = {atom for monomial in (*value.above, *value.below) for atom, _ in monomial}
        # A rational function of symbols always has a series.
        if not atoms <= value.symbols:
            laurent(value, 0)


def expand(result: Result, order: int) -> Expansion:
    """Through ε^order, in the MS-bar scheme, with named series for the masters of no closed form.

    A sum-integral of L loops has at most a pole of order L.
    """
    names = value_names(result)
    weight = cache(laurent)
    rules = {integral: tuple(rule.items()) for integral, rule in result.rules.items()}
    combined = tuple((result.combined or {}).items())
    needed = dict.fromkeys(result.masters, order)
    for terms in (*rules.values(), combined):
        for master, value in terms:
            needed[master] = max(needed[master], order - weight(value, order + master.loops).lowest)

    known = closed_forms(result, names)
    masters = {
        master: laurent(known[master], last) if master in known else _named(place, master, last)
        for place, (master, last) in enumerate(needed.items(), 1)
    }

    @cache
    def series(terms: _Terms) -> Series:
        pairs = [(weight(value, order + master.loops), masters[master]) for master, value in terms]
        return combination(pairs, order + 1)

    total = None if result.combined is None else series(combined)
    expanded = {integral: series(terms) for integral, terms in rules.items()}
    return Expansion(order, names, known, masters, expanded, total)


def _named(place: int, master: Integral, order: int) -> Series:
    powers = range(-master.loops, order + 1)
    unknown = [Expression.function(MASTER_COEFFICIENT, place, power) for power in powers]
    return Series(-master.loops, tuple(unknown)).through(order)
