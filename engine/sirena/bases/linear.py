"""Linear combinations of integrals."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from sirena.algebra.coefficient import ONE, Coefficient, linear_combination
from sirena.model.integral import Integral
from sirena.model.problem import Problem

Terms: TypeAlias = Mapping[Integral, Coefficient]
"""Integrals and their non-zero coefficients."""
Table: TypeAlias = Mapping[Integral, Terms]


def substitute(terms: Terms, images: Table) -> dict[Integral, Coefficient]:
    """Replace every integral that has an image, all at once."""
    kept = dict(terms)
    replaced = [(kept.pop(integral), images[integral]) for integral in terms if integral in images]
    changed = {x: kept.pop(x) for _, image in replaced for x in image if x in kept}
    kept.update(linear_combination([(ONE, changed), *replaced]))
    return kept


def solved_for(master: Integral, relation: Terms) -> dict[Integral, Coefficient]:
    """What `master` equals, given that the relation's terms add up to zero."""
    rest = {integral: value for integral, value in relation.items() if integral != master}
    return linear_combination([(-ONE / relation[master], rest)])


def arranged(terms: Terms, key: Callable[[Integral], Any]) -> Terms:
    return terms if len(terms) < 2 else {x: terms[x] for x in sorted(terms, key=key)}


def combine(problem: Problem, rules: Table, key: Callable[[Integral], Any]) -> Terms | None:
    """The input's sum in terms of masters, if it has coefficients: the paper's `combined`."""
    if problem.coefficients is None:
        return None
    terms = zip(problem.coefficients, map(rules.__getitem__, problem.integrals), strict=True)
    return arranged(linear_combination([(weight, rule) for weight, rule in terms if rule]), key)
